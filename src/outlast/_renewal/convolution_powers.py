"""The convolution powers of one life, and the kernels' positions that share them."""

import math
from functools import partial

import numpy as np

from outlast._core.distribution import Distribution
from outlast._families.family import Family
from outlast._kernels.curves.curve import Curve
from outlast._kernels.renewal.age_range import AgeRange
from outlast._kernels.renewal.convolution import Convolution
from outlast._kernels.renewal.position import (
    END_MARGIN,
    AgedPosition,
    NewPosition,
    Position,
    ShiftedPosition,
    power_tolerance,
)
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import Precision
from outlast._numerics.segment import kink_coordinates
from outlast._numerics.ties import TIE, jump_coordinates
from outlast._renewal.breakpoints import FailureTimes
from outlast._renewal.life_curve import (
    WHOLE_LIFE,
    LifeCurve,
    has_jumps,
    life_curve,
    periodic_horizon,
    steps,
)
from outlast._renewal.positions import STEADY, remaining_life
from outlast._renewal.store import Store

_LOG_ODDS_STEP = 20.0  # max_log_odds is rounded up to this, and the tolerance down to a power of 2
_ATOM_MARGIN = 20  # on max_log_odds, since hundreds of millions of light atoms may be left out
_HORIZON_SLACK = 1e-8  # wider than the kernel's, so that every jump that it meets is named
_COARSE = 1e-9  # from this tolerance on, an aged unit is read from the curve of its whole life
# Kinks are then resolved only to 300 tolerance**1.3, since closer would be most of the work. The
# power is empirical: it allows for two infinite densities that meet at the time asked.
_RESOLUTION, _RESOLUTION_POWER = 300, 1.3
_COLD = Store()


class ConvolutionPowers:
    """The distributions of the sums of 1, 2, 3, ... independent lives, each built when first read.

    `lives` is one for all, or those of the units in turn, of which the last serves for all later
    ones. The spares age as in `store`. Answers that add up to `max_lives` lives meet `precision`,
    at times up to `horizon`. A kernel reads the sums through a position: `new`, or, if the lives
    are alike and cold, `position(age)`.
    """

    def __init__(
        self,
        lives: Distribution | tuple[Distribution, ...],
        precision: Precision,
        max_lives: int,
        horizon: float = math.inf,
        store: Store = _COLD,
    ) -> None:
        lives = lives if isinstance(lives, tuple) else (lives,)
        every = lives if store.shelf_life is None else (*lives, store.shelf_life)
        has_later_atoms = any(life._atoms().any() for life in every)
        precision = precision.rough() if has_later_atoms else precision
        self._is_coarse = precision.tolerance >= _COARSE
        self._life, self._start = lives[0], lives[0].support()[0]
        # A ShiftedPosition reads up to the start of the life later.
        self._horizon = (horizon + self._start) * (1 + _HORIZON_SLACK * has_later_atoms)
        # Rounded, so that similar systems share the curve of their life.
        self._needed = Precision(
            2.0 ** math.floor(math.log2(power_tolerance(precision.tolerance, max_lives))),
            _LOG_ODDS_STEP * math.ceil((precision.max_log_odds + END_MARGIN) / _LOG_ODDS_STEP),
        )
        for life in every:
            periodic_horizon(life, self._needed.max_log_odds, self._horizon)
        # Sums have jumps inside if any life has, or if one has atoms at both ends.
        is_warm_or_unlike = store.is_warm or len(lives) > 1
        sums_jump = any(has_jumps(life) or life._atoms().size > 1 for life in every)
        sums_jump |= store.is_warm and has_later_atoms
        times = None
        if is_warm_or_unlike or sums_jump:
            reach = self._needed.max_log_odds + _ATOM_MARGIN
            times = FailureTimes(lives, store, reach, self._horizon)
        self._curves = {life: self._curve_of(life) for life in dict.fromkeys(every)}
        curves = [self._curves[life] for life in lives]
        convolution = Convolution(
            precision.max_log_odds,
            is_analytic=all(isinstance(life, Family) for life in every)
            and not (store.is_warm and any(life.support()[0] for life in every)),
            has_jumps=sums_jump,
            dormancy=store.dormancy,
            resolution=self._is_coarse * _RESOLUTION * precision.tolerance**_RESOLUTION_POWER,
        )
        if (shelf := store.shelf_life) is not None:
            points = np.unique(np.concatenate([shelf._atoms(), shelf._kinks(), shelf.support()]))
            tie = TIE if shelf._atoms().any() else 0.0
            convolution.set_shelf_life(*self._curves[shelf], points[points < math.inf], tie)
        self.new = NewPosition(
            list(curves),
            convolution,
            *precision,
            max_lives=max_lives,
            horizon=horizon + self._start,
            is_stepwise=times is not None and times.is_stepwise,
            may_be_level=any(life._atoms().size or life._is_defective() for life in every),
            layout=partial(_layout, times, [axis for axis, _ in curves], store) if times else None,
        )

    def _curve_of(self, life: Distribution) -> LifeCurve:
        return life_curve(life, self._needed, self._horizon)

    def position(self, age: float, life: Distribution | None = None) -> Position:
        """`life` is that of the first unit, if it is not the spares'."""
        life = life or self._life
        if life == self._life and self._is_young(life, age):
            return ShiftedPosition(self.new, age) if age else self.new
        if life == self._life and self._whole_life and age < self._whole_life[1]:
            return AgedPosition(self.new, *self._whole_life[0], False, age)
        if age == STEADY:  # what is left of its life depends on the whole of that
            periodic_horizon(life, self._needed.max_log_odds, math.inf)
        first = remaining_life(life, age)
        return AgedPosition(self.new, *self._curve_of(first), has_jumps(first))

    @cached_property
    def _whole_life(self) -> tuple[LifeCurve, float] | None:
        """Where few digits are needed, a curve that serves for every age up to the one given."""
        life = self._life
        if not self._is_coarse or self._start or life._atoms().size > 1 or has_jumps(life):
            return None
        whole = life_curve(life, WHOLE_LIFE, self._horizon)
        reach = np.array([WHOLE_LIFE.max_log_odds - self._needed.max_log_odds])
        with np.errstate(all="ignore"):
            return whole, float(whole.axis.time(whole.curve.inverse(reach))[0])

    @staticmethod
    def _is_young(life: Distribution, age: float) -> bool:
        """Whether a unit of that age has had no probability of failing."""
        start = life.support()[0]
        return not age or age < start or (age == start < STEADY and start not in life._atoms())

    def age_axis(self, life: Distribution) -> Axis:
        """The axis on which answers are smooth in the age, past the start of that life."""
        if life not in self._curves:
            self._curves[life] = self._curve_of(life)
        return self._curves[life].axis

    def age_ranges(self, ages: list[float], life: Distribution) -> list[AgeRange]:
        """For rising ages, with the members in that order."""
        position = partial(self.position, life=life)
        young = [age for age in ages if age <= life.support()[0]]
        old = ages[len(young) :]
        ranges = [AgeRange(young, position)] if young else []
        if old:
            axis = self.age_axis(life)

            def position_at(u: float) -> Position:
                return position(float(axis.time(np.array([u]))[0]))

            with np.errstate(all="ignore"):
                u = axis.coordinate(Times(np.array(old))) if axis.unit else None
            ranges.append(AgeRange(old, position, u, position_at))
        return ranges


def _layout(
    times: FailureTimes, axes: list[Axis], store: Store, count: int
) -> tuple[Axis, Floats, Floats, Curve | None]:
    """The axis of a sum of `count` lives, its jumps and kinks, and its curve if discrete."""
    points, last = times.at(count), axes[-1]
    if store.is_warm:
        # The unit only sets a scale. An old spare adds little, so the sums grow ever more slowly.
        lives = count if not store.dormancy else min(count, 1 / store.dormancy)
        unit = max(axes[0].unit, last.unit * lives) or max(points.low, 1.0)
        axis = Axis.over(points.low, points.high, unit)
    elif len(axes) > 1:
        in_turn = [*axes[:count], *[last] * (count - len(axes))]
        axis = Axis(*np.cumsum(in_turn, axis=0)[-1].tolist())
    else:
        axis = Axis(count * last.origin, count * last.unit, count * last.end)
    if points.low == points.high:
        return axis._replace(unit=0.0), np.empty((0, 3)), np.empty(0), None
    with np.errstate(all="ignore"):
        curve = steps(axis, points) if points.is_discrete else None
        return (
            axis,
            jump_coordinates(axis, points.atoms),
            kink_coordinates(axis, points.kinks),
            curve,
        )
