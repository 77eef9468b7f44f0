target_sources(kernel PRIVATE
  annealing.cpp
  moves.cpp
  repair.cpp
  walk.cpp
)
