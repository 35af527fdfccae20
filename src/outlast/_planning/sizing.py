"""How many spares a mission needs."""

import math
from collections.abc import Iterable

from outlast._core.adapters import DistributionLike
from outlast._lib import arguments as check
from outlast._renewal.mission import LOG_ODDS_TIE, TARGET_MARGIN, Mission
from outlast._renewal.positions import Positions


def checked_mission(
    life: object,
    operating: object,
    ages: object,
    switch: object,
    duration: object,
    max_log_odds: float,
) -> Mission:
    return Mission(
        Positions.checked(life, operating, ages, "operating"),
        check.non_negative("mission", duration),
        check.probability("switch", switch),
        max_log_odds,
    )


def target_log_odds(reliability: object, risk: object) -> float:
    """The largest log-odds of failure that meet the target."""
    if (reliability is None) == (risk is None):
        raise ValueError(
            f"give exactly one of reliability and risk, got reliability={reliability!r} and "
            f"risk={risk!r}"
        )
    if risk is not None:
        probability = check.open_probability("risk", risk)
        return math.log(probability) - math.log1p(-probability) + LOG_ODDS_TIE
    probability = check.open_probability("reliability", reliability)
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
    ages: float | Iterable[float] | None = None,
    switch: float = 1.0,
) -> int:
    """The least number of spares with which a `ColdStandby` system outlives the mission.

    Give either the `reliability` to reach or the `risk` to stay within; a risk can be far
    smaller than the 1e-16 that a reliability can show. The other arguments are `ColdStandby`'s.

    Raises:
        ValueError: If failed changeovers put the target out of reach. The message gives the best
            reachable reliability.
    """
    target = target_log_odds(reliability, risk)
    risks = checked_mission(life, operating, ages, switch, mission, abs(target) + TARGET_MARGIN)
    return risks.least_spares(target)
