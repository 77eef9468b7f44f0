target_sources(kernel PRIVATE
  cascade.cpp
  order.cpp
  prepare.cpp
  reduce.cpp
  verdict.cpp
  write.cpp
)
