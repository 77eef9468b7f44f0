target_sources(kernel PRIVATE
  bucket_elimination.cpp
  dag.cpp
  elimination_order.cpp
  kernel.cpp
  max_flow.cpp
  partition.cpp
  spin_form.cpp
  spin_graph.cpp
)
