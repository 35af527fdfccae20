"""The long-run cost of replacing a unit at an interval, and the cheapest interval."""

import math
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._planning.replacement.averaged import AveragedPolicy
from outlast._planning.replacement.policies import POLICIES, Policy

# The best interval has a probability of failure near the ratio of the costs, and every distribution
# knows its cdf that far down.
MAX_COST_RATIO = 1e200


@dataclass(frozen=True)
class ReplacementPlan:
    """When to replace a unit that still works, and what that costs. `best_replacement` makes it.

    Attributes
    ----------
    kind : {"interval", "never"}
        "never" means that no planned replacement pays.
    interval : float
        The age at replacement, or the time between planned replacements; `inf` for "never".
    cost_rate : float
        The long-run cost in a unit of time.
    saving : float
        The share of the cost of never replacing that the plan saves. It is 0 for "never", and 1 if
        never replacing costs infinitely much.

    Examples
    --------
    >>> import outlast as ol
    >>> ol.best_replacement(ol.Exponential(1000), planned_cost=1, failure_cost=5)
    ReplacementPlan(kind='never', interval=inf, cost_rate=0.005, saving=0.0)
    """

    kind: Literal["interval", "never"]
    interval: float
    cost_rate: float
    saving: float


@overload
def replacement_cost(
    life: DistributionLike | UncertainLife,
    interval: float,
    *,
    planned_cost: float,
    failure_cost: float,
    policy: str = "age",
) -> float: ...
@overload
def replacement_cost(
    life: DistributionLike | UncertainLife,
    interval: ArrayLike,
    *,
    planned_cost: float,
    failure_cost: float,
    policy: str = "age",
) -> Any: ...
def replacement_cost(
    life: DistributionLike | UncertainLife,
    interval: ArrayLike,
    *,
    planned_cost: float,
    failure_cost: float,
    policy: str = "age",
) -> float | Floats:
    """The long-run cost in a unit of time, if a unit is replaced at an interval T.

    With p the planned cost, c the failure cost, and M the renewal function, the policies are:

    - "age": replace a unit at the age T, or when it fails. The rate is
      (p sf(T) + c cdf(T)) / (the integral of sf from 0 to T).
    - "block": replace it at the times T, 2T, ... whatever its age, and when it fails. The rate is
      (p + c M(T)) / T.
    - "minimal-repair": replace it at the times T, 2T, ...; a failure is repaired, which leaves the
      age as it was. The rate is (p - c log sf(T)) / T.

    Replacements and repairs take no time, and costs are not discounted. A failure at exactly T
    counts as a failure.

    Parameters
    ----------
    life : Distribution or Posterior
        The life of a new unit. It must have no fixed period, as a pair with a fixed inspection has.
        For "block" it must be one that `RenewalProcess` takes. With a `Posterior` the result is
        the posterior mean of the cost rate, to 1e-6.
    interval : float or array_like
        T, above 0. `inf` means that no unit is replaced before it fails.
    planned_cost : float
        Of one planned replacement, 0 or more.
    failure_cost : float
        The whole cost of one failure, with the replacement or repair that follows it; above 0.
    policy : {"age", "block", "minimal-repair"}, default "age"
        As above.

    Returns
    -------
    float or ndarray
        A float for one interval, and otherwise an array of the same shape. For `inf` it is
        c / mean life; under "minimal-repair" it is c times the limit of the hazard, which may be
        0 or infinite.

    Warns
    -----
    AccuracyWarning
        If a cost may be off by more than 1e-9, or than the life's own promise.

    References
    ----------
    R. E. Barlow and F. Proschan, Mathematical Theory of Reliability, Wiley, 1965.

    Examples
    --------
    >>> import outlast as ol
    >>> life, intervals = ol.Weibull(2.5, 1000), [250, 500, float("inf")]
    >>> ol.replacement_cost(life, intervals, planned_cost=100, failure_cost=500).round(3)
    array([0.453, 0.346, 0.564])
    """
    planned_cost = check.non_negative("planned_cost", planned_cost)
    failure_cost = check.positive("failure_cost", failure_cost)
    model = _policy(life, planned_cost, failure_cost, policy)
    intervals = check.real_array("interval", interval)
    t = intervals.ravel()
    if (wrong := t[~(t > 0)]).size:
        raise ValueError(check.refusal("interval", "a time above 0, or inf for never", wrong[0]))
    rates, is_finite = np.empty(t.size), t < math.inf
    with np.errstate(all="ignore"):
        if not is_finite.all():
            rates[~is_finite] = failure_cost * model.failure_rate
        if is_finite.any():
            cost, length, error = model.cycle(t[is_finite])
            rates[is_finite] = _cost_rate(failure_cost, cost, length)
            if error[worst := error.argmax()] > model.rtol:
                what = f"the cost rate of {model.name} at {t[is_finite][worst]:.6g}"
                warn_inaccurate(what, error[worst], model.rtol)
    return rates.reshape(intervals.shape) if intervals.ndim else float(rates[0])


def best_replacement(
    life: DistributionLike | UncertainLife,
    *,
    planned_cost: float,
    failure_cost: float,
    policy: str = "age",
) -> ReplacementPlan:
    """The interval with the least `replacement_cost`, among all intervals.

    "never" wins unless an interval saves more than the error of the costs: 1e-9 of them for most
    lives. If the cost jumps, the best interval may lie just before the jump.

    Parameters
    ----------
    life : Distribution or Posterior
        The life of a new unit, as for `replacement_cost`. With a `Posterior`, the cost rates are
        posterior means, to 1e-6, and the interval is found to 1e-3.
    planned_cost : float
        Of one planned replacement, above 0.
    failure_cost : float
        The whole cost of one failure, with the replacement or repair that follows it; above 0.
    policy : {"age", "block", "minimal-repair"}, default "age"
        See `replacement_cost`.

    Returns
    -------
    ReplacementPlan
        The interval, its cost rate, and what it saves.

    Warns
    -----
    AccuracyWarning
        If the cost may be off by more than 1e-9, or than the life's own promise; or if the cost is
        so flat that the interval may be off by more than 1e-6.

    Examples
    --------
    >>> import outlast as ol
    >>> plan = ol.best_replacement(ol.Weibull(2.5, 1000), planned_cost=100, failure_cost=500)
    >>> print(f"{plan.interval:.3f} {plan.cost_rate:.4f} {plan.saving:.1%}")
    493.047 0.3462 38.6%
    """
    allowed = "a finite number above 0 (if replacing is free, a shorter interval is seldom worse)"
    planned_cost = check.number("planned_cost", planned_cost, allowed, lambda x: 0 < x < math.inf)
    failure_cost = check.positive("failure_cost", failure_cost)
    model = _policy(life, planned_cost, failure_cost, policy)
    with np.errstate(all="ignore"):
        best = model.best()
        if best is None:
            return ReplacementPlan("never", math.inf, failure_cost * model.failure_rate, 0.0)
        cost_rate = float(_cost_rate(failure_cost, np.array(best.cost), np.array(best.length)))
    if best.error > model.rtol:
        warn_inaccurate(f"the least cost rate of {model.name}", best.error, model.rtol)
    elif best.interval_error > model.tolerances.interval:
        what = f"the cost is so flat that the best interval for {model.name}"
        warn_inaccurate(what, best.interval_error, model.tolerances.interval)
    saving = 1 - best.cost / (best.length * model.failure_rate)
    return ReplacementPlan("interval", best.interval, cost_rate, saving)


def _policy(life: object, planned_cost: float, failure_cost: float, policy: object) -> Policy:
    checked = life if isinstance(life, UncertainLife) else _checked_life(life)
    kind = POLICIES[check.one_of("policy", policy, POLICIES)]
    ratio = planned_cost / failure_cost
    if planned_cost and not 1 / MAX_COST_RATIO <= ratio <= MAX_COST_RATIO:
        raise LimitError(
            f"planned_cost is {planned_cost:g} and failure_cost is {failure_cost:g}, which are "
            f"further apart than the limit, a factor of {MAX_COST_RATIO:g}"
        )
    if isinstance(checked, UncertainLife):
        return AveragedPolicy(kind, checked, ratio)
    return kind(checked, ratio)


def _checked_life(given: object) -> Distribution:
    life = as_named_distribution("life", given)
    if life.support()[1] == 0:
        raise ValueError("life must be above 0: Fixed(0) fails endlessly at time 0")
    if periods := life._periods():
        raise ValueError(
            f"life must have no fixed period, got {life._brief()}, which has a jump or a kink in "
            f"every period of {periods[0]:g}; for a pair's own interval, use best_inspection"
        )
    return life


def _cost_rate(failure_cost: float, cost: Floats, length: Floats) -> Floats:
    """failure_cost * cost / length, with no overflow or underflow on the way."""
    (above, above_power), (below, below_power) = np.frexp(cost), np.frexp(length)
    factor, power = math.frexp(failure_cost)
    rate: Floats = np.ldexp(factor * above / below, power + above_power - below_power)
    return rate
