"""Compiled kernels. They check no arguments, and release the GIL while they work."""
