target_sources(kernel PRIVATE
  annealing.cpp
  core_search.cpp
  kd_tree.cpp
  repair.cpp
)
