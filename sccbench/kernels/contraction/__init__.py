"""Making each of some strongly connected sets one vertex, in passes over the edges in the order of the ids."""
