target_sources(_core PRIVATE
  dag.cpp
)
