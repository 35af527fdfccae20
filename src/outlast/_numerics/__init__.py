"""Approximation, quadrature and root search, on functions that carry their own error."""
