"""Calling kernels, with NumPy and llvmlite alone: their stored objects, and having the missing ones compiled."""
