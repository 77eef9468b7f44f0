target_sources(_core PRIVATE
  models.cpp
  module.cpp
  presolve.cpp
  structure.cpp
)
