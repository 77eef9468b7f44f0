target_sources(_core PRIVATE
  bound.cpp
  constraints.cpp
  fix.cpp
  pairs.cpp
)
