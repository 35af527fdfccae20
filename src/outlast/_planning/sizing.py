"""How many spares a mission needs."""

import math
from collections.abc import Iterable

from outlast._core.adapters import DistributionLike
from outlast._lib import arguments as check
from outlast._renewal.averaged_mission import mission_of
from outlast._renewal.mission import LOG_ODDS_TIE, TARGET_MARGIN, Mission
from outlast._renewal.positions import AgesLike, Positions
from outlast._renewal.uncertain_positions import checked_positions


def checked_mission(
    life: object,
    operating: object,
    ages: object,
    switch: object,
    duration: object,
    max_log_odds: float,
    **options: object,
) -> Mission:
    """`options` are the keywords of `Positions.checked`."""
    positions = checked_positions(life, operating, ages, "operating", **options)
    duration, switch = check.non_negative("mission", duration), check.probability("switch", switch)
    if switch < 1 and isinstance(positions, Positions) and positions.store.is_warm:
        raise ValueError(f"switch must be 1 with dormancy or shelf_life, got {switch:g}")
    return mission_of(positions, duration, switch, max_log_odds)


def target_log_odds(reliability: object, risk: object) -> float:
    """The largest log-odds of failure that meet the target."""
    if check.exactly_one(reliability=reliability, risk=risk) == "risk":
        return log_odds_of_target(check.open_probability("risk", risk), is_risk=True)
    return log_odds_of_target(check.open_probability("reliability", reliability), is_risk=False)


def log_odds_of_target(probability: float, *, is_risk: bool) -> float:
    if is_risk:
        return math.log(probability) - math.log1p(-probability) + LOG_ODDS_TIE
    # A reliability that rounds to the target meets it.
    max_risk = 1 - probability + math.ulp(probability) / 2
    return math.log(max_risk) - math.log(probability) + LOG_ODDS_TIE


def spares_needed(
    life: DistributionLike | Iterable[DistributionLike],
    *,
    operating: int | None = None,
    mission: float,
    reliability: float | None = None,
    risk: float | None = None,
    ages: AgesLike = None,
    switch: float = 1.0,
    spare_life: DistributionLike | None = None,
    life_limit: float | None = None,
    dormancy: float | None = None,
    shelf_life: DistributionLike | None = None,
) -> int:
    """The least number of spares with which a standby system outlives a mission.

    The store is not resupplied during the mission. Give one of `reliability` and `risk`. A number
    of spares that misses the target only by rounding is taken to meet it.

    Parameters
    ----------
    life : Distribution or list of Distribution
        The life of a new unit, or a list with one for each position. A spare takes the life of the
        position that it fills. Each may be anything that `as_distribution` takes. With a
        `Posterior` for all, the answer is averaged over the life that they share.
    operating : int, optional
        The number of positions, each with one unit in service. By default it is the length of
        `life` or `ages`, or else 1.
    mission : float
        The length of the mission, in the unit of the life.
    reliability : float, optional
        The least probability of outliving the mission.
    risk : float, optional
        The largest probability of failing within it. A risk can be far smaller than the 1e-16 that
        a reliability can show.
    ages : float or list of float or "steady", optional
        The age of each unit in service at time 0, or one age for all. By default they are new.
        "steady" is a fleet long in service, whose ages are not known; it needs a finite mean life.
    switch : float, default 1
        The probability that one changeover works. A failed one ends the system.
    spare_life : Distribution, optional
        The life of a spare, where that is not the life of the first units.
    life_limit : float, optional
        The age at which a unit is replaced if it has not failed, which takes a spare. A unit whose
        age is already that or more is replaced at time 0.
    dormancy : float, optional
        A waiting spare ages at this share of the working pace, as in `WarmStandby`.
    shelf_life : Distribution, optional
        A waiting spare dies by this distribution. Give at most one of these two, and neither with
        a `switch` below 1.

    Returns
    -------
    int
        The number of spares.

    Raises
    ------
    ValueError
        If failed changeovers put the target out of reach. The message gives the best reachable
        reliability.
    LimitError
        If more than 200,000 spares are needed, or 2,000 warm ones for each position.

    Warns
    -----
    AccuracyWarning
        If the error of a risk is larger than its distance from the target.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Weibull(2.2, 12_000)
    >>> ol.spares_needed(pump, operating=4, mission=8760, reliability=0.999)
    5
    >>> ol.spares_needed(pump, ages=[0, 4000, 9000, 15_000], mission=8760, risk=1e-9)
    12
    """
    target = target_log_odds(reliability, risk)
    risks = checked_mission(
        life,
        operating,
        ages,
        switch,
        mission,
        abs(target) + TARGET_MARGIN,
        spare_life=spare_life,
        life_limit=life_limit,
        dormancy=dormancy,
        shelf_life=shelf_life,
    )
    return risks.least_spares(target)
