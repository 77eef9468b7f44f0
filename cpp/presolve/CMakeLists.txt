target_sources(_core PRIVATE
  cascade.cpp
  order.cpp
  reduce.cpp
)
