target_sources(_core PRIVATE
  exact_sum.cpp
  execution.cpp
)
