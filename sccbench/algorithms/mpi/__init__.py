"""SCCMulti across MPI ranks. Each rank owns a range of vertices, with their edges in both directions."""
