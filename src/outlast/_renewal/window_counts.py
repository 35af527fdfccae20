"""The distribution of one position's failures within a window of time, as whole arrays."""

import math
from typing import NamedTuple

import numpy as np

from outlast._core.distribution import Distribution
from outlast._families import Exponential, Weibull
from outlast._kernels.renewal.count_range import counts_that_matter
from outlast._kernels.renewal.position import Position
from outlast._kernels.renewal.weibull_counts import new_and_steady
from outlast._kernels.special import incomplete_gamma
from outlast._lib.arrays import Floats, log_pmf_from_log_odds
from outlast._lib.errors import LimitError
from outlast._numerics.precision import STANDARD, Precision
from outlast._numerics.ties import just_after
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.positions import MAX_SPARES, STEADY, is_fixed
from outlast._renewal.renewal_counts import INTERPOLATION_MARGIN

_MAX_COUNT = 2 * MAX_SPARES  # at one position; it bounds the work of adding up the positions
# A total's far tail takes the error of one position's probabilities 17 times for each standard
# deviation of that total. With these two limits that is within the promise.
_MAX_WEIBULL_MEAN, _MAX_WEIBULL_ERROR = 5000, 5e-13
_FEW_FAILURES = 50  # on average at one position; with fewer, counts are seldom interpolated


class Pmf(NamedTuple):
    """The probabilities of the counts first, first + 1, ..."""

    first: int
    values: Floats

    def at(self, count: int) -> float:
        index = count - self.first
        return float(self.values[index]) if 0 <= index < self.values.size else 0.0


class WindowCounts(NamedTuple):
    new: Pmf  # if the window opens with a renewal
    steady: Pmf  # if it opens at random, after long service


def counts_in_window(
    life: Distribution, mean_life: float, duration: float, positions: int, least: float
) -> tuple[WindowCounts, WindowCounts | None]:
    """The counts, fine enough to be added over `positions`; tails below `least` may be left out.

    If any error is recorded, they come again with every tail raised by its error.
    """
    lives = duration / mean_life
    has_atoms = life._atoms().size > 0
    if is_fixed(life) or (duration == 0 and 0 not in life._atoms()):
        whole, rest = divmod(duration, mean_life)
        shares = np.array([mean_life - rest, rest]) / mean_life
        return WindowCounts(Pmf(int(whole), np.ones(1)), Pmf(int(whole), shares)), None
    if positions * lives <= _MAX_WEIBULL_MEAN and (
        counts := _of_weibull(life, duration, lives, least)
    ):
        return counts, None
    cutoff, duration = -math.log(least), just_after(duration) if has_atoms else duration
    precision = Precision(
        STANDARD.tolerance, cutoff + INTERPOLATION_MARGIN * (lives > _FEW_FAILURES)
    )
    # A total in the far tail is seldom more than this many lives above twice its mean.
    powers = ConvolutionPowers(life, precision, int(2 * positions * lives + cutoff), duration)
    read = powers.position(0.0), powers.position(STEADY)
    counts, pessimistic, is_capped = read_counts(read, duration, _MAX_COUNT, cutoff)
    if is_capped:
        raise LimitError(
            f"one position may have more than the limit of {_MAX_COUNT:,} failures within the "
            f"lead time, since so many lives of {life._brief()} are very short; check the life"
        )
    return counts, pessimistic


def read_counts(
    new_and_steady: tuple[Position, Position], duration: float, cap: int, cutoff: float
) -> tuple[WindowCounts, WindowCounts | None, bool]:
    """As `counts_in_window`, and whether any count reaches `cap`, which stands for all above."""
    ranges = [counts_that_matter(position, duration, cap, cutoff) for position in new_and_steady]
    is_capped = any(certain + log_odds.size >= cap for certain, log_odds, _ in ranges)
    counts = WindowCounts(*(_pmf(certain, log_odds) for certain, log_odds, _ in ranges))
    if not any(errors.any() for _, _, errors in ranges):
        return counts, None, is_capped
    raised = WindowCounts(*(_pmf(certain, at + errors) for certain, at, errors in ranges))
    return counts, raised, is_capped


def _pmf(certain: int, log_odds: Floats) -> Pmf:
    """From the log-odds of more than `certain`, `certain` + 1, ... failures."""
    falling = np.maximum.accumulate(log_odds[::-1])[::-1]
    with np.errstate(all="ignore"):
        logs = log_pmf_from_log_odds(np.append(math.inf, falling), np.append(falling, -math.inf))
        return Pmf(certain, np.exp(logs))


def _of_weibull(
    life: Distribution, duration: float, lives: float, least: float
) -> WindowCounts | None:
    """Without convolution powers, where that method serves and its checks hold."""
    if not isinstance(life, Weibull | Exponential) or life.shift:
        return None
    shape = life._power
    with np.errstate(all="ignore"):
        hazard = float(np.float64(duration / life.scale) ** shape)
    if (found := new_and_steady(shape, hazard, least)) is None:
        return None
    new, steady = found
    steady *= lives
    # No failure: the integral of the sf past the window, over the mean.
    steady[0] = math.exp(
        incomplete_gamma.log_tails(1 / shape, np.array([math.log(hazard * shape)]))[1, 0]
    )
    # Nothing above forces these three to hold, so they check all of it.
    sums = new.sum(), steady.sum(), steady @ np.arange(steady.size) / lives
    if not all(abs(total - 1) <= _MAX_WEIBULL_ERROR for total in sums):
        return None
    return WindowCounts(Pmf(0, new), Pmf(0, steady))
