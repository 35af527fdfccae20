"""Where a part's demand is not that of independent positions in the long run."""

import numpy as np
import scipy

from outlast._history_plan.forecast import Future
from outlast._lib.arrays import Floats

_SIGNIFICANCE = 1e-3  # so that a plan of hundreds of parts seldom has a false alarm
_BATCH_DAYS = (1, 7)  # a shutdown may last for some days
_MIN_BATCH, _BATCH_FACTOR = 4, 3  # a batch has so many removals, and so many times the mean
_MIN_BATCHED = 0.1  # of the removals; batches with fewer leave the stock much as it is
_MIN_RATIO = 1.25  # of two demands; a smaller difference changes a stock by little
_MIN_WAVE, _WAVE_DEVIATIONS = 1.15, 10  # a wave's ratio, and its excess in Poisson deviations


def largest_batch(dates: Floats, span: float) -> int:
    """0 unless more removals come together than chance explains. Times are in days."""
    for days in _BATCH_DAYS if dates.size and span > 0 else ():
        counts = np.unique(dates // days, return_counts=True)[1]
        periods = span / days + 1
        mean = dates.size / periods
        is_batch = scipy.special.pdtrc(counts - 1, mean) * periods < _SIGNIFICANCE
        is_batch &= counts >= max(_MIN_BATCH, _BATCH_FACTOR * mean)
        if counts[is_batch].sum() >= _MIN_BATCHED * dates.size:
            return int(counts.max())
    return 0


def has_wave(future: Future, long_run: Floats) -> bool:
    """Whether removals within the horizon find more units on order than in the long run.

    `long_run` are the risks. They weigh each life by its probability, and a simulation also by its
    number of removals, which alone raises the mean on order by E rate² / (E rate)².
    """
    pairs = float(future.on_order @ np.arange(future.on_order.size))
    weighting = float(np.mean((future.rates / future.rates.mean()) ** 2))
    expected = float(future.on_order.sum() * long_run[1:].sum()) * weighting
    return bool(pairs > max(_MIN_WAVE * expected, expected + _WAVE_DEVIATIONS * expected**0.5))


def differ(first: float, second: float) -> bool:
    return max(first, second) > _MIN_RATIO * min(first, second)


def disagrees(seen: int, means: Floats, dispersion: float) -> bool:
    """Whether a count is far from those with these equally likely means.

    `dispersion` is the variance of a count over its mean, which is above 1 with early failures.
    """
    count, scaled = seen / dispersion, means / dispersion
    at_most = scipy.special.gammaincc(count + 1, scaled).mean()
    at_least = scipy.special.gammainc(count, scaled).mean() if seen else 1.0
    return differ(seen, float(means.mean())) and bool(min(at_most, at_least) < _SIGNIFICANCE)
