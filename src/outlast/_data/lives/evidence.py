"""Tests of whether a column that was not used has something to do with the lives."""

import math

import numpy as np
import scipy

from outlast._data.lives.records import Records
from outlast._lib.arrays import Floats, Integers, subsample

# More rows would only prove differences that are too small to matter.
_MAX_ROWS = 2000
_SHAPES = np.geomspace(0.2, 100, 60)[:, np.newaxis]


def p_value_of_equal_scales(records: Records, groups: Integers) -> float:
    """The p-value of one Weibull scale for all groups, against a scale for each.

    `groups` has each row's group, or -1. The shape is shared, and given it a scale has a closed
    form. The likelihood ratio is read as the F of an analysis of variance with as many values as
    failures, which keeps the test near its significance level in small samples.
    """

    records = records.take((groups[records.rows] >= 0) & (records.counts > 0) & (records.upper > 0))
    records = records.take(subsample(records.rows.size, _MAX_ROWS))
    codes = np.unique(groups[records.rows], return_inverse=True)[1]
    has_failed = np.isfinite(records.upper)
    ages = np.where(has_failed, records.times / 2 + records.upper / 2, records.times)
    failures, sizes = (np.bincount(codes, records.counts * x) for x in (has_failed, 1))
    total, count = failures.sum(), sizes.size
    # Groups that each hold only failures or only survivors are the status in other words.
    is_status = total < sizes.sum() and ((failures == 0) | (failures == sizes)).all()
    if count < 2 or total <= count or is_status:
        return 1.0
    with np.errstate(all="ignore"):
        scaled, entry = ages / ages.max(), records.entry / ages.max()
        exposures = (records.counts * (scaled**_SHAPES - entry**_SHAPES)) @ np.eye(count)[codes]
        logs = records.counts[has_failed] @ np.log(scaled[has_failed])
        shared = total * np.log(_SHAPES[:, 0]) + _SHAPES[:, 0] * logs
        apart = np.where(failures > 0, failures * np.log(failures / exposures), 0).sum(axis=1)
        pooled = total * np.log(total / exposures.sum(axis=1))
        profiles = shared + apart, shared + pooled
        best, null = (np.max(x[np.isfinite(x)], initial=-1e300) for x in profiles)
    ratio = math.expm1(min(max(2 * (best - null) / total, 0), 700))
    between, within = count - 1, total - count  # degrees of freedom
    return float(scipy.special.fdtrc(between, within, ratio * within / between))


def p_value_of_order(lower: Floats, upper: Floats) -> float:
    """That lower <= upper would hold in every row if the rows were paired at random.

    It is 1 where that order does not hold, or where one column is a multiple of the other.
    """
    is_known = ~np.isnan(lower) & ~np.isnan(upper)
    lower, upper = lower[is_known], upper[is_known]
    if lower.size < 3 or (lower > upper).any():
        return 1.0
    kept = subsample(lower.size, _MAX_ROWS)
    lower, upper = lower[kept], upper[kept]
    with np.errstate(all="ignore"):
        if np.ptp(lower / upper) < 0.02 * np.max(lower / upper):
            return 1.0
    # From the least upper value on, each can take any lower value below it that is still free.
    taken = np.arange(lower.size)
    choices = np.searchsorted(np.sort(lower), np.sort(upper), "right") - taken
    return math.exp(np.log(choices / (lower.size - taken)).sum())
