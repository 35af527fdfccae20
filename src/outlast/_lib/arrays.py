"""Array types, and arithmetic on logs of probabilities."""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

EPSILON = 2.0**-52
NO_POINTS: Floats = np.empty(0)


def log_complement(log_p: Floats) -> Floats:
    """log(1 - p)"""
    return np.where(log_p > -math.log(2), np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def log_expit(log_odds: Floats) -> Floats:
    result: Floats = np.minimum(log_odds, 0) - np.log1p(np.exp(-np.abs(log_odds)))
    return result


def log_sum(terms: Floats) -> Floats:
    """Over the first axis."""
    result: Floats = np.logaddexp.reduce(terms, axis=0)
    return result


def subsample(size: int, most: int) -> Integers:
    """Evenly spaced indexes below `size`: all of them, or `most` if there are more."""
    return np.linspace(0, size - 1, min(size, most)).astype(np.int64)


def saturating_exp(x: float) -> float:
    return math.inf if x > 709.78 else math.exp(x)


def grouped(keys: Integers) -> Iterator[tuple[int, Integers]]:
    """Each distinct key, with the places that hold it."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)


def between(points: Floats, low: float, high: float) -> Floats:
    """The distinct points in (low, high), rising."""
    return np.unique(points[(points > low) & (points < high)])


def subdivided(edges: Floats, counts: Integers) -> Floats:
    """Cut each stretch between two edges into its count of equal ones."""
    places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    steps = np.repeat(np.diff(edges) / counts, counts)
    return np.append(np.repeat(edges[:-1], counts) + steps * places, edges[-1])


def least_float(holds: Callable[[Floats], Flags], low: float, high: float, size: int) -> Floats:
    """For `size` monotone conditions, the least float in [low, high] that meets each, or high."""
    below = np.full(size, abs(low), float).view(np.int64) - 1
    above = np.full(size, high, float).view(np.int64)
    while (above - below > 1).any():
        middle = above - (above - below) // 2
        met = holds(middle.view(np.float64))
        below, above = np.where(met, below, middle), np.where(met, middle, above)
    return above.view(np.float64)


def log_pmf_from_log_odds(above: Floats, below: Floats) -> Floats:
    """The log of the difference of two probabilities, from their log-odds, without cancellation."""
    logs = log_expit(above) + log_expit(-below) + log_complement(below - above)
    return np.where(below < above, logs, -math.inf)
