"""Tarjan's search, on one thread and on several."""
