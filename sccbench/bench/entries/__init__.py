"""What `--algorithms` names, and the files that a user's entry is made of. Nothing here imports numba."""
