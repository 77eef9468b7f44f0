"""Third-party solvers: HiGHS, LAPACK and dwave-preprocessing's roof duality."""
