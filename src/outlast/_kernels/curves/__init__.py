"""Piecewise polynomials of a distribution's log-odds: their fitting, evaluation and inversion."""
