"""Planning, resuming and measuring a sweep, and the experiments, which are sweeps too."""
