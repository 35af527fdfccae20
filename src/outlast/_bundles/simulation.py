"""Draws bundle strengths, independently of the exact route."""

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.segments import segments_of
from outlast._kernels.bundles.draw import Quantiles, draw_by_splitting, draw_every_fiber
from outlast._kernels.curves.tabulate import FunctionSampler, tabulate
from outlast._lib.arrays import NO_POINTS, Floats
from outlast._lib.errors import LimitError
from outlast._numerics.precision import Precision

MAX_FIBERS = 10**12
_MAX_DRAWN = 256  # the most that the kernel for all fibres takes; it beats splitting up to here
_MAX_LOG_ODDS = 70.0  # no fibre of any bundle is ever drawn beyond these log-odds


def quantiles_of(strength: Distribution) -> Quantiles:
    """The inverse of the strength's curve, as a curve. That is fitted finer than this, so that its
    breakpoints do not show."""
    (segment,) = segments_of(strength, Precision(2e-13, _MAX_LOG_ODDS))
    # Adding the log-odds keeps the function rising where the strength has an end.
    sampler = FunctionSampler(lambda log_odds: (log_odds + segment.curve.inverse(log_odds), None))
    ends = segment.curve.inverse(np.array([-_MAX_LOG_ODDS, _MAX_LOG_ODDS]))
    end = _MAX_LOG_ODDS + np.abs(ends).max()
    inverse = tabulate(sampler, tolerance=1e-12, max_log_odds=end, kinks=NO_POINTS, step=4)
    return Quantiles(inverse, segment.axis)


def bundles_per_chunk(fibers: int) -> int:
    """About equal work at any size. Seeded draws depend on these numbers."""
    if fibers > MAX_FIBERS:
        raise LimitError(
            f"fibers is {fibers:,}, past the limit of {MAX_FIBERS:.0e} for rvs; use approx_cdf"
        )
    return 1 << 14 if fibers <= _MAX_DRAWN else max(int(2e4 / fibers ** (1 / 3)), 4)


def simulate(
    quantiles: Quantiles, fibers: int, generator: np.random.Generator, count: int
) -> Floats:
    draw = draw_every_fiber if fibers <= _MAX_DRAWN else draw_by_splitting
    return draw(quantiles, fibers, generator, count)
