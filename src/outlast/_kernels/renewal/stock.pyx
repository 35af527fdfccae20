"""A store's figures, from the distribution of its units on order.

At the level y of stock on hand and on order, less the backorders:

    risk = P(Y >= y)        shortage = P(X > y)        backorders = E max(X - y, 0)
    fill rate = P(Y < y)                               on hand = E max(y - X, 0)

Each is averaged over the levels y = s - Q + 1, ..., s, which are equally likely. That average has a
closed form for each count, so a figure is one sum of positive terms, whatever Q is.

Symbols
    X     at_random    the units on order at a random time
    Y     at_failure   those that a failure finds on order, its own order aside
    s     spares       the highest level
    Q     quantity     the units in one order

Preconditions
    Each distribution is its first count and its probabilities, which sum to 1. s >= 0 and Q >= 1
    are whole, and at most 1e15.

Source
    C. C. Sherbrooke, Optimal Inventory Modeling of Systems (2004); G. Hadley and
    T. M. Whitin, Analysis of Inventory Systems (1963), for the levels.

Accuracy
    Within 1e-10 of the definitions, taken one level at a time, on closed forms for gamma lives:
    tests/planning/test_stock.py.
"""


cdef inline double levels(double count, double quantity) noexcept:
    return min(max(count, 0.0), quantity)


cdef (double, double, double, double) time_sums(
    const double[::1] p, double excess, double quantity
) noexcept:
    """Q times the shortage, its complement, the backorders and the units on hand.

    `excess` is that of the highest level over the first count.
    """
    cdef double shortage = 0, covered = 0, backorders = 0, on_hand = 0, above, below
    cdef Py_ssize_t k
    for k in range(p.shape[0]):
        above, below = levels(excess - k, quantity), levels(quantity - 1 - (excess - k), quantity)
        shortage, covered = shortage + p[k] * below, covered + p[k] * (quantity - below)
        backorders += p[k] * below * (quantity - 1 - (excess - k) - (below - 1) / 2)
        on_hand += p[k] * above * (excess - k - (above - 1) / 2)
    return shortage, covered, backorders, on_hand


cdef (double, double) failure_sums(const double[::1] p, double excess, double quantity) noexcept:
    """Q times the risk and the fill rate."""
    cdef double waits = 0, served = 0, above
    cdef Py_ssize_t k
    for k in range(p.shape[0]):
        above = levels(excess - k, quantity)
        waits, served = waits + p[k] * (quantity - above), served + p[k] * above
    return waits, served


def stock_figures(at_random, at_failure, double spares, double quantity):
    """The risk, the fill rate, the shortage, the backorders and the units on hand."""
    cdef double shortage, backorders, on_hand, waits, served
    shortage, _, backorders, on_hand = time_sums(at_random[1], spares - at_random[0], quantity)
    waits, served = failure_sums(at_failure[1], spares - at_failure[0], quantity)
    return (
        waits / (waits + served),
        served / (waits + served),
        min(shortage / quantity, 1.0),
        backorders / quantity,
        on_hand / quantity,
    )


def stock_odds(at_random, at_failure, const double[::1] spares, double quantity, double[:, :] out):
    """Fills four rows, with a column for each of `spares`.

    They are the odds of the risk and of the shortage, the backorders and the units on hand.
    """
    cdef const double[::1] p = at_random[1], q = at_failure[1]
    cdef double shortage, covered, backorders, on_hand, waits, served
    cdef double first = at_random[0], first_found = at_failure[0]
    cdef Py_ssize_t i
    for i in range(spares.shape[0]):
        shortage, covered, backorders, on_hand = time_sums(p, spares[i] - first, quantity)
        waits, served = failure_sums(q, spares[i] - first_found, quantity)
        out[0, i], out[1, i] = waits / served, shortage / covered
        out[2, i], out[3, i] = backorders / quantity, on_hand / quantity
