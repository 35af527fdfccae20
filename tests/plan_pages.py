"""Plans that are written out and not computed, for the tests of their page."""

import datetime
import math

from outlast._history_plan.records import (
    Bounded,
    FailureFit,
    Forecast,
    PartPlan,
    PlanRecord,
    ServiceCurve,
    Totals,
)
from outlast._report.page.render import Source, plan_page
from outlast._report.values import Fact

HOSTILE_NAMES = [
    "<script>console.log('ran')</script>",
    "\"'><img src=x onerror=console.log('ran')>",
    "</table></svg><!-- &amp; {{ 7 * 7 }}",
    "W" * 300,
]
SHARES = (0.01, 0.1, 0.5, 0.9)
FIT = FailureFit(
    "yes",
    Bounded(2.04, 1.61, 2.57),
    Bounded(324.6, 251.2, 409.9),
    Bounded(886.2, 790.1, 1012.4),
    SHARES,
    tuple(Bounded(age, 0.8 * age, 1.2 * age) for age in (100, 325, 833, 1517)),
    ((200, 0.05), (600, 0.3), (1000, 0.6)),
)
NO_FAILURES = FailureFit(
    "cannot tell",
    None,
    Bounded(math.inf, 420, math.inf),
    Bounded(math.inf, 4000, math.inf),
    SHARES,
    tuple(Bounded(math.inf, age, math.inf) for age in (40, 420, 2800, 9200)),
    (),
)


def part(name, spares, fit=FIT, **changes):
    growth = (Forecast(0, 0, 0, 0), Forecast(180, 6.2, 3, 10), Forecast(365, 12.4, 8, 17))
    figures = {"lead_time": 42, "target": 0.98, "fill_rate": 0.98765, "unit_cost": 95, "on_hand": 3}
    return PartPlan(name, 20, 25, 10, spares=spares, fit=fit, growth=growth, **figures | changes)


PARTS = [
    part("Seal 10", 9, life_limit=700),
    part("Seal 9", 1200, NO_FAILURES, assumptions=("a constant failure rate",)),
    PartPlan("Lost", 0, 0, 0, problem="no unit is in service"),
    *(part(name, 10 + place, warnings=(name,)) for place, name in enumerate(HOSTILE_NAMES)),
]


def plan_of(parts, **changes):
    totals = Totals(1255, 0.9871, 119_225, 1237, 117_515, 0, 0, 0.71)
    curve = ServiceCurve("cost", (0, 5e4, 1e5, 1.5e5), (0, 0.9, 0.99, 0.999), 119_225)
    plan = PlanRecord(tuple(parts), totals, curve, "days", 365, 42, 0.98, None, "€", (), ())
    return plan._replace(**changes)


def page_of(parts, warnings=HOSTILE_NAMES, **changes):
    source = Source("The log", HOSTILE_NAMES[0], [Fact("part", HOSTILE_NAMES[1])])
    period = datetime.date(2021, 1, 4), datetime.date(2025, 12, 31)
    return plan_page(plan_of(parts, **changes), [source], period, warnings, "1.0")
