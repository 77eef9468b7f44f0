"""From a constrained quadratic model to an objective and linear rows on bits, and back."""
