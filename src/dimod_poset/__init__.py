"""Sparser binary quadratic models with the same optimum."""
