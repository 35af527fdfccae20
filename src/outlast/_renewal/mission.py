"""The risk of one mission, as a function of the number of spares."""

import math

import numpy as np

from outlast._lib.errors import LimitError, warn_caller, warn_inaccurate
from outlast._numerics.precision import (
    FLOOR_LOG_ODDS,
    STANDARD,
    Precision,
)
from outlast._renewal.exact import Counter
from outlast._renewal.positions import MAX_SPARES, Positions

_CAPACITIES = (254, 16_382, MAX_SPARES)


class Mission:
    """The log-odds of failure within one mission, for any number of spares.

    All numbers share their folds, which are built only up to the end of the mission.
    """

    def __init__(
        self, positions: Positions, duration: float, switch: float, max_log_odds: float
    ) -> None:
        positions.check_limits(0)
        self._positions, self._duration, self._switch = positions, duration, switch
        self._precision = Precision(STANDARD.tolerance, max_log_odds)
        self._counter: Counter | None = None
        self._capacity = -1
        self._known: dict[int, tuple[float, float]] = {}
        self.rtol = positions.rtol

    def log_odds_and_error(self, spares: int) -> tuple[float, float]:
        spares = spares if self._switch else 0
        if spares not in self._known:
            if self._counter is None or spares > self._capacity:
                # More spares need finer folds. Most missions never outgrow the first set.
                self._capacity = next(most for most in _CAPACITIES if spares <= most)
                self._counter = Counter(
                    self._positions,
                    self._capacity,
                    self._switch or 1.0,
                    self._precision,
                    self._duration,
                )
            log_odds, errors = self._counter.levels_at(self._duration, np.array([spares], np.int64))
            self._known[spares] = float(log_odds[0]), float(errors[0])
        return self._known[spares]

    def log_odds(self, spares: int) -> float:
        return self.log_odds_and_error(spares)[0]

    def probabilities(self, spares: int) -> tuple[float, float]:
        """The reliability and the risk."""
        log_odds, error = self.log_odds_and_error(spares)
        if error > self.rtol and abs(log_odds) <= FLOOR_LOG_ODDS:
            warn_inaccurate(f"the risk with {spares} spares", error, self.rtol)
        return math.exp(-np.logaddexp(0, log_odds)), math.exp(-np.logaddexp(0, -log_odds))

    def least_spares(self, target: float) -> int:
        """The least number whose log-odds are at most the target, by galloping and bisection."""
        too_few, enough = -1, 0
        while self.log_odds(enough) > target:
            if too_few >= 0 and self._has_levelled_off(too_few, enough):
                raise self._out_of_reach(enough)
            if enough == MAX_SPARES or (enough == _CAPACITIES[0] and self._is_hopeless(target)):
                raise LimitError(
                    f"this mission needs more than the limit of {MAX_SPARES:,} spares; so many "
                    "failures are close to normal, so use RenewalProcess.mean and .var"
                )
            too_few, enough = enough, min(2 * enough + 2, MAX_SPARES)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (
                (middle, enough) if self.log_odds(middle) > target else (too_few, middle)
            )
        self._warn_if_unsure([enough, too_few] if enough else [0], target)
        return enough

    def _is_hopeless(self, target: float) -> bool:
        """Try the limit at once where it looks too low, and not at the end of a long climb."""
        groups = self._positions.groups
        rate = sum(group.copies / max(group.life.median(), 1e-300) for group in groups[:50])
        is_suspect = self._switch == 1 and rate * self._duration > 2 * MAX_SPARES
        return is_suspect and self.log_odds(MAX_SPARES) > target

    def _has_levelled_off(self, fewer: int, more: int) -> bool:
        """Whether only failed changeovers are left, which no spare can help."""
        if self._switch == 1 or not self.log_odds(fewer) - self.log_odds(more) <= 1e-13:
            return self._switch == 0
        # A flat stretch may also be a gap between two populations; the count itself decides.
        plain = Mission(self._positions, self._duration, 1.0, self._precision.max_log_odds + 40)
        return plain.log_odds(more) < min(self.log_odds(more), -self.log_odds(more)) - 30

    def _out_of_reach(self, spares: int) -> ValueError:
        # The search's own tables are only as deep as the target.
        deep = Mission(self._positions, self._duration, self._switch, STANDARD.max_log_odds)
        reliability, risk = deep.probabilities(spares)
        return ValueError(
            f"the target is out of reach with switch={self._switch:g}: however many spares there "
            f"are, the best reachable reliability is {reliability:.9g} (a risk of {risk:.6g})"
        )

    def _warn_if_unsure(self, candidates: list[int], target: float) -> None:
        for spares in candidates:
            log_odds, error = self.log_odds_and_error(spares)
            if error > max(self.rtol, abs(log_odds - target)):
                warn_caller(
                    f"the risk with {spares} spares may be off by about {error:.0e}, relatively, "
                    "which is more than its distance from the target; the count may be wrong"
                )
                return
