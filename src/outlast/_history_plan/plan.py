"""`plan_stock`, and the `Plan` that it gives."""

import datetime
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from outlast._data.history.history import History
from outlast._data.history.reader import read_history
from outlast._data.parts.store import read_store_table
from outlast._data.sheets.numerals import read_numeral, value_of
from outlast._data.sheets.options import Options
from outlast._data.units import Unit, converted, unit_or_unknown
from outlast._history_plan.planner import plan_histories, unit_of
from outlast._history_plan.records import Bounded, PartPlan, PlanRecord
from outlast._history_plan.words import counted
from outlast._lib import arguments as check
from outlast._lib.errors import DataWarning, warn_at_caller
from outlast._lib.value import Value

Cell = str | int | float | None
_MAX_WARNED_PARTS = 10
_OF_TABLE = ("unit_cost", "cost", "on_hand", "buy", "buy_cost", "surplus", "surplus_cost")


class Plan(Value):
    """The stock to hold of each part, as `plan_stock` gives it.

    `plan[name]` is one part's row, as a dict. Iterating gives all rows, so `pandas.DataFrame(plan)`
    and `polars.DataFrame(list(plan))` are the whole table. A figure that is not known is None.

    Attributes
    ----------
    columns : tuple of str
        The keys of a row; the manual's page on plans describes them.
    rows : tuple of tuple
        The values of each part, in that order.
    fill_rate : float or None
        The share of all removals, of any part, that find a spare.
    cost, buy_cost : float or None
        The price of all the stock to hold, and of what must be bought for it.
    unit : str
        That of all times.
    horizon : float
        The time that the forecasts cover.
    assumptions, warnings : tuple of str
        Those of the plan as a whole. Each row has its own too.

    Examples
    --------
    >>> import outlast as ol
    >>> log = {"seal": ol.History([310, 365, 122, 280, 240], ages=[40, 200, 90])}
    >>> plan = ol.plan_stock(log, lead_time="6 weeks", fill_rate=0.95)
    >>> plan
    <Plan: 1 part, 2 spares>
    >>> [(row["name"], row["failures"], row["wears_out"]) for row in plan]
    [('seal', 5, 'yes')]
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    fill_rate: float | None
    cost: float | None
    buy_cost: float | None
    unit: str
    horizon: float
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        *,
        columns: tuple[str, ...],
        rows: tuple[tuple[Cell, ...], ...],
        fill_rate: float | None,
        cost: float | None,
        buy_cost: float | None,
        unit: str,
        horizon: float,
        assumptions: tuple[str, ...],
        warnings: tuple[str, ...],
    ) -> None:
        self._set(columns=columns, rows=rows, fill_rate=fill_rate, cost=cost, buy_cost=buy_cost)
        self._set(unit=unit, horizon=horizon, assumptions=assumptions, warnings=warnings)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: object) -> bool:
        return any(row[0] == name for row in self.rows)

    def __getitem__(self, name: str) -> dict[str, Any]:
        for row in self.rows:
            if row[0] == name:
                return dict(zip(self.columns, row, strict=True))
        raise KeyError(name)

    def __repr__(self) -> str:
        spares = sum(row["spares"] or 0 for row in self)
        return f"<Plan: {counted(len(self), 'part')}, {counted(spares, 'spare')}>"

    def _arguments(self) -> dict[str, Any]:
        return dict(vars(self))


def plan_stock(
    log: Any,
    *,
    lead_time: float | str | datetime.timedelta | None = None,
    fill_rate: float | None = None,
    parts: Any = None,
    budget: float | None = None,
    horizon: float | str | datetime.timedelta | None = None,
    workers: int = 1,
    progress: Callable[[int], object] | None = None,
    **options: Any,
) -> Plan:
    """From a maintenance log to each part's life, the stock to hold, and the removals to expect.

    The stock is that of `stock_needed` for the posterior of all removals, under a fixed replacement
    age if the log shows one. It is raised where removals come in batches, or where the units' ages
    bring a wave of them within the horizon. A part with no answer says why under "problem", and
    does not stop the others.

    Parameters
    ----------
    log : path, DataFrame, or dict of str to History
        A log as `read_history` reads it, or what that returns.
    lead_time : float, str or timedelta, optional
        The time from an order to its arrival, for parts with none of their own. A number is in the
        unit of the histories, which is days by default; text is as in "6 weeks".
    fill_rate : float, optional
        The least share of each part's removals that must find a spare.
    parts : path, DataFrame or dict of columns, optional
        A row for each part, with its name and any of: cost, lead time, on hand, in service, life
        limit and fill rate.
    budget : float, optional
        The most to spend beside the stock on hand. It buys the best fill rate over all removals,
        whatever `fill_rate` is; that then sets only what is "needed" and what is surplus.
    horizon : float, str or timedelta, optional
        The time that the forecast covers; a year by default.
    workers : int, default 1
        The number of processes, or -1 for one on each core. The plan does not depend on it. With
        more than 1, a script must make the call under ``if __name__ == "__main__"``.
    progress : callable, optional
        Is called with 1 for each part of the log, once it is planned.
    **options
        Those of `read_history`, such as `as_of` and `dayfirst`.

    Returns
    -------
    Plan
        A row for each part, and the totals.

    Warns
    -----
    DataWarning
        Of what is doubtful in the log or the table, and of parts whose rows have warnings.

    See Also
    --------
    read_history : The lives that a log shows.
    Stock : The model of the store.

    Examples
    --------
    >>> import outlast as ol
    >>> log = {
    ...     "seal": ol.History([310, 365, 122, 280, 240], ages=[40, 200, 90]),
    ...     "motor": ol.History([], ages=[1300, 1300, 1300]),
    ... }
    >>> parts = {"part": ["seal", "motor"], "cost": [40, 2500], "on hand": [1, 2]}
    >>> plan = ol.plan_stock(log, lead_time="6 weeks", fill_rate=0.95, parts=parts)
    >>> [(row["name"], row["spares"], row["buy"], row["surplus"]) for row in plan]
    [('seal', 2, 1, 0), ('motor', 1, 0, 1)]
    """
    if progress is not None and not callable(progress):
        raise TypeError(check.refusal("progress", "a function", progress))
    histories = _histories(log, options)
    unit, table = unit_of(histories), None
    lead_time, horizon = _time("lead_time", lead_time, unit), _time("horizon", horizon, unit)
    if parts is not None:
        stated = Options(unit=unit if "unit" in options else None)
        table = read_store_table(parts, stated, unit, histories)
        table.reading.issue_warnings("parts: ")
    record = plan_histories(
        histories,
        lead_time=lead_time,
        fill_rate=fill_rate,
        table=table,
        budget=budget,
        horizon=horizon,
        workers=workers,
        progress=progress,
    )
    for message in (*record.warnings, *part_warnings(record)):
        warn_at_caller(message, DataWarning)
    columns, totals = plan_columns(record), record.totals
    return Plan(
        columns=tuple(columns),
        rows=tuple(zip(*columns.values(), strict=True)),
        fill_rate=totals.fill_rate,
        cost=totals.cost,
        buy_cost=totals.buy_cost,
        unit=record.unit,
        horizon=record.horizon,
        assumptions=(*record.assumptions, *(table.reading.assumed if table else ())),
        warnings=(*record.warnings, *(table.reading.warnings if table else ())),
    )


def plan_columns(record: PlanRecord) -> dict[str, list[Cell]]:
    """The plan as a table, without the columns of costs and stock that no part has."""
    rows = list(map(_row, record.parts))
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    unused = {name for name in _OF_TABLE if all(x is None for x in columns[name])}
    unused |= {"needed"} if record.budget is None else set()
    return {name: column for name, column in columns.items() if name not in unused}


def _row(part: PartPlan) -> dict[str, Cell]:
    def own(*names: str) -> dict[str, Cell]:
        return {name: getattr(part, name) for name in names}

    row = own("name", "spares", "fill_rate", "needed", *_OF_TABLE, "lead_time")
    row |= own("in_service", "failures", "removals", "life_limit")
    for name in "mean", "low", "high":
        row[f"forecast_{name}"] = getattr(part.forecast, name, None)
    row["wears_out"] = part.fit.wears_out if part.fit else None
    for name, field in ("shape", "shape"), ("b10", "b10"), ("mean_life", "mean"):
        bounded: Bounded | None = getattr(part.fit, field, None)
        for end, value in zip(("", "_low", "_high"), bounded or [math.inf] * 3, strict=True):
            row[name + end] = value if math.isfinite(value) else None
    notes = {"assumptions": part.assumptions, "warnings": part.warnings}
    return row | {name: ". ".join(texts) for name, texts in notes.items()} | own("problem")


def _histories(log: Any, options: dict[str, Any]) -> Mapping[str, History]:
    if isinstance(log, History):
        log = {"all": log}
    if not (isinstance(log, Mapping) and any(isinstance(x, History) for x in log.values())):
        return read_history(log, **options)
    for name, history in log.items():
        if not (isinstance(name, str) and isinstance(history, History)):
            raise TypeError(check.refusal(f"log[{name!r}]", "a History, named by text", history))
    for name in options:
        raise TypeError(f"{name} is no argument of plan_stock for a log that is already read")
    return log


def _time(name: str, value: object, unit: Unit) -> float | None:
    if isinstance(value, datetime.timedelta):
        return converted(value.total_seconds(), unit_or_unknown("seconds"), unit)
    if not isinstance(value, str):
        return None if value is None else check.non_negative(name, value)
    text = " ".join(value.split())
    numeral, amount = read_numeral(text), value_of(text, ".")
    own = numeral.unit or unit
    if math.isnan(amount) or "," in text or numeral.bound or own.kind != unit.kind:
        raise ValueError(check.refusal(name, "a number, or a time such as '6 weeks'", value))
    return converted(amount, own, unit)


def part_warnings(record: PlanRecord) -> list[str]:
    found = [
        f"part {part.name!r}: {'. '.join(texts)}"
        for part in record.parts
        if (texts := [*filter(None, [part.problem]), *part.warnings])
    ]
    more = len(found) - _MAX_WARNED_PARTS
    rest = f"{more:,} more parts have warnings; see 'warnings' and 'problem' in their rows"
    return found[:_MAX_WARNED_PARTS] + [rest] * (more > 0)
