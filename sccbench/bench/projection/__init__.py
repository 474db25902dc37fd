"""Estimating times on more cores than there are."""
