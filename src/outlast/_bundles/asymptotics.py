"""The constants that describe a bundle of many fibres (Daniels 1945, Smith 1982)."""

import math
from dataclasses import dataclass
from functools import lru_cache

from outlast._bundles.load_curve import highest_peak
from outlast._core.distribution import Distribution
from outlast._lib.arrays import EPSILON
from outlast._lib.errors import warn_inaccurate
from outlast._numerics.precision import RTOL

BARBOUR = 0.9961930199283631  # the mean of the maximum of B(t) - t^2 / 2 over all real t
_SHIFT_RTOL = 1e-7

_known_peak = lru_cache(maxsize=8)(highest_peak)


@dataclass(frozen=True)
class BundleAsymptotics:
    """With n fibres, the strength per fibre is close to normal, with mean
    `strength + shift * n ** (-2 / 3)` and standard deviation `spread / sqrt(n)`.

    `broken_fraction` is the share of the fibres that have broken when the bundle gives way.
    """

    broken_fraction: float
    strength: float
    spread: float
    shift: float


def asymptotics_of(strength: Distribution) -> BundleAsymptotics:
    stress, broken, surviving, bend, bend_error = _known_peak(strength)
    # One rounding of the stress moves the broken fraction by that much of the surviving one.
    if EPSILON * surviving > RTOL * broken:
        what = f"the broken fraction in a bundle of {strength._brief()}"
        warn_inaccurate(what, EPSILON / max(broken, EPSILON), RTOL)
    if bend_error / 3 > _SHIFT_RTOL:
        what = f"the shift of a bundle of {strength._brief()}"
        warn_inaccurate(what, bend_error / 3, _SHIFT_RTOL)
    return BundleAsymptotics(
        broken_fraction=broken,
        strength=stress * surviving,
        spread=stress * math.sqrt(broken * surviving),
        shift=BARBOUR * stress * math.cbrt(surviving / bend),
    )
