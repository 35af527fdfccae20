"""One spell of work of a unit: how long it lasts, and how it ends.

A cycle starts in a state, which says where the other unit is, and ends in an outcome. Arrays
over both have the state first. docs/methods.md gives the formulas.
"""

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, Self

import numpy as np

from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._families.fixed import Fixed
from outlast._lib import arguments as check
from outlast._lib.arrays import EPSILON, Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import Precision

STRATEGIES = ("rigid", "sliding", "economical")
START, REPAIR, MAINTENANCE = STATES = range(3)
# The outcomes REPAIR and MAINTENANCE are the next cycle's state. SKIPPED ends no cycle: it is the
# moment when the other unit is back, after an inspection that was dropped for its absence.
FAILURE, SKIPPED = 0, 3
# Rows of the distributions. The rows REPAIR and MAINTENANCE are those times.
LIFE, INSPECTION = 0, 3


class LogTails(NamedTuple):
    """With a row for each of the four distributions."""

    before: Floats  # P(< t)
    by: Floats  # P(<= t)
    from_on: Floats  # P(>= t)
    after: Floats  # P(> t)


class Term(NamedTuple):
    """The distribution in `row` ends the cycle, if the others allow it, as `log_factor` says."""

    state: int
    outcome: int
    row: int
    log_factor: Floats


@dataclass(frozen=True)
class Cycle:
    """Without inspections, `inspection` and `maintenance` are None."""

    life: Distribution
    repair: Distribution
    inspection: Distribution | None
    maintenance: Distribution | None
    strategy: str

    @classmethod
    def checked(
        cls,
        life: DistributionLike,
        repair: DistributionLike,
        inspection: DistributionLike,
        maintenance: DistributionLike,
        strategy: str,
    ) -> Self:
        strategy = check.one_of("strategy", strategy, STRATEGIES)
        if inspection is not None and maintenance is None:
            raise ValueError("inspection needs maintenance: give the time that an inspection takes")
        if inspection is None and maintenance is not None:
            raise ValueError("maintenance needs inspection: give the time between inspections")
        cycle = cls(
            _regular("life", as_named_distribution("life", life)),
            _duration("repair", repair),
            None if inspection is None else _duration("inspection", inspection),
            None if maintenance is None else _duration("maintenance", maintenance),
            strategy,
        )
        if cycle.life.support()[1] == 0:
            raise ValueError(check.refusal("life", "above 0", cycle.life))
        if cycle.inspection and cycle.maintenance and cycle.inspection.support()[1] == 0:
            if strategy == "rigid":
                raise ValueError(
                    "inspection must be above 0 under the rigid strategy, got 0; to inspect as "
                    'soon as the other unit is back, use strategy="sliding"'
                )
            if cycle.maintenance.support()[1] == 0:
                raise ValueError("inspection and maintenance are both 0, so time would not pass")
        return cycle

    @property
    def distributions(self) -> list[Distribution | None]:
        """By row."""
        return [self.life, self.repair, self.maintenance, self.inspection]

    @property
    def parts(self) -> list[Distribution]:
        return [part for part in self.distributions if part]

    @property
    def heeds_absence(self) -> bool:
        """Whether the other unit's absence can put off an inspection."""
        return self.inspection is not None and self.strategy != "rigid"

    @cached_property
    def longest(self) -> float:
        """No cycle lasts longer."""
        ends = [part.support()[1] if part else math.inf for part in self.distributions]
        life, repair, maintenance, inspection = ends
        if self.strategy == "sliding":
            return min(life, max(inspection, repair, maintenance))
        return life if self._can_skip else min(life, inspection)

    @cached_property
    def _can_skip(self) -> bool:
        if self.strategy != "economical" or not (self.inspection and self.maintenance):
            return False
        longest_absence = max(self.repair.support()[1], self.maintenance.support()[1])
        return self.inspection.support()[0] < longest_absence

    @cached_property
    def breakpoints(self) -> Floats:
        """From 0 to the longest cycle, the times at which a part is known not to be smooth."""
        known = [np.append(part._kinks(), part.support()) for part in self.parts]
        points = np.unique(np.concatenate([[0, self.longest], self.atom_times, *known]))
        return points[points <= self.longest]

    @cached_property
    def atom_times(self) -> Floats:
        points = np.unique(np.concatenate([part._atoms() for part in self.parts]))
        return points[points <= self.longest]

    def log_atoms(self, precision: Precision) -> tuple[Floats, LogTails]:
        """By row, the log of the mass at each of `atom_times`, and the tails there."""
        t = self.atom_times
        both = self.log_tails(Times(np.append(np.nextafter(t, -1), t), precision))[0]
        (before, from_on), (by, after) = both[..., : t.size], both[..., t.size :]
        is_atom = [np.isin(t, part._atoms() if part else []) for part in self.distributions]
        before, from_on = np.where(is_atom, before, by), np.where(is_atom, from_on, after)
        larger, smaller = np.where(by < after, [by, before], [from_on, after])
        masses = np.where(larger > smaller, larger + np.log(-np.expm1(smaller - larger)), -math.inf)
        return masses, LogTails(before, by, from_on, after)

    def log_tails(self, times: Times) -> tuple[Floats, Floats]:
        """The logs of the cdfs and of the sfs, and the known errors of the smaller."""
        logs, errors = np.zeros((2, 4, times.t.size)), np.zeros((4, times.t.size))
        logs[0] = -math.inf
        for row, part in enumerate(self.distributions):
            if part:
                logs[0, row], logs[1, row], error = part._log_tails(times)
                errors[row] = 0 if error is None else error
        return logs, errors

    def log_densities(self, times: Times) -> tuple[Floats, Floats]:
        """Of the distributions that can end a cycle, with their known errors."""
        logs, errors = np.full((4, times.t.size), -math.inf), np.zeros((4, times.t.size))
        for row, part in enumerate(self.distributions):
            can_end = self.heeds_absence or row in (LIFE, INSPECTION)
            if part and can_end and not isinstance(part, Fixed):
                logs[row], error = part._log_density(times)
                if error is not None:
                    errors[row] = np.where(logs[row] > -math.inf, np.nan_to_num(error), 0.0)
        return logs, errors

    def terms(self, tails: LogTails, log_atoms: Floats | None = None) -> list[Term]:
        """All ways to end a cycle, but for a life that ends after a skipped inspection.

        Work that ends with the cycle counts as done, and a unit that fails at its inspection has
        failed. `log_atoms` is given at atoms, where such ties have a probability.
        """
        working, due = tails.after[LIFE], tails.from_on[INSPECTION]
        overdue = tails.before[INSPECTION]
        found = [Term(START, REPAIR, LIFE, due)]
        if self.inspection is None:
            back, away = tails.by[REPAIR], tails.after[REPAIR]
            return [*found, Term(REPAIR, REPAIR, LIFE, back), Term(REPAIR, FAILURE, LIFE, away)]
        found.append(Term(START, MAINTENANCE, INSPECTION, working))
        for state in (REPAIR, MAINTENANCE):
            back, away = tails.by[state], tails.after[state]
            found.append(Term(state, REPAIR, LIFE, due + back))
            found.append(Term(state, MAINTENANCE, INSPECTION, working + back))
            if self.strategy == "rigid":
                found.append(Term(state, FAILURE, LIFE, due + away))
                found.append(Term(state, FAILURE, INSPECTION, working + away))
                continue
            found.append(Term(state, FAILURE, LIFE, away))
            if self.strategy == "economical":
                found.append(Term(state, SKIPPED, state, overdue))
                continue
            found.append(Term(state, MAINTENANCE, state, working + overdue))
            if log_atoms is not None:
                found.append(Term(state, REPAIR, LIFE, log_atoms[state] + overdue))
        return found

    def cusp_steepness(self, scale: float, precision: Precision) -> float:
        """The largest 1/|2^a - 1| of a density that sets out from a breakpoint b like (t - b)^a.

        It is the change from b to b + h over that from b + h to b + 2h, for an h far below `scale`.
        That h is some 500 floats, and a rise of under a millionth is taken for noise.
        """
        points = self.breakpoints[self.breakpoints < math.inf]
        t = points + np.arange(3)[:, None] * (1e-13 * np.maximum(points, scale))
        logs = self.log_densities(Times(t.ravel(), precision))[0].reshape(4, *t.shape)
        first, last = np.expm1(logs[:, 0] - logs[:, 1]), np.expm1(logs[:, 2] - logs[:, 1])
        rises = np.where(first == math.inf, 1, -first)
        return float((rises / np.maximum(np.abs(last), EPSILON))[rises > 1e-6].max(initial=1))

    def log_outlasting(self, log_sfs: Floats) -> Floats:
        """At most this log probability that a cycle lasts past the times with these survivals."""
        put_off = np.minimum(log_sfs[1:].max(axis=0) + math.log(2), 0)  # the later of Y and R
        not_inspected = put_off if self.strategy == "sliding" else log_sfs[INSPECTION]
        logs: Floats = log_sfs[LIFE] + (0 if self._can_skip else not_inspected)
        return logs


def alpha_of(probabilities: Floats) -> float:
    """From the probabilities by state and outcome. Janjić's formula, rid of its cancellation.

    With p_ij the probability of passing from state i to j, and q_i that of failing from i, it is
    p12 q2 + p21 q1 + q1 q2.
    """
    (_, _, _), (q1, _, p12), (q2, p21, _) = probabilities.tolist()
    has_maintenance = probabilities[MAINTENANCE].any()
    return float(p12 * q2 + p21 * q1 + q1 * q2 if has_maintenance else q1)


def _duration(name: str, value: DistributionLike) -> Distribution:
    check.bare(name, value)
    if isinstance(value, numbers.Real | Decimal) or getattr(value, "shape", None) == ():
        return Fixed(check.non_negative(name, value))
    return _regular(name, as_named_distribution(name, value))


def _regular(name: str, distribution: Distribution) -> Distribution:
    if distribution._is_defective() or distribution._periods():
        what = "may never end" if distribution._is_defective() else "repeats with a fixed period"
        raise ValueError(
            f"{name} {what}, which a RepairablePair cannot take: {distribution._brief()}"
        )
    return distribution
