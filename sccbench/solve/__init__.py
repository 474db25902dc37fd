"""One algorithm on one graph: running it, timing it, what is derived from its labels, and the MPI job."""
