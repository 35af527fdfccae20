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
_SHIFT_RTOL = 1e-7  # wider than RTOL, since the curvature comes from finite differences

_known_peak = lru_cache(maxsize=8)(highest_peak)


@dataclass(frozen=True)
class BundleAsymptotics:
    """The constants that describe a bundle of many fibres, as `Bundle.asymptotics` gives them.

    When each surviving fibre bears x, a large bundle carries ``x * sf(x)`` per fibre. It gives way
    at the peak of that load curve. With n fibres, the strength per fibre is close to normal, with
    the mean ``strength + shift * n ** (-2 / 3)`` and the standard deviation ``spread / sqrt(n)``.

    Attributes
    ----------
    broken_fraction : float
        The share of the fibres that have broken at the peak: Smith's t*.
    strength : float
        The height of the peak, which is the strength per fibre of an endless bundle: his mu*.
    spread : float
        ``x * sqrt(cdf(x) * sf(x))`` at the peak: his sigma*.
    shift : float
        The factor of the leading correction to the mean: his b*.

    References
    ----------
    R. L. Smith (1982), "The asymptotic distribution of the strength of a series-parallel
    system with equal load-sharing", The Annals of Probability 10, 137-171.

    Examples
    --------
    >>> import outlast as ol
    >>> bundle = ol.Bundle(ol.Weibull(5, 1), fibers=1000)
    >>> limit = bundle.asymptotics
    >>> print(f"{limit.strength + limit.shift * 1000 ** (-2 / 3):.4f} {bundle.mean():.4f}")
    0.5973 0.5972
    """

    broken_fraction: float
    strength: float
    spread: float
    shift: float


def asymptotics_of(strength: Distribution) -> BundleAsymptotics:
    stress, broken, surviving, curvature, curvature_error = _known_peak(strength)
    # One rounding of the stress moves the broken fraction by that much of the surviving one.
    if EPSILON * surviving > RTOL * broken:
        what = f"the broken fraction in a bundle of {strength._brief()}"
        warn_inaccurate(what, EPSILON / max(broken, EPSILON), RTOL)
    if curvature_error / 3 > _SHIFT_RTOL:  # the shift goes as the cube root
        what = f"the shift of a bundle of {strength._brief()}"
        warn_inaccurate(what, curvature_error / 3, _SHIFT_RTOL)
    spread = stress * math.sqrt(broken * surviving)
    shift = BARBOUR * stress * math.cbrt(surviving / curvature)
    return BundleAsymptotics(broken, stress * surviving, spread, shift)
