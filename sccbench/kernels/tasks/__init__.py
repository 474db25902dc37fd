"""Steps in which each thread takes a set of vertices for itself: making the sets, queueing them and splitting them."""
