"""The algorithms of Li et al. (PMAM 2017), on OpenCL."""
