"""Counts of failures at positions whose units are replaced.

Each of these reads the one before it:

    convolution        the sum of two lives
    position           the log-odds of j or more failures at one position, by convolution powers
    count_range        the counts that matter at one position and one time
    age_range          the same for many positions that differ only in age
    fleet              the log-odds that a system has failed, with count_convolution for the total

`count_moments` sums over the counts of one position. `weibull_counts` and `weibull_rows` are a
faster route for a catalog's rows. `partitions` and `draw` give independent routes to the answer.
"""
