"""Tables, figures and pages, from saved results alone. Nothing here imports numba."""
