target_sources(_core PRIVATE
  all_pairs.cpp
  dense_rows.cpp
  exchange.cpp
  simd.cpp
)
