"""The moments of distributions with a jump or a kink in every period."""
