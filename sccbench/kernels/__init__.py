"""Steps that algorithms share. Each module has compiled kernels and a thin function that drives them on a `Run`."""
