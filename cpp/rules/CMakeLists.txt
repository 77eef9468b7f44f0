target_sources(kernel PRIVATE
  constraints.cpp
  convex.cpp
  fix.cpp
  graph/eliminate_sets.cpp
  graph/graph.cpp
  graph/merge_cuts.cpp
  graph/merge_similar.cpp
  graph/reductions.cpp
  graph/schedule.cpp
  list.cpp
  pairs.cpp
  probe.cpp
  rescale.cpp
  roof_duality.cpp
  rows.cpp
)
