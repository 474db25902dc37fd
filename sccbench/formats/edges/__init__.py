"""Edges before they are a graph: the arrays, the ways of filling them, and the options for reading."""
