"""A segment for a function with thousands of known kinks, whose pieces are fitted all at once.

`tabulate` lays one piece after another, with a few calls of the function for each, and loosens its
tolerance past some hundreds of them. So here it fits only what lies outside the kinks.
"""

from collections.abc import Callable

import numpy as np

from outlast._kernels.curves.curve import Curve
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._lib.arrays import EPSILON, Floats
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import Precision, Tails
from outlast._numerics.segment import Segment

_MAX_SERIAL_KINKS = 40
_DEGREE = 16  # of a curve's pieces
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_MARGIN = 10  # the last Chebyshev terms only estimate the error
_AMPLIFICATION = 3  # of the samples' errors, by interpolation at these nodes
_MIN_WIDTH = 512 * EPSILON  # of a piece, relatively; its nodes are then distinct floats
_MAX_PIECES_PER_KINK = 50  # open at once; more would be following noise


def segment_with_kinks(
    log_tails: Callable[[Times], Tails], axis: Axis, precision: Precision, kinks: Floats
) -> Segment:
    """As `Segment.of_function`, for a continuous function of the time alone."""

    def sample(u: Floats) -> tuple[Floats, Floats]:
        tails = log_tails(AxisTimes.at(axis, u, precision))
        return tails.log_odds, np.zeros(u.size) if tails.error is None else tails.error

    if kinks.size <= _MAX_SERIAL_KINKS:
        return Segment.of_function(log_tails, axis, precision, kinks)
    edges = axis.coordinate(Times(kinks))
    inner = np.abs(sample(edges)[0]) < precision.max_log_odds
    if (edges := np.unique(edges[inner])).size < 2:
        return Segment.of_function(log_tails, axis, precision, kinks)
    ends = edges[[0, -1]]
    at_ends = sample(ends)[0]

    def bridged(u: Floats) -> tuple[Floats, Floats]:
        (values, errors), is_inner = sample(u), (u > ends[0]) & (u < ends[1])
        return np.where(is_inner, np.interp(u, ends, at_ends), values), errors * ~is_inner

    outer_kinks = np.append(kinks[~inner], kinks[inner][[0, -1]])
    curve = Segment.sampling(FunctionSampler(bridged), axis, precision, outer_kinks).curve
    rows = np.column_stack([curve.edges[:-1], curve.log_odds[:-1], curve.pieces])
    below, above = rows[rows[:, 0] < ends[0]], rows[curve.edges[1:] > ends[1]]
    above[0, :2] = ends[1], at_ends[1]
    rows = np.concatenate([below, _pieces(sample, edges, precision.tolerance), above])
    rows[:, 1] = np.maximum.accumulate(rows[:, 1])  # inversion needs sorted values at the edges
    return Segment(axis, Curve.of_rows(rows), precision)


def _pieces(
    sample: Callable[[Floats], tuple[Floats, Floats]], edges: Floats, tolerance: float
) -> Floats:
    """Rows for `Curve.of_rows`. A piece is halved until its last Chebyshev terms are small."""
    chebyshev = np.polynomial.chebyshev
    to_terms = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
    to_powers = np.zeros((_DEGREE + 1, _DEGREE + 1))
    for k, unit in enumerate(np.eye(_DEGREE + 1)):
        to_powers[k, : k + 1] = chebyshev.cheb2poly(unit)
    starts, stops, found = edges[:-1], edges[1:], []
    while starts.size:
        centers, radii = (starts + stops) / 2, (stops - starts) / 2
        u = centers[:, None] + radii[:, None] * _NODES
        values, errors = (column.reshape(u.shape) for column in sample(u.ravel()))
        terms = (values - values[:, :1]) @ to_terms
        size = np.maximum(np.abs(values).min(axis=1), 1)
        steepest = (np.diff(values) / np.diff(_NODES)).max(axis=1) / radii
        # That of the log-odds, and those of the time and of u, which the slope carries into them.
        noise = EPSILON * (2 * size + steepest * (1 + np.abs(centers))) + errors.max(axis=1)
        estimate = np.abs(terms[:, -3:]).max(axis=1)
        is_done = ~(estimate > size * tolerance / _MARGIN + _AMPLIFICATION * noise)
        is_done |= radii < _MIN_WIDTH * np.maximum(np.abs(centers), 1)
        is_done |= starts.size > _MAX_PIECES_PER_KINK * edges.size
        powers = terms @ to_powers
        powers[:, 0] += values[:, 0]
        shares = np.maximum(estimate, noise) / size
        shares[shares <= 2 * tolerance] = 0
        rows = np.column_stack([starts, values[:, 0], centers, 1 / radii, powers, shares])
        found.append(rows[is_done])
        starts, centers, stops = starts[~is_done], centers[~is_done], stops[~is_done]
        starts, stops = np.append(starts, centers), np.append(centers, stops)
    rows = np.concatenate(found)
    return rows[np.argsort(rows[:, 0])]
