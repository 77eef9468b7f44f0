target_sources(kernel PRIVATE
  barrier.cpp
  coordinates.cpp
  curvature.cpp
  ellipsoid.cpp
  ellipsoid_search.cpp
  lapack.cpp
  quadratic.cpp
  sphere_decoder.cpp
)
