"""Draws bundle strengths, independently of the exact route."""

import numpy as np

from outlast._bundles.atoms import loads_per_fiber
from outlast._core.distribution import Distribution
from outlast._core.segments import segments_of
from outlast._kernels.bundles.draw import (
    CurveQuantiles,
    Quantiles,
    SegmentQuantiles,
    draw_by_splitting,
    draw_every_fiber,
)
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._kernels.curves.tabulate import tabulate
from outlast._lib.arrays import NO_POINTS, Floats
from outlast._lib.errors import LimitError
from outlast._numerics.precision import Precision
from outlast._numerics.segment import MAX_COORDINATE

MAX_FIBERS = 10**12
MAX_PERIODIC_FIBERS = 10**7  # all are drawn and sorted, so this bounds the memory
_MAX_DRAWN = 256  # the most that the kernel for all fibres takes; it beats splitting up to here
_MAX_LOG_ODDS = 70.0  # no fibre of any bundle is ever drawn beyond these log-odds


def quantiles_of(strength: Distribution) -> Quantiles:
    """The inverse of the strength's curve, as a curve. That is fitted finer than this, so that its
    breakpoints do not show."""
    segments = segments_of(strength, Precision(2e-13, _MAX_LOG_ODDS))
    if strength._atoms().size or strength._is_defective():  # the inverse is not smooth
        return SegmentQuantiles(segments, strength.support()[1], MAX_COORDINATE)
    (segment,) = segments
    # Adding the log-odds keeps the function rising where the strength has an end.
    sampler = FunctionSampler(lambda log_odds: (log_odds + segment.curve.inverse(log_odds), None))
    ends = segment.curve.inverse(np.array([-_MAX_LOG_ODDS, _MAX_LOG_ODDS]))
    end = _MAX_LOG_ODDS + np.abs(ends).max()
    inverse = tabulate(sampler, tolerance=1e-12, max_log_odds=end, kinks=NO_POINTS, step=4)
    return CurveQuantiles(inverse, segment.axis)


def bundles_per_chunk(strength: Distribution, fibers: int) -> int:
    """About equal work at any size. Seeded draws depend on these numbers."""
    if strength._periods():
        if fibers > MAX_PERIODIC_FIBERS:
            raise LimitError(
                f"fibers is {fibers:,}, past the limit of {MAX_PERIODIC_FIBERS:.0e} for rvs with "
                "a periodic strength; use a smooth one"
            )
        return max(strength._draws_per_chunk() // fibers, 1)
    if fibers > MAX_FIBERS:
        raise LimitError(
            f"fibers is {fibers:,}, past the limit of {MAX_FIBERS:.0e} for rvs; use approx_cdf"
        )
    return 1 << 14 if fibers <= _MAX_DRAWN else max(int(2e4 / fibers ** (1 / 3)), 4)


def simulate(
    strength: Distribution,
    quantiles: Quantiles | None,
    fibers: int,
    generator: np.random.Generator,
    count: int,
) -> Floats:
    """`quantiles` is None for a strength that has no curves."""
    loads: Floats
    if quantiles is None:
        strengths = np.sort(strength._draw(generator, count * fibers).reshape(count, fibers))
        carried = strengths * (np.arange(fibers, 0, -1) / fibers)
        best = np.arange(count), carried.argmax(axis=1)
        loads, deciding = carried[best], strengths[best]
    else:
        draw = draw_every_fiber if fibers <= _MAX_DRAWN else draw_by_splitting
        loads, deciding = draw(quantiles, fibers, generator, count)
    if (atoms := strength._atoms()).size:
        # A draw of an atom is the very float at which the cdf jumps.
        is_atom = np.isin(deciding, atoms[atoms > 0])
        survivors = np.rint(loads[is_atom] / deciding[is_atom] * fibers)
        loads[is_atom] = loads_per_fiber(deciding[is_atom], survivors, fibers)
    return loads
