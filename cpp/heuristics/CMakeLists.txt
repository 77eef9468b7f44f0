target_sources(kernel PRIVATE
  annealing.cpp
  core_search.cpp
  kd_tree.cpp
  moves.cpp
  repair.cpp
  walk.cpp
)
