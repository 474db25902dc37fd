"""One algorithm on one graph: running and timing it, in one process or on MPI ranks."""
