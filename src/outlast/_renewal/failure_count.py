"""The distribution of the number of failures by one time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from outlast._core.pointwise import Checked, elementwise_of_count, inverse_elementwise
from outlast._lib.arrays import Floats, log_expit
from outlast._lib.errors import LimitError
from outlast._lib.sharing import lock_of
from outlast._lib.value import Value
from outlast._numerics.precision import DENSITY_RTOL, FLOOR_LOG_ODDS
from outlast._renewal.mission import Mission
from outlast._renewal.patterns import log_between
from outlast._renewal.positions import MAX_SPARES, Positions

_DEPTH = 170.0  # far enough below the floor that the differences at the floor are right


class FailureCount(Value):
    """A discrete distribution, made by `RenewalProcess.count`. Probabilities below 1e-74 are 0."""

    __module__ = "outlast"
    t: float
    _process: Any
    _mission: Mission
    _top: int

    def __init__(self, process: Any, t: float) -> None:
        positions: Positions = process._positions
        positions.check_limits(0, "positions")
        mission = Mission(positions, t, 1.0, _DEPTH)
        try:
            top = mission.least_spares(-_DEPTH)
        except LimitError:
            raise LimitError(
                f"count({t:g}) reaches past the limit of {MAX_SPARES:,} failures; use mean and "
                "var, or approx_count_cdf"
            ) from None
        self._set(t=t, _process=process, _mission=mission, _top=top)

    def __repr__(self) -> str:
        return f"{self._process!r}.count({self.t!r})"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._process.count, (self.t,)

    @elementwise_of_count
    def pmf(self, k: Floats) -> Checked:
        """The probability of exactly k failures."""
        (above, above_error), (below, below_error) = self._levels(k - 1), self._levels(k)
        logs = np.where(k == np.floor(k), log_between(above, below), -math.inf)
        error = (above_error + below_error + 1e-13) / -np.expm1(below - above)
        return Checked(np.exp(logs), np.where(logs > -FLOOR_LOG_ODDS, error, 0.0), DENSITY_RTOL)

    @elementwise_of_count
    def cdf(self, k: Floats) -> Checked:
        """The probability of at most k failures."""
        return self._tail(k, -1)

    @elementwise_of_count
    def sf(self, k: Floats) -> Checked:
        """The probability of more than k failures."""
        return self._tail(k, 1)

    @inverse_elementwise
    def ppf(self, q: Floats) -> Checked:
        """The least count at which `cdf` reaches q; -1 for a q of 0, as in SciPy."""
        return self._inverse(np.log(1 - q + np.spacing(q) / 2 * (q < 1)) - np.log(q))

    @inverse_elementwise
    def isf(self, q: Floats) -> Checked:
        """The least count at which `sf` has fallen to q."""
        return self._inverse(np.log(q) - np.log1p(-q))

    def mean(self) -> float:
        """The expected failures."""
        return float(self._process.mean(self.t))

    def var(self) -> float:
        """The variance of the failures."""
        return float(self._process.var(self.t))

    def std(self) -> float:
        """The standard deviation of the failures."""
        return math.sqrt(self.var())

    def _arguments(self) -> dict[str, Any]:
        return {"process": self._process, "t": self.t}

    def _levels(self, k: Floats) -> tuple[Floats, Floats]:
        """The log-odds of more than k failures, and their errors."""
        counts, places = np.unique(
            np.clip(np.nan_to_num(np.floor(k)), -1, self._top), return_inverse=True
        )
        with lock_of(self):
            found = [
                self._mission.log_odds_and_error(int(n)) if n >= 0 else (math.inf, 0)
                for n in counts
            ]
        levels, errors = np.array(found).reshape(-1, 2)[places].T
        return np.where(np.abs(levels) >= _DEPTH, levels * math.inf, levels), errors

    def _tail(self, k: Floats, sign: int) -> Checked:
        levels, errors = self._levels(k)
        logs = log_expit(sign * levels)
        error = np.where(logs > -FLOOR_LOG_ODDS, errors * -np.expm1(logs), 0.0)
        return Checked(np.exp(logs), error, self._mission.rtol)

    def _inverse(self, targets: Floats) -> Checked:
        too_few, enough = np.full(targets.size, -1.0), np.full(targets.size, float(self._top))
        while (enough - too_few > 1).any():
            middle = np.ceil((too_few + enough) / 2)
            is_met = self._levels(middle)[0] <= targets + 1e-11
            too_few, enough = np.where(is_met, too_few, middle), np.where(is_met, middle, enough)
        most = self._process._positions.earliest.failures_by(self.t)
        enough[targets == -math.inf] = most if most < 10**17 else math.inf
        enough[targets == math.inf] = -1
        enough[np.isnan(targets)] = math.nan
        is_too_deep = np.isfinite(targets) & (np.abs(targets) > _DEPTH)
        return Checked(enough, is_too_deep.astype(float), self._mission.rtol)
