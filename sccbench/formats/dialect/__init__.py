"""How an edge list is laid out: its delimiter, its header and its columns."""
