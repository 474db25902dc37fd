"""A module for each format, and nothing else. `registry.py` imports one only when a file needs it."""
