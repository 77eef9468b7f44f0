target_sources(_core PRIVATE
  bound.cpp
  constraints.cpp
  convex.cpp
  fix.cpp
  graph.cpp
  list.cpp
  pairs.cpp
  parts.cpp
  probe.cpp
  rescale.cpp
  roof_duality.cpp
  search.cpp
  stage.cpp
)
