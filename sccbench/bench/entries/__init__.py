"""What `--algorithms` names, and the files that each entry is made of. Nothing here imports numba."""
