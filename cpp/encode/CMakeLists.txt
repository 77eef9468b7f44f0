target_sources(kernel PRIVATE
  default_strength.cpp
  expand.cpp
  penalties.cpp
  proven_strengths.cpp
  reencode.cpp
)
