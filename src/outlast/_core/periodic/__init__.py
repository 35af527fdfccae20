"""Numerics for distributions with a jump or a kink in every period."""
