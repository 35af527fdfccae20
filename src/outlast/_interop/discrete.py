"""A life that ends at one of finitely many times, and SciPy's discrete distributions as such."""

import importlib
import math
from operator import methodcaller
from typing import Any

import numpy as np

from outlast._core.adapters import as_distribution
from outlast._core.distribution import Distribution
from outlast._families.fixed import Fixed
from outlast._interop.foreign import PickledCall, split_parameters
from outlast._interop.foreign_family import quietly
from outlast._lib.arrays import Floats, log_sum, saturating_exp
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import Estimate, Precision, Tails

MAX_ATOMS = 100_000  # of a distribution on the whole numbers, once its tails are cut
_CUT = 1e-100  # the mass that a tail may lose: so far below the floor that no system lifts it there
_FIRST_REACH = 256  # in whole numbers, on each side of the center
_TOTAL_TOLERANCE = 1e-7  # SciPy's probabilities lose digits for large parameters


class Discrete(Distribution):
    """For rising times, and masses above 0 whose sum is 1 but for rounding."""

    _times: Floats
    _masses: Floats
    _call: str | None = None  # the text that made it, where that is shorter than its numbers
    is_cut = False  # whether it stands for a distribution whose values go on without end

    def __init__(self, times: Floats, masses: Floats) -> None:
        self._set(_times=times, _masses=masses)

    def __repr__(self) -> str:
        values = self._times.tolist(), self._masses.tolist()
        return f"as_distribution({self._call or f'scipy.stats.rv_discrete(values={values})'})"

    def __reduce__(self) -> Any:
        make = methodcaller("rv_discrete", values=(self._times.tolist(), self._masses.tolist()))
        source = PickledCall(make, PickledCall(importlib.import_module, "scipy.stats"))
        return as_distribution, (source,), {"_call": self._call, "is_cut": self.is_cut}

    def _arguments(self) -> dict[str, Any]:
        return self._identity

    @cached_property
    def _identity(self) -> dict[str, bytes]:
        """Bytes keep their hash."""
        return {"times": self._times.tobytes(), "masses": self._masses.tobytes()}

    def support(self) -> tuple[float, float]:
        return float(self._times[0]), float(self._times[-1])

    def _atoms(self) -> Floats:
        return self._times

    @cached_property
    def _shares(self) -> Floats:
        return self._masses / math.fsum(self._masses.tolist())

    @cached_property
    def _steps(self) -> Tails:
        """Before the first atom, and from each one on."""
        cdf = np.append(0, np.cumsum(self._shares))
        sf = np.append(np.cumsum(self._shares[::-1])[::-1], 0)
        return Tails.from_smaller(np.log(cdf), np.log(sf))

    def _log_tails(self, times: Times) -> Tails:
        passed = np.searchsorted(self._times, times.t, "right")
        return Tails(self._steps.log_cdf[passed], self._steps.log_sf[passed])

    def _log_density(self, times: Times) -> Estimate:
        return Estimate(np.full(times.t.size, -math.inf))

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        return Estimate(self._times[np.searchsorted(self._steps.log_odds[1:-1], log_odds)])

    def _raw_moment(self, order: int) -> float:
        return self._absolute_moment(self._times, order)

    def var(self) -> float:
        return self._absolute_moment(np.abs(self._times - self.mean()), 2)

    def _absolute_moment(self, distances: Floats, order: int) -> float:
        with np.errstate(all="ignore"):
            value = float(self._shares @ distances**order)
            if value < math.inf:
                return value
            return saturating_exp(float(log_sum(np.log(self._shares) + order * np.log(distances))))

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        choices = np.searchsorted(np.cumsum(self._shares[:-1]), generator.random(count), "right")
        return self._times[choices]


def of_masses(name: str, times: Floats, masses: Floats) -> Distribution:
    """For rising times."""
    times, masses = times[masses > 0] + 0.0, masses[masses > 0]  # the sum makes 0 of -0
    if times[0] < 0:
        raise _below_zero(name, float(masses[times < 0].sum() / masses.sum()))
    if not np.isfinite(times).all():
        raise ValueError(f"{name} must have finite values, got {times[-1]}; mix it with Never()")
    return Discrete(times, masses) if times.size > 1 else Fixed(float(times[0]))


def from_frozen(stats: Any, name: str, frozen: Any) -> Distribution:
    shapes, loc, _ = split_parameters(name, frozen)
    family = frozen.dist
    if hasattr(family, "xk"):
        return of_masses(name, np.asarray(family.xk, float) + loc, np.asarray(family.pk, float))
    is_scipys_own = type(getattr(stats, str(family.name), None)) is type(family)
    arguments = ", ".join([*(repr(int(x) if x.is_integer() else x) for x in shapes), f"{loc=}"])
    call = f"scipy.stats.{family.name}({arguments})" if is_scipys_own else None
    return on_whole_numbers(name, family(*shapes), loc, call)


def on_whole_numbers(
    name: str, variable: Any, shift: float = 0.0, call: str | None = None
) -> Distribution:
    """From the probabilities alone, since many of SciPy's tails are 1 minus the other."""
    low, high = map(float, variable.support())
    if low + shift < 0 and (share := float(quietly(variable.cdf, math.ceil(-shift) - 1))) > 0:
        raise _below_zero(name, share)
    # SciPy may find a median by summing, which a heavy tail would make endless.
    is_near = low > -math.inf and quietly(variable.cdf, low + _FIRST_REACH) > 1e-3
    center = low if is_near else float(quietly(variable.median))
    if not math.isfinite(center):  # SciPy's search fails only for a very wide one
        raise _too_many(name)
    reach = _FIRST_REACH
    while True:
        counts = np.arange(max(center - reach, low), min(center + reach, high) + 1)
        masses = np.asarray(quietly(variable.pmf, counts), float)
        total = float(masses.sum())
        is_whole = abs(total - 1) <= _TOTAL_TOLERANCE
        is_open = counts[[0, -1]] != [low, high]
        if not is_open.any() and not is_whole:
            raise ValueError(f"{name} must have probabilities that sum to 1, got {total:.12g}")
        # Even a tail that falls as a power holds less than its first mass times the reach.
        if is_whole and not (masses[[0, -1]][is_open] * reach > _CUT).any():
            break
        if reach >= MAX_ATOMS:
            raise _too_many(name)
        reach = min(4 * reach, MAX_ATOMS)
    is_kept = (np.cumsum(masses) > _CUT) & (np.cumsum(masses[::-1])[::-1] > _CUT)
    if np.count_nonzero(masses[is_kept]) > MAX_ATOMS:
        raise _too_many(name)
    distribution = of_masses(name, counts[is_kept] + shift, masses[is_kept])
    if isinstance(distribution, Discrete):
        distribution._set(_call=call, is_cut=high == math.inf)
    return distribution


def _below_zero(name: str, share: float) -> ValueError:
    return ValueError(f"{name} has probability {share:.3g} below zero, and must have none")


def _too_many(name: str) -> LimitError:
    return LimitError(
        f"{name} needs more than the limit of {MAX_ATOMS:,} values to hold all but {_CUT:g} of its "
        "probability; use a continuous distribution, such as Exponential for a geometric one or "
        "Gamma for a Poisson or a negative binomial one"
    )
