"""Finding the graph in a path, the registry of formats, and writing. The folders below do the reading."""
