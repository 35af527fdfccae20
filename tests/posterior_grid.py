"""A fixed product rule over a Weibull's posterior, which shares no code with the library's."""

import numpy as np
import scipy

import outlast as ol

FAILURES, SURVIVORS = np.array([310.0, 640, 820, 1100, 1500]), np.full(10, 900.0)
TIMES = np.append(FAILURES, SURVIVORS)
DATA = ol.LifeData(TIMES, failed=np.arange(TIMES.size) < FAILURES.size)


def weibull_grid(low, high, shapes=1, step=0.25):
    """A column of shapes, and a row for each of scales and of weights.

    Given the shape, scale^-shape times the sum of the times^shape is a gamma variate.
    """
    nodes, weights = np.polynomial.legendre.leggauss(shapes)
    shape = low * (high / low) ** ((1 + nodes[:, None]) / 2)
    r, log_total = FAILURES.size, scipy.special.logsumexp(shape * np.log(TIMES), 1, keepdims=True)
    x = np.arange(-6, 4, step)
    logs = (r - 1) * np.log(shape) + shape * np.log(FAILURES).sum() - r * log_total
    weights = weights[:, None] * np.exp(logs - logs.max() + r * x - np.exp(x))
    return shape, np.exp((log_total - x) / shape), weights / weights.sum()
