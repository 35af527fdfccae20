"""Says where a fit should not be believed: the data contradict it, or do not reach it."""

import math

import numpy as np

from outlast._core.distribution import Distribution
from outlast._data.life_data import LifeData, last_ages
from outlast._lib.arrays import Flags, Floats, Integers, subsample

_MAX_EXTRAPOLATION = 100  # times the greatest age in the data
_MAX_UNOBSERVED = 0.95  # the share of units that a fit has fail before observation began
# Kuiper's statistic times the root of the failures passes this once in a thousand samples of a
# known distribution, by its limit 2 (4x² - 1) exp(-2x²); and less often of a fitted one.
_CRITICAL_VALUE = 2.3
_MAX_CLUSTER = 3  # a row of more units counts as clusters of this size, or grouped data would pass
_MIN_STATISTIC = 0.2  # a smaller statistic matters little, however many failures prove it
_MAX_ROWS = 20_000  # of failures, and of survivors; so many settle the statistic to about 0.01
_POINTS_IN_INTERVALS = 2000  # in all; each then moves the statistic by far less than its minimum
_MIN_SIZE = 3  # with no more failures than this, the limiting distribution is no guide
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2  # its multiples spread evenly over 0 to 1


def warnings_about(data: LifeData, fitted: Distribution) -> list[str]:
    oldest, earliest = float(last_ages(data).max()), float(data.entry[data.counts > 0].min())
    family, messages = type(fitted).__name__, []
    with np.errstate(all="ignore"):
        is_contradicted = contradicts(data, fitted)
    if is_contradicted:
        messages.append(
            f"the data plainly do not follow the fitted {family}: the failures come at other ages "
            "than it says. They may mix several populations or causes, or only a share of the "
            "units may ever fail; look at the plot (outlast fit --plot), and try another family"
        )
    if fitted.median() > _MAX_EXTRAPOLATION * oldest:
        messages.append(
            f"the fit is all extrapolation: its median life is {fitted.median():.3g}, but the "
            f"data end at {oldest:g}, where it has only {100 * fitted.cdf(oldest):.2g}% of units "
            "failed; trust it up to that age, and not its mean"
        )
    elif fitted.cdf(earliest) > _MAX_UNOBSERVED:
        messages.append(
            f"the fit is all extrapolation: it has {fitted.cdf(earliest):.0%} of units fail before "
            f"{earliest:g}, the least age at which any was observed; trust it only for older units"
        )
    return messages


def contradicts(data: LifeData, fitted: Distribution) -> bool:
    """By Kuiper's test on the total time on test, measured in the fit's cumulative hazard.

    Under the right distribution the failures fall uniformly on that scale, whatever the censoring
    and the ages at entry.
    """
    failed, running = (_weighted_rows(data, rows) for rows in (data.failed, ~data.failed))
    rows, counts, hazards = _failure_hazards(data, fitted, *failed)
    entries = -fitted.logsf(data.entry[np.append(rows, running[0])])
    exits = np.append(hazards, -fitted.logsf(data.times[running[0]]))
    weights = np.append(counts, running[1])
    points, places = np.unique(hazards, return_inverse=True)
    exposure = _sums_of_minima(exits, weights, points) - _sums_of_minima(entries, weights, points)
    steps = np.bincount(places, counts) / counts.sum()
    # Each step counts where it is nearest, so that times which are rounded to one value do not.
    gaps = np.cumsum(steps) - exposure / (weights @ (exits - entries))
    size = min(data.failures, _MAX_ROWS if failed[0].size == _MAX_ROWS else math.inf)
    # The units of one row may have failed together, and then say less than as many single ones.
    size /= min(np.average(data.counts[failed[0]], weights=failed[1]), _MAX_CLUSTER)
    statistic = max((gaps - steps).max(), 0) - min(gaps.min(), 0) + 2 / size
    root = math.sqrt(size)
    critical = _CRITICAL_VALUE / (root + 0.155 + 0.24 / root)  # Stephens (1970), for small samples
    return bool(size > _MIN_SIZE and statistic > max(critical, _MIN_STATISTIC))


def _weighted_rows(data: LifeData, is_chosen: Flags) -> tuple[Integers, Floats]:
    """Rows and their weights; only some of many that are all of one count."""
    rows = np.flatnonzero(is_chosen & (data.counts > 0))
    counts = data.counts[rows]
    if rows.size <= _MAX_ROWS or np.ptp(counts):
        return rows, counts
    kept = subsample(rows.size, _MAX_ROWS)
    return rows[kept], counts[kept] * (rows.size / _MAX_ROWS)


def _failure_hazards(
    data: LifeData, fitted: Distribution, rows: Integers, counts: Floats
) -> tuple[Integers, Floats, Floats]:
    """Rows, weights and cumulative hazards. Failures in an interval are spread as the fit says."""
    is_interval = data.upper[rows] > data.times[rows]
    shares = np.ceil(counts * (_POINTS_IN_INTERVALS / counts.sum())).astype(np.int64)
    copies = np.where(is_interval, shares, 1)
    rows, counts = np.repeat(rows, copies), np.repeat(counts / copies, copies)
    low, high = -fitted.logsf(data.times[rows]), -fitted.logsf(data.upper[rows])
    places = (0.5 + _GOLDEN_RATIO * np.arange(rows.size)) % 1
    return rows, counts, low - np.log1p(places * np.expm1(low - high))


def _sums_of_minima(values: Floats, weights: Floats, points: Floats) -> Floats:
    """The weighted sum of min(value, point), for each point."""
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    below = np.searchsorted(values, points)
    sums, totals = (np.append(0, np.cumsum(x)) for x in (values * weights, weights))
    result: Floats = sums[below] + points * (totals[-1] - totals[below])
    return result
