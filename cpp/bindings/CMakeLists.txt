target_sources(_core PRIVATE
  decompose.cpp
  models.cpp
  module.cpp
  presolve.cpp
  structure.cpp
)
