"""Counts of failures at positions whose units are replaced.

Each of these reads the one before it:

    tail_integral      the integral of one life's tail over the distribution of another
    convolution        the sum of two lives, or the next failure if a spare can be dead
    position           the log-odds of j or more failures at one position, by convolution powers
    count_range        the counts that matter at one position and one time
    age_range          the same for many positions that differ only in age
    fleet              the log-odds that a system has failed, with count_convolution for the total

`atoms` finds where the sums jump. `count_moments` sums over the counts of one position. `pmf` adds
up whole distributions of counts, from which `stock` reads a resupplied store's figures.
`weibull_counts` is a faster route to those counts for Weibull lives, and `weibull_rows` takes it
for a catalog's rows. `partitions` and `draw` give independent routes to the answer.
"""
