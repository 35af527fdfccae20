"""Sums of counts against the binomial distribution."""

import mpmath as mp
import numpy as np
import pytest
from checks import close

from outlast._kernels.renewal.pmf import add_counts


@pytest.mark.parametrize(("copies", "p"), [(1, 0.25), (77, 0.5), (10**9, 2.0**-28), (10**5, 0.25)])
def test_bernoulli_counts_add_to_a_binomial(copies, p):
    first, values = add_counts((3, np.ones(1)), (2, np.array([1 - p, p])), copies, 1e-85)
    places = np.flatnonzero(values > 1e-60)
    assert values.sum() == close(1, 1e-15)
    with mp.workdps(40):
        for place in places[np.linspace(0, places.size - 1, 7).astype(int)].tolist():
            k = first + place - 3 - 2 * copies
            exact = mp.binomial(copies, k) * mp.mpf(p) ** k * (1 - mp.mpf(p)) ** (copies - k)
            assert values[place] == close(float(exact), 1e-12)
