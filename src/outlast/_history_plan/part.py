"""Plans one part from its history."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from outlast._data.history.history import History, observation_of
from outlast._data.life_data import LifeData
from outlast._data.parts.store import StoreRow
from outlast._families import Weibull
from outlast._fitting.diagnostics import contradicts
from outlast._fitting.posterior import Posterior
from outlast._history_plan import demand
from outlast._history_plan.failures import (
    MIN_FOR_ANY_SHAPE,
    MIN_FOR_SHAPE,
    USUAL_SHAPES,
    failure_fit,
    weibull_posterior,
)
from outlast._history_plan.forecast import Fleet, Future, found_on_order, simulate_removals
from outlast._history_plan.records import Forecast, PartPlan
from outlast._history_plan.replacement_age import SLIPS, ReplacementAge, find_replacement_age
from outlast._history_plan.risks import (
    fill_rate_at,
    greater_risks,
    least_stock,
    long_run_risks,
    risks_of,
)
from outlast._history_plan.words import counted, duration, rounded
from outlast._lib.arrays import Flags, Floats
from outlast._lib.errors import LimitError, collected_warnings

_USUAL_TARGET = 0.95  # for comparing two curves of risk, where only a budget is given
_RECENT_DAYS = 365  # a whole year, since demand may follow the seasons
_DAY_DIGITS = 6  # so that whole days stay whole through a change of unit
# The share of the positions that a log names: a smaller one is a guess, and a greater one is all.
_MIN_SEEN, _MAX_SEEN = 0.05, 0.9
_MIN_PER_POSITION = 1.5  # removals; with fewer at a constant rate, 4 positions in 10 have none
_MAX_ZEROS = 0.03  # the share of lives of 0 that the rounding of dates may explain
_MAX_DRAWS = 1000  # of the rate, for a test of the recent removals
_MIN_REACHED = 0.3  # the share of units removed by the greatest age seen; less is extrapolation


class Job(NamedTuple):
    history: History
    row: StoreRow  # with the name in the log, and the plan's lead time and target as defaults
    horizon: float
    unit: str
    day: float  # in that unit


class Sized(NamedTuple):
    plan: PartPlan
    risks: Floats | None  # None if the part has no demand, or no answer


def plan_part(job: Job) -> Sized:
    """What goes wrong with a part stays in its `problem`, beside the figures found until then."""
    planner = _Planner(job)
    with collected_warnings() as inaccuracies, np.errstate(all="ignore"):
        try:
            risks = planner.run()
        except (ValueError, ArithmeticError) as error:
            planner.set(problem=str(error))
            risks = None
    warnings = tuple(dict.fromkeys(planner.warnings + inaccuracies))
    planner.set(assumptions=tuple(planner.assumptions), warnings=warnings)
    return Sized(planner.plan, risks)


class _Planner:
    def __init__(self, job: Job) -> None:
        history, row = job.history, job.row
        self._job, self._seen = job, observation_of(history)
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        # The reader makes no life of a removal at the age of 0, but each took a spare.
        zeros = np.repeat([True, False], self._seen.zero_lives)
        self._times = np.append(history.removals.times, np.zeros(zeros.size))
        self._is_removed = np.append(history.removals.failed, np.ones(zeros.size, bool))
        self._is_failure = np.append(history.data.failed, zeros)
        self._unaged_removals = self._seen.unaged_removals - zeros.size
        self._unaged_failures = self._seen.unaged_failures - int(zeros.sum())
        self._zeros = int(np.count_nonzero(self._is_removed & (self._times == 0)))
        self._is_misfit = False  # whether the removals are unlike those of any Weibull life
        self._logged = max(history.ages.size, self._seen.positions * self._seen.has_only_replaced)
        self.plan = PartPlan(
            row.name,
            history.data.failures + self._seen.unaged_failures,
            history.removals.failures + self._seen.unaged_removals,
            self._logged if row.operating is None else row.operating,
            row.lead_time,
            row.fill_rate,
            unit_cost=row.cost,
            on_hand=row.on_hand,
        )

    def set(self, **figures: object) -> None:
        self.plan = self.plan._replace(**figures)  # type: ignore[arg-type]

    def _time(self, time: float) -> str:
        return duration(time, self._job.unit)

    def run(self) -> Floats | None:
        row = self._job.row
        self._lengthen_lives_of_zero()
        failures = self._posterior(self._is_failure, self._unaged_failures)
        if failures:
            self._describe(failures)
        if not self.plan.in_service:
            self._hold_none()
            return None
        fleet = self._fleet(failures)
        future = self._forecast(fleet)
        if row.lead_time is None:
            raise ValueError("it has no lead time; give one for all parts, or its own in the table")
        risks, rate = long_run_risks(fleet, row.lead_time, row.fill_rate)
        if future and (unsettled := self._unsettled(fleet, future, rate)):
            risks, rate = long_run_risks(unsettled, row.lead_time, row.fill_rate)
        self.set(removal_rate=rate)
        risks = self._with_peaks(risks, future, row.lead_time)
        if future:
            self._compare_with_recent(fleet, future, rate, risks)
        if row.fill_rate is not None:
            needed = least_stock(risks, row.fill_rate)
            self.set(needed=needed, spares=needed, fill_rate=fill_rate_at(risks, needed))
        if row.on_hand is not None:
            self.set(on_hand_fill_rate=fill_rate_at(risks, row.on_hand))
        return risks

    def _lengthen_lives_of_zero(self) -> None:
        """A Weibull life is never 0, but a log's dates are rounded."""
        is_zero = self._is_removed & (self._times == 0)
        if is_zero.any() and self._times.any():
            least = min(self._job.day, float(self._times[self._times > 0].min())) / 2
            self._times = np.where(is_zero, least, self._times)
            self.assumptions.append(
                f"{counted(self._zeros, 'unit')} removed at the age of 0 lasted "
                + self._time(least)
            )

    @property
    def _has_unaged_service(self) -> bool:
        return bool(self._seen.has_only_replaced or self._unaged_removals) and self._seen.span > 0

    def _posterior(self, has_ended: Flags, unaged: int) -> Posterior | None:
        """At a constant rate, ages do not matter, so the time before a first record counts too."""
        count, span = int(has_ended.sum()), self._seen.span
        if count < MIN_FOR_SHAPE and self._has_unaged_service:
            exposure = max(self._logged, self.plan.in_service) * span
            if count + unaged:
                lives = LifeData([exposure / (count + unaged)], counts=count + unaged)
                return Posterior(lives, shape=1.0) if exposure else None
            return Posterior(LifeData([exposure], failed=False), shape=1.0) if exposure else None
        if not self._times.any():
            return None
        return weibull_posterior(LifeData(self._times, failed=has_ended))

    def _describe(self, life: Posterior) -> None:
        self.set(fit=failure_fit(life))
        if life.shape is None and life._warnings_about_range():
            self.warnings.append(
                "the lives are more alike, or more unlike, than any usual Weibull life allows; "
                "check the dates of this part"
            )
        elif life.shape != 1 and contradicts(life.data, life._typical):
            self.warnings.append(
                "the failures come at other ages than the fitted Weibull life says; they may mix "
                "several causes or kinds of unit, so take the figures as rough"
            )
        if life.shape != 1 or self._is_planned().any():  # otherwise the demand's assumption says it
            self._assume_shape(life, "failure")

    def _is_planned(self) -> Flags:
        return self._is_removed & ~self._is_failure

    def _assume_shape(self, life: Posterior, event: str) -> None:
        count = life.data.failures
        few = f"with only {counted(count, event)}" if count else f"with no {event}"
        if life.shape == 1:
            if count >= MIN_FOR_SHAPE:
                few = f"since few of the {count:,} {event}s came at a known age"
            text = f"{few}, the rate is taken as the same at all ages"
            if self._has_unaged_service:
                text += f", and each position as in service for all {self._time(self._seen.span)}"
            if not count:
                text += ", and as if one were about to come (Weibayes)"
        elif count < MIN_FOR_ANY_SHAPE:
            low, high = USUAL_SHAPES
            text = f"{few}, the Weibull shape is taken to lie between {low:g} and {high:g}"
        else:
            return
        if text not in self.assumptions:
            self.assumptions.append(text)

    def _hold_none(self) -> None:
        growth = Forecast(0.0, 0.0, 0, 0), Forecast(self._job.horizon, 0.0, 0, 0)
        self.set(needed=0, spares=0, removal_rate=0.0, growth=growth)
        self.warnings.append(
            "no unit is in service, so no stock is held; if some are, give their number in the "
            "table of parts"
        )

    def _fleet(self, failures: Posterior | None) -> Fleet:
        limit, is_due = self._replacement_age()
        has_ended = self._is_removed & ~is_due
        life = failures
        unaged = self._unaged_failures if limit else self._unaged_removals
        is_same = np.array_equal(has_ended, self._is_failure)
        if not (is_same and unaged == self._unaged_failures):
            life = self._posterior(has_ended, unaged)
        if life is None:
            raise ValueError("the log shows no time in service for it, so nothing tells its life")
        self._is_misfit = self._misfits(life)
        data = life.data
        if (
            self._is_misfit
            and not limit
            and life._typical.mean() > data.times.sum() / data.failures
        ):
            life = Posterior(data, shape=1.0)
            self.assumptions.append(
                "no Weibull life fits the removals, and the best would understate them, so the "
                "stock and the forecast take their rate as the same at all ages"
            )
            return self._fleet_of(life, limit)
        event = "removal" if life is not failures else "failure"
        self._assume_shape(life, f"early {event}" if limit and life is not failures else event)
        oldest = float(self._times.max())
        is_beyond_data = life.shape != 1 and life._typical.cdf(oldest) < _MIN_REACHED
        if is_beyond_data and not (limit and limit.start <= oldest):
            self.assumptions.append(
                f"the fitted life holds past {self._time(oldest)}, the greatest age in the log, "
                "which most units outlast"
            )
        return self._fleet_of(life, limit)

    def _misfits(self, life: Posterior) -> bool:
        """Lives of 0 pull a Weibull shape far down, even where they are too few for the test."""
        if life.data.failures < MIN_FOR_ANY_SHAPE or life.shape == 1:
            return False
        has_zeros = self._zeros > _MAX_ZEROS * life.data.failures
        return has_zeros or contradicts(life.data, life._typical)

    def _fleet_of(self, life: Posterior, limit: ReplacementAge | None) -> Fleet:
        ages, count = np.sort(self._job.history.ages), self.plan.in_service
        if count != self._logged and self._logged:
            self.warnings.append(
                f"the table of parts has {counted(count, 'unit')} in service, and the log "
                f"{self._logged:,}; the table's number was used"
            )
        if self._job.row.operating is None and (unseen := self._unseen_positions(life, limit)):
            count += unseen
            self.warnings.append(
                f"the log names only positions that have had a replacement, and about {unseen:,} "
                "more were allowed for; give the number in service in the table of parts"
            )
        elif self._job.row.operating is None and self._may_lack_positions(limit):
            self.warnings.append(
                f"the log names only {counted(count, 'position')}, most with a single replacement, "
                "so others may have had none and be missing; then the life is longer than shown, "
                "and the forecast may be too low; give the number in service in the table of parts"
            )
        elif count < ages.size:
            ages = ages[((np.arange(count) + 0.5) * (ages.size / count)).astype(int)]
        elif count > ages.size and (life.shape != 1 or limit):
            self.assumptions.append(
                f"{counted(count - ages.size, 'unit')} of unknown age have the ages of a fleet "
                "that is long in service"
            )
        return Fleet(life, limit, ages, count - ages.size)

    def _may_lack_positions(self, limit: ReplacementAge | None) -> bool:
        is_sparse = self.plan.removals < _MIN_PER_POSITION * self._logged
        return self._seen.has_only_replaced and not limit and is_sparse and self._logged > 1

    def _unseen_positions(self, life: Posterior, limit: ReplacementAge | None) -> int:
        """Those with no removal in the log: the fewer of a new fleet's and of a steady one's."""
        span, typical = self._seen.span, life._typical
        if not self._seen.has_only_replaced or life.shape == 1 or limit or not span > 0:
            return 0
        assert isinstance(typical, Weibull)
        steady = scipy.special.gammainc(1 / typical.shape, -typical.logsf(span))
        share = max(float(typical.cdf(span)), float(steady), _MIN_SEEN)
        return round(self._logged * (1 / share - 1)) if share < _MAX_SEEN else 0

    def _replacement_age(self) -> tuple[ReplacementAge | None, Flags]:
        """And which removals were due to one, be it that of the table or that of the log."""
        given, times, is_planned = self._job.row.life_limit, self._times, self._is_planned()
        if is_planned.any():
            limit = find_replacement_age(times[is_planned], times)
        else:  # the log may give no reasons; wear alone makes no cluster so tight
            is_planned = self._is_removed
            limit = find_replacement_age(times[is_planned], times, is_planned=False)
            if limit:
                self.warnings.append(
                    f"removals cluster at the age of {self._time(limit.age)}, but the log has them "
                    "as failures; they were taken as planned for the stock, and as failures for "
                    "the fitted life"
                )
        is_due = is_planned & (times >= (limit.start if limit else math.inf))
        if given and not (limit and abs(limit.age - given) <= SLIPS[1] * given):
            if limit:
                self.warnings.append(
                    f"the log shows replacement at {self._time(limit.age)}, but the table of parts "
                    f"has {self._time(given)}; the table's age was used"
                )
            limit = ReplacementAge.given(given)
            is_due |= self._is_planned() & (times >= limit.start)
        elif limit and given:
            limit = limit._replace(age=given)
        if limit:
            source = "the table of parts says" if given else f"{limit.ages.size:,} were in the log"
            self.assumptions.append(
                f"units are replaced at the age of {self._time(limit.age)}, as {source}"
            )
            self.set(life_limit=limit.age)
            if overdue := int(np.count_nonzero(self._job.history.ages > limit.ages[-1])):
                self.warnings.append(
                    f"the replacement of {counted(overdue, 'unit')} is overdue, and was taken to "
                    "come at once"
                )
        return limit, is_due

    def _forecast(self, fleet: Fleet) -> Future | None:
        try:
            future = simulate_removals(fleet, self._job.horizon, self._job.row.lead_time or 0.0)
        except LimitError as error:
            self.warnings.append(f"there is no forecast, since {error}")
            return None
        self.set(growth=future.growth)
        return future

    def _stock(self, risks: Floats) -> int:
        return least_stock(risks, self._job.row.fill_rate or _USUAL_TARGET)

    def _unsettled(self, fleet: Fleet, future: Future, rate: float) -> Fleet | None:
        """A stand-in at a constant rate, if early failures put that far above the long run's."""
        coming, typical = future.growth[-1].mean / self._job.horizon, fleet.life._typical
        is_early = not fleet.limit and isinstance(typical, Weibull) and typical.shape < 1
        if not (is_early and coming > rate > 0 and demand.differ(coming, rate)):
            return None
        self.assumptions.append(
            "young units fail most, so the stock is sized for the rate until the horizon, which is "
            f"{rounded(coming / rate)} times that of the long run"
        )
        # The shape's doubt makes a hazard as uncertain as a rate from half the failures.
        lives = LifeData([fleet.size / coming], counts=max(fleet.life.data.failures // 2, 1))
        return fleet._replace(life=Posterior(lives, shape=1.0))

    def _with_peaks(self, long_run: Floats, future: Future | None, lead_time: float) -> Floats:
        """The long run's risks, raised to those of the log's batches and of a coming wave."""
        job, risks = self._job, long_run
        dates = -np.round(self._seen.removed_ago / job.day, _DAY_DIGITS)
        steady = f"a steady demand would take {counted(self._stock(long_run), 'spare')}"
        batch = demand.largest_batch(dates, self._seen.span / job.day)
        if batch or (self._is_misfit and dates.size):
            found = found_on_order(dates, round(lead_time / job.day, _DAY_DIGITS))
            # A fleet may have grown, so the earlier batches must not dilute the later ones.
            parts = found, found[found.size // 2 :]
            past = greater_risks(*(risks_of(np.bincount(part)) for part in parts))
            if batch or self._stock(past) > self._stock(risks):
                risks = greater_risks(risks, past)
        if not batch and self._stock(risks) > self._stock(long_run):
            self.assumptions.append("the stock is sized to cover the removals in the log too")
        elif batch:
            self.warnings.append(
                f"removals come in batches of up to {batch:,}, as at a shutdown, so the forecast "
                "is rough and the stock is sized to cover those in the log too"
                + f"; if they are ordered ahead, {steady}"
                * (self._stock(risks) > self._stock(long_run))
            )
        if future and demand.has_wave(future, long_run):
            coming = greater_risks(risks, risks_of(future.on_order))
            if self._stock(coming) > self._stock(risks):
                risks = coming
                self.warnings.append(
                    "the ages of the units in service bring more removals together in the next "
                    f"{self._time(job.horizon)} than in the long run, and the stock is sized for "
                    f"that; {steady}"
                )
        return risks

    def _compare_with_recent(
        self, fleet: Fleet, future: Future, rate: float, risks: Floats
    ) -> None:
        job, seen = self._job, self._seen
        coming = future.growth[-1].mean / job.horizon
        if coming < rate and demand.differ(coming, rate) and fleet.life.shape != 1:
            soon = self._stock(risks_of(future.on_order)) if future.on_order.any() else 0
            if demand.differ(soon + 1, self._stock(risks) + 1):
                self.warnings.append(
                    "the units have yet to reach the ages at which most are removed: the stock is "
                    f"for the long run, with {rounded(rate * job.horizon)} removals in "
                    f"{self._time(job.horizon)}, but until the horizon "
                    f"{counted(max(soon, 1), 'spare')} would do"
                )
        if not seen.span > 0:
            return
        time = min(_RECENT_DAYS * job.day, seen.span / 2)
        count = int(np.count_nonzero(seen.removed_ago < time))
        self.set(recent_removals=count, recent_time=time)
        typical = fleet.life._typical
        dispersion = max(typical.var() / typical.mean() ** 2, 1.0)
        means = future.rates[:_MAX_DRAWS] * (time * rate / future.rates.mean())
        # Ages explain a count that lies between the long run's and the forecast's.
        low, high = sorted([means, means * (coming / rate)], key=np.mean)
        is_more, is_fewer = count > high.mean(), count < low.mean()
        if (is_more or is_fewer) and demand.disagrees(count, high if is_more else low, dispersion):
            cause = (
                "the rate may have risen, and the stock be too low"
                if is_more
                else "the fleet may be young, the rate may have fallen, or the log may have gaps"
            )
            self.warnings.append(
                f"the last {self._time(time)} had {counted(count, 'removal')}, where the stock "
                f"is sized for about {rounded(float(means.mean()))}; {cause}"
            )
