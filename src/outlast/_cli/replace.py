"""`outlast replace`"""

import argparse
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._cli import data_options, plot_file, replace_spares
from outlast._cli.option_types import add_option, amount, number
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.errors import DataWarning, collected_warnings
from outlast._planning.replacement.plan import ReplacementPlan, best_replacement, replacement_cost
from outlast._report.blocks import FactList, Facts, FactTable, Item, Report
from outlast._report.pictures.replacement import cost_by_interval
from outlast._report.to_text import spelled
from outlast._report.values import Fact, Formatted, Money, Notation, Number, Value
from outlast._text import parse_distribution

if TYPE_CHECKING:
    from outlast._cli.fitted import Fitted

EXAMPLE = '--life "Weibull(2.5, 1000)" --planned-cost 100 --failure-cost 500 --interval 750'
_ASSUMED = {
    "age": "a unit is replaced by a new one, at once, when it fails or reaches the age",
    "block": "a unit is replaced by a new one, at once, when it fails and at each fixed time",
    "minimal-repair": "a unit is replaced at fixed times; a repair is instant and keeps its age",
}
# By the cost of never replacing, where the long run is too long to mean much.
_NOTES = {
    0: "the hazard falls to 0 at great ages, so never may win only after a very long time; "
    "--plot shows the cost of each interval",
    math.inf: "a unit that is never replaced fails ever more often, so every interval saves 100%",
}
_MIN_SAVING = -1000  # a greater loss is not readable as a percentage
# Of the lives, in steps of 0.01 in log-odds: fine enough for the two digits that are shown.
_SCANNED_SHARES, _SCANNED_DIGITS = 1 / (1 + np.exp(np.arange(20, -20, -0.01))), 2
_MIN_RISE = 1e-7  # of the cost from one of those to the next; less may be its error
_INTERVAL_DIGITS = 6  # as many as are promised


def add_options(parser: argparse.ArgumentParser) -> None:
    text = 'the life of a unit, such as "Weibull(2.5, 1000)"'
    add_option(data_options.add_beside(parser), "--life DISTRIBUTION", text)
    text = "the cost of one planned replacement"
    add_option(parser, "--planned-cost COST", text, type=number, required=True)
    text = "the whole cost of one failure, with the replacement or repair that follows"
    add_option(parser, "--failure-cost COST", text, type=number, required=True)
    parser.add_argument(
        "--policy",
        type=str.lower,
        choices=list(_ASSUMED),
        default="age",
        help="replace at an age (age), or at fixed times, with each failure replaced (block) or "
        "only repaired (minimal-repair) (default: age)",
    )
    text = 'an interval to price beside the best one, such as 750 or "6 months"'
    add_option(parser, "--interval TIME", text, type=amount)
    replace_spares.add_options(parser)
    plot_file.add(parser, "the cost against the interval")


def run(options: argparse.Namespace) -> Report:
    planned_cost = check.positive("--planned-cost", options.planned_cost)
    failure_cost = check.positive("--failure-cost", options.failure_cost)
    fitted, shown = data_options.prepare(options)
    replace_spares.check_options(options)
    life = fitted.distribution if fitted else parse_distribution("--life", options.life)
    given = None if options.interval is None else check.positive("--interval", options.interval)
    terms = {"planned_cost": planned_cost, "failure_cost": failure_cost, "policy": options.policy}
    cost_at = partial(replacement_cost, life, **terms)
    plan, never = best_replacement(life, **terms), cost_at(math.inf)

    formula = shown.formula(life)
    question: Facts = [
        Fact("life", (formula, ", in ", shown.unit) if shown.unit else formula),
        Fact("policy", options.policy, "policy"),
        Fact("planned cost", Money(planned_cost), "planned_cost"),
        Fact("failure cost", Money(failure_cost), "failure_cost"),
        Fact("assumed", _ASSUMED[options.policy], "assumed"),
        Fact("note", _NOTES.get(never)),
    ]
    best = _best_interval(plan, life, shown)
    rows = [_row("best", best, plan.cost_rate, plan.saving, shown)] * (plan.kind == "interval")
    priced = None
    if given is not None:
        rate = cost_at(given)
        saving = 1 - rate / never if never else -math.inf
        priced = {"interval": given, "cost_rate": rate, "saving": saving}
        rows.append(_row("given", shown.given(given), rate, saving, shown))
    rows.append(_row("never", "-", never, 0.0, shown))
    if never == 0:
        _warn_of_local_minimum(life, cost_at, shown)
    if fitted:
        _warn_if_unsupported(fitted, plan, given, isinstance(options.shape, int | float))

    title: Value = "Never replace a unit that works: no interval pays"
    if plan.kind == "interval":
        title = "Replace at the age: " if options.policy == "age" else "Replace every: ", best
    intervals = {"best": plan.interval} if plan.kind == "interval" else {}
    intervals |= ({} if given is None else {"given": given}) | {"never": math.inf}
    items: list[Item] = [
        *data_options.items(fitted),
        vars(plan) | {"never_cost_rate": never, "given": priced, "life": life, "unit": shown.unit},
        FactList(title, question),
        FactTable("", rows),
        *replace_spares.items(options, life, intervals, shown),
    ]
    return Report(items, partial(cost_by_interval, life, cost_at, plan, given, shown.unit))


def _best_interval(plan: ReplacementPlan, life: Distribution, shown: Notation) -> Value:
    # The cost jumps where the cdf does, so rounding must not cross such a time.
    if (jump := math.nextafter(plan.interval, math.inf)) in life._atoms():
        return "just before ", shown.given(jump)
    return Number(plan.interval, min(shown.digits, _INTERVAL_DIGITS), shown.unit)


def _row(name: str, interval: Value, rate: float, saving: float, shown: Notation) -> Facts:
    facts = [Fact("plan", name), Fact("interval", interval), *shown.rates(rate, "cost")]
    return [*facts, Fact("saving", Formatted(saving, ".1%") if saving > _MIN_SAVING else "-")]


def _warn_of_local_minimum(
    life: Distribution, cost_at: Callable[..., Any], shown: Notation
) -> None:
    """Never replacing may be free only in a long run that no plant lives to see."""
    with collected_warnings():  # the answer does not rest on these costs
        t = life.ppf(life.cdf(math.inf) * _SCANNED_SHARES)
        t = np.unique(t[(t > 0) & (t < math.inf)])
        rates = cost_at(t)
    rises = np.flatnonzero(np.diff(rates) > _MIN_RISE * rates[1:])
    if rises.size and (best := rates[: rises[-1] + 1].argmin()):
        rough = Notation(_SCANNED_DIGITS, shown.unit)
        warnings.warn(
            "never replacing wins only in the very long run: among ordinary intervals, about "
            f"{spelled(rough.amount(t[best]))} is the cheapest, at {rates[best]:.3g} per "
            f"{shown.time_unit}; --interval prices it, and --plot shows the others",
            stacklevel=1,
        )


def _warn_if_unsupported(
    fitted: "Fitted", plan: ReplacementPlan, given: float | None, knows_shape: bool
) -> None:
    low, high = (math.nan, math.nan) if knows_shape else fitted.shape_interval()
    if low <= 1 <= high:
        warnings.warn(
            "the data cannot tell wear-out from none: the 95% interval of the shape, "
            f"{low:.3g} to {high:.3g}, includes 1, at which no planned replacement pays",
            DataWarning,
            stacklevel=1,
        )
    if plan.kind == "interval":
        fitted.warn_if_extrapolated(plan.interval, "the best interval")
    if given is not None:
        fitted.warn_if_extrapolated(given, "--interval")
