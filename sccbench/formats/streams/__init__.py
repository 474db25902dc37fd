"""Bytes: files, pipes and compression, and how each format begins."""
