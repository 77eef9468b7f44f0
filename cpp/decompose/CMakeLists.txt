target_sources(kernel PRIVATE
  embed.cpp
  interactions.cpp
  layout.cpp
  loop.cpp
  move_pool.cpp
  reads.cpp
  start.cpp
  sub_model.cpp
)
