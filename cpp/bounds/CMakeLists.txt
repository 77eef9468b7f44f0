target_sources(_core PRIVATE
  annealing.cpp
  ascent.cpp
  dual_simplex.cpp
  grid.cpp
  incumbent.cpp
  multipliers.cpp
  narrowing.cpp
  neighbourhoods.cpp
  outside_simplex.cpp
  prober.cpp
  probing.cpp
  problem.cpp
  program.cpp
  relaxation.cpp
  scaled_program.cpp
  tree.cpp
)
