target_sources(_core PRIVATE
  constrained.cpp
  expand.cpp
  reading.cpp
  remainder.cpp
  screen.cpp
)
