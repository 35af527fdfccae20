"""`outlast catalog`"""

import argparse
import contextlib
import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from typing import Any

from outlast._catalog.files import CatalogFile
from outlast._catalog.progress import progress_bar
from outlast._cli import file_options
from outlast._cli.option_types import add_option, number
from outlast._data.formats.source import file_name
from outlast._data.formats.writer import write_text
from outlast._lib.parallel import thread_count
from outlast._report.blocks import FactList, Item, Report
from outlast._report.to_text import spelled, to_text
from outlast._report.values import Fact

EXAMPLE = "parts.csv --output sized.csv"


def add_options(parser: argparse.ArgumentParser) -> None:
    add_option(parser, "--output FILE", "a CSV, TSV or XLSX file; CSV on standard output if none")
    where = parser.add_mutually_exclusive_group()
    add_option(where, "--workers N", "threads, or -1 for all cores", type=number, default=1)
    add_option(where, "--scheduler ADDRESS", "run on this Dask cluster")
    columns = f"{file_options.LIFE}, operating, mission or lead_time, spares or target, and "
    columns += "perhaps ages and life_limit"
    file_options.add_for_parts(parser, columns)


def run(options: argparse.Namespace) -> Report:
    try:
        catalog = CatalogFile(options.file, file_options.stated(options))
    except ValueError as error:
        raise ValueError(f"{file_name(options.file)}: {error}") from None
    reading, totals = catalog.sheet.reading, catalog.totals
    output = None if options.output == "-" else options.output
    data: dict[str, Any] = {}
    shows_rows = output is None and sys.stdout.isatty()
    total = catalog.rough_size() if sys.stderr.isatty() and not shows_rows else None
    with _workers(options) as (threads, executor), progress_bar(total) as advance:
        rows = catalog.answered_rows(threads, executor, advance)
        if output is not None:
            catalog.write(output, rows)
        elif options.json:
            names = list(map(str, catalog.headings))
            data["parts"] = [dict(zip(names, map(_plain, row.cells), strict=False)) for row in rows]
        else:
            write_text(sys.stdout.buffer, catalog.with_header(rows), ",", False)
    reading.issue_warnings()
    for message in totals.errors:
        print(f"outlast: error: {spelled(message)}", file=sys.stderr)
    bad = ", of which ", totals.bad_rows, " bad: see the column 'error'"
    facts = [*file_options.facts(reading, "passed on"), Fact("written to", output, "output")]
    data |= {"rows": totals.rows, "bad_rows": totals.bad_rows}
    title = "Rows: ", totals.rows, bad if totals.bad_rows else ""
    items: list[Item] = [FactList(title, facts), data]
    if output is None and not options.json:  # the rows have taken standard output
        print(to_text(items), file=sys.stderr)
        items = []
    return Report(items, status=1 if totals.bad_rows else 0)


def _plain(cell: object) -> object:
    return cell if cell is None or isinstance(cell, str | int | float) else str(cell)


@contextlib.contextmanager
def _workers(options: argparse.Namespace) -> Iterator[tuple[int, Executor | None]]:
    if options.scheduler is None:
        yield thread_count(options.workers), None
        return
    try:
        import distributed
    except ImportError:
        raise ImportError("--scheduler needs Dask's distributed package, the dask extra") from None
    dask: Any = distributed
    if not options.scheduler.strip():  # Dask would start a cluster of its own
        raise ValueError("--scheduler must be an address, such as tcp://localhost:8786")
    try:
        client = dask.Client(options.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"no Dask scheduler answers at {options.scheduler!r}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            print("outlast: waiting for the cluster's first worker", file=sys.stderr)
        try:
            yield max(threads, 4), client.get_executor(pure=False)
        except (dask.KilledWorker, CancelledError) as error:
            raise OSError(f"the cluster did not finish a chunk: {error!r}") from None
