target_sources(kernel PRIVATE
  adjacency.cpp
  assemble.cpp
  components.cpp
  energies.cpp
  input.cpp
  model.cpp
  open_problem.cpp
  postsolve.cpp
  presolved.cpp
  problem.cpp
  row.cpp
  row_model.cpp
  row_presolve.cpp
  terms.cpp
)
