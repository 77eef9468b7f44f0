target_sources(_core PRIVATE
  incumbent.cpp
  multipliers.cpp
)
