"""Getting graphs: datasets, downloads, files, generators and the cache."""
