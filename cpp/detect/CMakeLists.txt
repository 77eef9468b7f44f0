target_sources(kernel PRIVATE
  cliques.cpp
  conflicts.cpp
  implications.cpp
  inequalities.cpp
  level_cliques.cpp
  numbers.cpp
  prescreen.cpp
  rank_one.cpp
  remainder.cpp
  significance.cpp
  slack_bits.cpp
  slack_screen.cpp
  square_constants.cpp
  squares.cpp
  subtraction.cpp
  weight_fit.cpp
)
