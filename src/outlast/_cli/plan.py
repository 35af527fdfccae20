"""`outlast plan`"""

import argparse
import datetime
import sys
import warnings
from pathlib import Path

from outlast import __version__
from outlast._catalog.progress import progress_bar
from outlast._cli import file_options, history_options, plan_facts, plan_files, plan_parts
from outlast._cli.messages import without_keywords
from outlast._cli.option_types import (
    Amount,
    add_option,
    amount,
    flag,
    given,
    number,
    probability,
)
from outlast._data.formats.source import file_name
from outlast._data.history.reader import HistoryFile
from outlast._data.parts.store import StoreTable
from outlast._data.sheets.reading import Reading
from outlast._data.units import Unit, converted
from outlast._history_plan.plan import part_warnings
from outlast._history_plan.planner import plan_histories
from outlast._history_plan.records import PlanRecord
from outlast._lib.errors import DataWarning
from outlast._lib.parallel import thread_count
from outlast._report import plan_wording as words
from outlast._report.blocks import FactList, Facts, Group, Item, Report
from outlast._report.values import Fact

EXAMPLE = 'log.xlsx --lead-time "6 weeks" --fill-rate 98% --report plan.html'
_TIMES = ("lead_time", "horizon")


def add_options(parser: argparse.ArgumentParser) -> None:
    text = 'how long an order takes to arrive, such as "6 weeks"; a bare number is in days, or in '
    add_option(parser, "--lead-time TIME", text + "--unit", type=amount)
    text = "the share of each part's removals that should find a spare, such as 98%%"
    add_option(parser, "--fill-rate P", text, type=probability)
    add_option(parser, "--horizon TIME", "how far to forecast; a year by default", type=amount)
    plan_files.add(parser)
    add_option(
        parser, "--workers N", "processes, or -1 for one on each core", type=number, default=1
    )
    plan_parts.add(parser)
    history_options.add_for_history(parser)


def run(options: argparse.Namespace) -> Report:
    _check_options(options)
    plan_files.check_ready(options)
    log = history_options.read(argparse.Namespace(**vars(options) | {"headings": None}))
    table = plan_parts.read(options, log)
    times = {name: _time(name, x, log.unit) for name, x in given(options, *_TIMES).items()}
    with progress_bar(len(log.histories) if sys.stderr.isatty() else None, "parts") as advance:
        plan = plan_histories(
            log.histories,
            table=table,
            workers=options.workers,
            progress=advance,
            **times,
            **given(options, "fill_rate", "budget"),
        )
    plan = plan._replace(assumptions=(*_bare_times(options, log.unit), *plan.assumptions))
    doubts = [*log.reading.warnings, *plan_parts.warnings_of(table), *plan.warnings]
    if options.output is not None:
        plan_files.write_table(options.output, plan)
    if options.report is not None:
        plan_files.write_page(options.report, _page(options, plan, log, table, doubts))
    for text in (*doubts, *part_warnings(plan)):
        warnings.warn(text, DataWarning, stacklevel=1)
    return Report([*plan_facts.decision(plan), *_basis(options, plan, log, table)])


def _check_options(options: argparse.Namespace) -> None:
    """What can be refused without reading the log."""
    thread_count(options.workers)
    plan_parts.check_options(options)
    if options.parts is not None:
        return
    for name, example in (("lead_time", '"6 weeks"'), ("fill_rate", "98%")):
        if getattr(options, name) is None:
            raise ValueError(f"{flag(name)} is required, as in {flag(name)} {example}")


def _time(name: str, typed: Amount, unit: Unit) -> float:
    try:
        return converted(typed.value, typed.unit or unit, unit)
    except ValueError as error:
        raise ValueError(f"{flag(name)} {typed.text!r}: {error}") from None


def _bare_times(options: argparse.Namespace, unit: Unit) -> list[str]:
    bare = ((name, x) for name, x in given(options, *_TIMES).items() if x.unit is None)
    return [f"{flag(name)} {typed.text} is in {unit}" for name, typed in bare]


def _period(log: HistoryFile) -> tuple[datetime.date, datetime.date]:
    epoch = datetime.date(1970, 1, 1)
    return epoch + datetime.timedelta(log.first_date), epoch + datetime.timedelta(log.as_of)


def _reading_facts(reading: Reading) -> Facts:
    """Dates need no unit, and the plan states its own."""
    return [x for x in file_options.facts(reading) if getattr(x, "label", None) != "unit"]


def _log_facts(plan: PlanRecord, log: HistoryFile) -> Facts:
    removals, failures, in_service = (
        sum(getattr(part, name) for part in plan.parts)
        for name in ("removals", "failures", "in_service")
    )
    found = (
        words.failures(failures, removals),
        f", and {words.counted(in_service, 'unit')} in service",
    )
    return [
        Fact("period", " to ".join(map(words.date, _period(log)))),
        Fact("found", found),
        {"as_of": _period(log)[1].isoformat()},
        *_reading_facts(log.reading),
    ]


def _basis(
    options: argparse.Namespace, plan: PlanRecord, log: HistoryFile, table: StoreTable | None
) -> list[Item]:
    items: list[Item] = [FactList(("Log: ", file_name(options.file)), _log_facts(plan, log))]
    if table:
        title = "Table of parts: ", file_name(options.parts)
        items.append(Group("parts_file", [FactList(title, _reading_facts(table.reading))]))
    facts = [Fact("assumed", text) for text in plan.assumptions]
    facts += [Fact("page", options.report), Fact("table", options.output)]
    assumed = {"assumed": [*log.reading.assumed, *plan.assumptions], "unit": plan.unit}
    return [*items, FactList(("Plan, with times in ", plan.unit), facts), assumed]


def _page(
    options: argparse.Namespace,
    plan: PlanRecord,
    log: HistoryFile,
    table: StoreTable | None,
    doubts: list[str],
) -> str:
    from outlast._report.page.render import Source, plan_page  # it loads Jinja2

    # The page is handed on, so it does not tell where the files are kept.
    sources = [Source("The log", Path(file_name(options.file)).name, _log_facts(plan, log))]
    if table:
        name = Path(file_name(options.parts)).name
        sources.append(Source("The table of parts", name, _reading_facts(table.reading)))
    return plan_page(plan, sources, _period(log), list(map(without_keywords, doubts)), __version__)
