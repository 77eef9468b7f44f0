target_sources(kernel PRIVATE
  feasibility.cpp
  lp_search.cpp
  neighbourhoods.cpp
  redundant_rows.cpp
  root_fixing.cpp
  schedule.cpp
  tree.cpp
)
