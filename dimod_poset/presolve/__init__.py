"""Whole reductions: their options, their results and the way back."""
