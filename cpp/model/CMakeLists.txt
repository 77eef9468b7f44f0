target_sources(_core PRIVATE
  adjacency.cpp
  assemble.cpp
  energies.cpp
  model.cpp
  postsolve.cpp
  terms.cpp
)
