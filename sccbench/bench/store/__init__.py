"""A sweep on disk: its description and its tables. Nothing here imports numba."""
