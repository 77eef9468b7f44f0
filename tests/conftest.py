import os

# No test may open a window.
os.environ["MPLBACKEND"] = "agg"
