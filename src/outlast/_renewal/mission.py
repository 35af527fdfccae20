"""The risk of one mission, as a function of the number of spares."""

import math
from dataclasses import replace

import numpy as np

from outlast._compose.residual import log_sf_at
from outlast._lib.errors import LimitError, warn_caller, warn_inaccurate
from outlast._numerics.precision import FLOOR_LOG_ODDS, STANDARD, Precision
from outlast._renewal.positions import MAX_SPARES, Positions
from outlast._renewal.renewal_counts import RenewalCounts

LOG_ODDS_TIE = 1e-11  # log-odds this close to a target meet it: the difference is rounding
TARGET_MARGIN = 20  # of max_log_odds past a target, which keeps the counts next to it accurate
# The spares that each set of convolution powers serves; more spares need finer ones. The search
# tries 2**k - 2 spares, and the first is the largest such number that needs no interpolation.
CAPACITIES = (254, 16_382, MAX_SPARES)
_SAMPLED_GROUPS = 50  # enough for a guess at the failures, since each median may take a search
_FLAT = 1e-13  # log-odds that fall by no more than this differ only by rounding
_WARM_FLAT = 1e-6  # likewise with warm spares, whose sums are each fitted anew
_MIN_WARM_LOG_ODDS = 60  # of max_log_odds, so that a small best reliability shows as flat
_NEGLIGIBLE = 30  # in log-odds: a risk this far below another is 1e-13 of it


class Mission:
    """The log-odds of failure within one mission, for any number of spares.

    All numbers share their convolution powers, which are built only up to the end of the mission.
    Not for use by two threads at once.
    """

    def __init__(
        self, positions: Positions, duration: float, switch: float, max_log_odds: float
    ) -> None:
        positions.check_limits(0)
        self._positions, self._duration, self._switch = positions, duration, switch
        max_log_odds = max(max_log_odds, _MIN_WARM_LOG_ODDS * positions.store.is_warm)
        self._precision = Precision(STANDARD.tolerance, max_log_odds)
        self._counts: RenewalCounts | None = None
        self._capacity = -1
        self._known: dict[int, tuple[float, float]] = {}
        self.rtol, self.max_spares = positions.rtol, positions.max_spares
        self.floor_log_odds = FLOOR_LOG_ODDS  # past these, an error draws no warning

    def log_odds_and_error(self, spares: int) -> tuple[float, float]:
        spares = spares if self._switch else 0
        if spares not in self._known:
            self._positions.check_warm_limit(spares)
            if self._counts is None or spares > self._capacity:
                self._capacity = next(size for size in CAPACITIES if spares <= size)
                switch = self._switch or 1.0
                self._counts = RenewalCounts(
                    self._positions, self._capacity, switch, self._precision, self._duration
                )
            log_odds, errors = self._counts.log_odds_at(self._duration, [spares])
            self._known[spares] = float(log_odds[0]), float(errors[0])
        return self._known[spares]

    def log_odds(self, spares: int) -> float:
        return self.log_odds_and_error(spares)[0]

    def probabilities(self, spares: int) -> tuple[float, float]:
        """The reliability and the risk."""
        log_odds, error = self.log_odds_and_error(spares)
        if error > self.rtol and abs(log_odds) <= self.floor_log_odds:
            warn_inaccurate(f"the risk with {spares} spares", error, self.rtol)
        return math.exp(-np.logaddexp(0, log_odds)), math.exp(-np.logaddexp(0, -log_odds))

    def least_spares(self, target: float) -> int:
        """The least number whose log-odds are at most the target, by doubling and bisection."""
        too_few, enough = -1, self._first_try(target)
        is_warm = self._positions.store.is_warm
        if is_warm and self._log_reliability_bound() < -np.logaddexp(0, target):
            raise self._past_the_limit()
        while self._against(enough, target)[0] > target:
            if too_few >= 0 and self._is_flat(too_few, enough):
                raise self._out_of_reach(enough)
            if enough == self.max_spares or (enough == CAPACITIES[0] and self._is_hopeless(target)):
                raise self._past_the_limit()
            too_few, enough = enough, min(2 * enough + 2, self.max_spares)
        while enough - too_few > 1:
            middle = self._between(too_few, enough, target)
            is_met = not self._against(middle, target)[0] > target
            too_few, enough = (too_few, middle) if is_met else (middle, enough)
        self._warn_if_unsure([enough, too_few] if enough else [0], target)
        return enough

    def _first_try(self, target: float) -> int:
        return 0

    def _between(self, too_few: int, enough: int, target: float) -> int:
        return (too_few + enough) // 2

    def _against(self, spares: int, target: float) -> tuple[float, float]:
        """The log-odds and their error, as far as it takes to compare them with the target."""
        return self.log_odds_and_error(spares)

    def _is_hopeless(self, target: float) -> bool:
        """Try the limit at once where it looks too low, and not after a long search."""
        if self._positions.store.is_warm:
            return False  # each further spare takes a convolution, so the search is no dearer
        groups = self._positions.groups[:_SAMPLED_GROUPS]
        rate = sum(group.copies / max(group.spare.median(), 1e-300) for group in groups)
        is_suspect = self._switch == 1 and rate * self._duration > 2 * MAX_SPARES
        return is_suspect and self.log_odds(MAX_SPARES) > target

    def _log_reliability_bound(self) -> float:
        """With the most warm spares: some unit must last so long, in service or in the store."""
        positions, t = self._positions, self._duration
        store, lives = positions.store, positions.lives_in_turn(positions.groups[0])
        if store.shelf_life is None:
            spans = [(lives[-1], store.dormancy * t)]
        else:
            spans = [(store.shelf_life, t / 2), (lives[-1], t / 2)]
        with np.errstate(all="ignore"):
            logs = [float(log_sf_at(life, np.array([x]))[0]) for life, x in [(lives[0], t), *spans]]
        return max(logs) + math.log(2 * self.max_spares + 1)

    def _past_the_limit(self) -> LimitError:
        advice = "so many failures are close to normal, so use RenewalProcess.mean and .var"
        if any(group.spare.support()[1] == 0 for group in self._positions.groups):
            advice = "every spare fails at once, since its life is 0"
        elif self._positions.store.is_warm:
            advice = "if nearly all spares die in the store before it ends, no number is enough"
        return LimitError(
            f"this mission needs more than the limit of {self.max_spares:,} spares; {advice}"
        )

    def _is_flat(self, fewer: int, more: int) -> bool:
        """Whether only failed changeovers or a dead store are left, which no spare can help."""
        is_warm, fall = self._positions.store.is_warm, self.log_odds(fewer) - self.log_odds(more)
        if is_warm and not (
            fall <= _WARM_FLAT and self.log_odds(more) < self._precision.max_log_odds
        ):
            return False
        if not is_warm and (self._switch == 1 or not fall <= _FLAT):
            return self._switch == 0
        # The risk is also flat in a gap between two populations; the count itself decides.
        max_log_odds = self._precision.max_log_odds + 2 * TARGET_MARGIN
        cold = replace(self._positions, dormancy=None, shelf_life=None)
        perfect = Mission(cold, self._duration, 1.0, max_log_odds)
        return perfect.log_odds(more) < -abs(self.log_odds(more)) - _NEGLIGIBLE

    def _best_reachable(self, spares: int) -> str:
        # The search's own log-odds are accurate only as far as the target.
        mission = Mission(self._positions, self._duration, self._switch, STANDARD.max_log_odds)
        reliability, risk = mission.probabilities(spares)
        return f"{reliability:.9g} (a risk of {risk:.6g})"

    def _out_of_reach(self, spares: int) -> ValueError:
        cause = f"with switch={self._switch:g}"
        if self._positions.store.is_warm:
            cause = "since all spares die in the store before the mission ends"
        return ValueError(
            f"the target is out of reach {cause}: however many spares there "
            f"are, the best reachable reliability is {self._best_reachable(spares)}"
        )

    def _warn_if_unsure(self, candidates: list[int], target: float) -> None:
        for spares in candidates:
            log_odds, error = self._against(spares, target)
            if error > max(self.rtol, abs(log_odds - target)):
                warn_caller(
                    f"the risk with {spares} spares may be off by about {error:.0e}, relatively, "
                    "which is more than its distance from the target; the count may be wrong"
                )
                return
