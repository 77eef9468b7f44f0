target_sources(_core PRIVATE
  annealing.cpp
  grid.cpp
  incumbent.cpp
  multipliers.cpp
  narrowing.cpp
  problem.cpp
)
