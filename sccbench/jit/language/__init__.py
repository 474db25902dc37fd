"""What kernels are written in. All of it is only declared here; `compiler/` gives it its meaning."""
