target_sources(kernel PRIVATE
  all_pairs.cpp
  dense_couplings.cpp
  exchange.cpp
  simd.cpp
)
