"""Special functions in logarithms, for tails in which SciPy's underflow."""
