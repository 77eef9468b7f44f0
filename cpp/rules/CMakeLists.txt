target_sources(_core PRIVATE
  bound.cpp
  constraints.cpp
  convex.cpp
  fix.cpp
  graph.cpp
  list.cpp
  pairs.cpp
  probe.cpp
  rescale.cpp
  roof_duality.cpp
  stage.cpp
)
