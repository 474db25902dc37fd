"""Searches that all threads share, level by level, and the steps that peel SCCs off with them."""
