"""What a GRAPH names: the registry, downloads and the cache."""
