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
_REACH = 70.0  # no fibre of any bundle is ever drawn beyond these log-odds


def quantiles_of(strength: Distribution) -> Quantiles:
    (segment,) = segments_of(strength, Precision(2e-13, _REACH))
    # Adding the level keeps the function rising where the strength has an end.
    sampler = FunctionSampler(lambda levels: (levels + segment.curve.inverse(levels), None))
    depth = _REACH + np.abs(segment.curve.inverse(np.array([-_REACH, _REACH]))).max()
    inverse = tabulate(
        sampler, tolerance=1e-12, max_log_odds=depth, end_log_odds=depth, kinks=NO_POINTS, step=4
    )
    return Quantiles(inverse, segment.axis)


def bundles_per_chunk(fibers: int) -> int:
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
