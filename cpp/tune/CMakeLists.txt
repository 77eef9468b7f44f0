target_sources(kernel PRIVATE
  centring.cpp
  contest.cpp
  first_prices.cpp
  judge.cpp
  replica_annealing.cpp
  trial.cpp
  tuned_row.cpp
  tuner.cpp
)
