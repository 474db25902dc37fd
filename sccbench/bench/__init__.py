"""Measuring: the sweep, its worker process, checking, and the results on disk."""
