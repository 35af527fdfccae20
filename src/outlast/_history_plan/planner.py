"""Plans all the parts of a log, with what a table of parts adds."""

import math
import multiprocessing
import signal
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

import numpy as np

from outlast._data.history.history import History, Observation, observation_of, observed
from outlast._data.parts.fields import STOCK_ASSUMPTIONS
from outlast._data.parts.store import StoreRow, StoreTable, name_key
from outlast._data.units import Unit, converted, unit_or_unknown
from outlast._history_plan.part import Job, Sized, plan_part
from outlast._history_plan.records import PartPlan, PlanRecord
from outlast._history_plan.spending import service_curve, totals_of, within_budget
from outlast._history_plan.words import counted, named
from outlast._lib import arguments as check
from outlast._lib.errors import collected_warnings
from outlast._lib.parallel import result_of, thread_count

_DAYS, _YEARS = unit_or_unknown("days"), unit_or_unknown("years")
_PARTS_PER_PROCESS = 16  # fewer are planned in the time that a process takes to start
_ASSUMPTIONS = (
    "each removal, planned or not, takes a spare and orders one, and each new unit is as good as "
    "the last was when new",
    STOCK_ASSUMPTIONS,
)


def unit_of(histories: Mapping[str, History]) -> Unit:
    units = {unit for history in histories.values() if (unit := observation_of(history).unit)}
    if len(units) > 1:
        raise ValueError(f"the histories must be in one unit, got {' and '.join(sorted(units))}")
    return unit_or_unknown(units.pop()) if units else _DAYS


def plan_histories(
    histories: Mapping[str, History],
    *,
    lead_time: float | None = None,
    fill_rate: float | None = None,
    table: StoreTable | None = None,
    budget: float | None = None,
    horizon: float | None = None,
    workers: int = 1,
    progress: Callable[[int], object] | None = None,
) -> PlanRecord:
    """Times are in the histories' unit. Warnings are recorded, and not issued.

    `progress` is called with 1 for each of the histories, once it is planned.
    """
    unit, processes = unit_of(histories), thread_count(workers)
    lead_time = None if lead_time is None else check.non_negative("lead_time", lead_time)
    fill_rate = None if fill_rate is None else check.open_probability("fill_rate", fill_rate)
    budget = None if budget is None else check.non_negative("budget", budget)
    horizon = converted(1.0, _YEARS, unit) if horizon is None else horizon
    horizon, day = check.positive("horizon", horizon), converted(1.0, _DAYS, unit)
    listed = table.rows if table else []
    _check_is_enough(listed, lead_time, fill_rate, budget)
    rows, unlogged, warnings = _matched(list(histories), table)

    def job(history: History, row: StoreRow) -> Job:
        own = lead_time if row.lead_time is None else row.lead_time
        row = row._replace(lead_time=own, fill_rate=row.fill_rate or fill_rate)
        return Job(history, row, horizon, unit.name, day)

    jobs = list(map(job, histories.values(), rows))
    if jobs and not any(x.history.ages.size or x.row.operating is not None for x in jobs):
        raise ValueError(
            "the log shows no unit in service, of any part; add a row for each with no date of "
            "removal, or give their number under 'in service' in a table of parts (--parts)"
        )
    parts = []
    for part in _planned(jobs, processes):
        parts.append(part)
        if progress:
            progress(1)
    unremoved = _never_removed(histories)
    parts += [_unlogged(job(unremoved, row)) for row in unlogged]
    assumptions = list(_ASSUMPTIONS)
    if budget is not None:
        with collected_warnings() as unproved:
            parts = within_budget(parts, budget)
        warnings += unproved
        assumptions.append(
            "the budget buys the best fill rate over all removals, beside the stock on hand, so a "
            "dear part may fall short of its own target and a cheap one may pass it"
        )
    else:
        parts = list(map(_with_target_checked, parts))
    plans = tuple(part.plan for part in parts)
    return PlanRecord(
        plans,
        totals_of(plans),
        service_curve(parts, has_budget=budget is not None),
        unit.name,
        horizon,
        lead_time,
        fill_rate,
        budget,
        table.reading.currency if table else None,
        tuple(assumptions),
        (*warnings, *_left_out(plans, has_budget=budget is not None)),
    )


def _check_is_enough(
    rows: Sequence[StoreRow], lead_time: float | None, fill_rate: float | None, budget: float | None
) -> None:
    table = "in a table of parts (--parts)"
    if lead_time is None and all(row.lead_time is None for row in rows):
        raise ValueError(f"give lead_time (--lead-time), or each part's lead time {table}")
    if budget is not None and not any(row.cost for row in rows):
        raise ValueError(f"budget (--budget) needs each part's cost {table}")
    if fill_rate is None and budget is None and not any(row.fill_rate for row in rows):
        raise ValueError(
            f"give fill_rate (--fill-rate), or budget (--budget), or each part's fill rate {table}"
        )


def _matched(
    names: list[str], table: StoreTable | None
) -> tuple[list[StoreRow], list[StoreRow], list[str]]:
    """A row for each name, the rows that are left, and warnings of both."""
    if table is None:
        return list(map(StoreRow, names)), [], []
    left = {row.name: row for row in table.rows}
    found = {name: left.pop(name) for name in names if name in left}
    keys = {name_key(name): name for name in left}
    uses = Counter(map(name_key, [*left, *(name for name in names if name not in found)]))
    for name in names:
        if name not in found and (key := name_key(name)) in keys and uses[key] == 2:
            found[name] = left.pop(keys.pop(key))._replace(name=name)
    warnings = []
    if missing := [name for name in names if name not in found]:
        count = counted(len(missing), "part")
        warnings.append(f"the table of parts lacks {count} of the log: {named(missing)}")
    if left:
        count = counted(len(left), "part")
        warnings.append(f"the log lacks {count} of the table of parts: {named(list(left))}")
    return [found.get(name, StoreRow(name)) for name in names], list(left.values()), warnings


def _never_removed(histories: Mapping[str, History]) -> History:
    spans = [span for x in histories.values() if (span := observation_of(x).span) > 0]
    seen = Observation(np.empty(0), span=max(spans, default=math.nan), has_only_replaced=True)
    return observed(History([]), seen)


def _unlogged(job: Job) -> Sized:
    row = job.row
    if row.operating is None:
        problem = (
            "the log does not name it; check the name, or, if it was never removed, give its "
            "number in service in the table of parts"
        )
        plan = PartPlan(row.name, 0, 0, 0, row.lead_time, row.fill_rate, problem=problem)
        return Sized(plan._replace(unit_cost=row.cost, on_hand=row.on_hand), None)
    plan, risks = plan_part(job)
    warning = "the log does not name it, so it was taken as never removed; check the name"
    return Sized(plan._replace(warnings=(warning, *plan.warnings)), risks)


def _with_target_checked(part: Sized) -> Sized:
    if part.plan.spares is not None or part.plan.problem:
        return part
    problem = "it has no fill rate; give one for all parts, or its own in the table"
    return Sized(part.plan._replace(problem=problem), None)


def _left_out(plans: Sequence[PartPlan], *, has_budget: bool) -> Iterator[str]:
    if names := [plan.name for plan in plans if plan.spares is None]:
        yield f"the totals leave out {counted(len(names), 'part')} with no answer: {named(names)}"
    names = [plan.name for plan in plans if plan.fill_rate is not None and plan.unit_cost is None]
    if names and any(plan.unit_cost for plan in plans):
        what = "the budget and the costs" if has_budget else "the costs"
        yield f"{what} leave out {counted(len(names), 'part')} with no price: {named(names)}"


def _planned(jobs: Sequence[Job], processes: int) -> Iterator[Sized]:
    """In processes, since most of the time is spent in Python."""
    processes = min(processes, len(jobs) // _PARTS_PER_PROCESS)
    if processes < 2:
        yield from map(plan_part, jobs)
        return
    # Forking is unsafe beside threads. Ctrl-C is for this process, which stops the others.
    context, ignore = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(processes, context, signal.signal, ignore)
    try:
        yield from map(result_of, [pool.submit(plan_part, job) for job in jobs])
    except BrokenExecutor:
        raise OSError(
            "a worker process ended early; a script that gives workers must do so under "
            "if __name__ == '__main__', or else give workers=1"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)
