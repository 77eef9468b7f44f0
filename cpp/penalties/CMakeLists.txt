target_sources(_core PRIVATE
  anchored.cpp
  cliques.cpp
  conflicts.cpp
  constants.cpp
  constrained.cpp
  expand.cpp
  glance.cpp
  numbers.cpp
  rank_one.cpp
  reading.cpp
  remainder.cpp
  residue.cpp
  screen.cpp
  squares.cpp
  subtraction.cpp
  weighing.cpp
)
