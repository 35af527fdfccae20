"""Catalogs in memory: a dict of columns, or a DataFrame."""

import contextlib
import math
import numbers
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from decimal import Decimal
from typing import Any

import numpy as np

from outlast import _arguments as check
from outlast._catalog.answers import FIGURES, OUTPUTS
from outlast._catalog.jobs import FIELDS, REQUIRED, Request, request_of
from outlast._catalog.output import output_headings
from outlast._catalog.progress import progress_bar
from outlast._catalog.stream import answered
from outlast._data.headings import places
from outlast._data.layout import Layout
from outlast._data.part_columns import check_no_misspelling, missing_columns
from outlast._data.sheets import Book, Cell, Row, Sheet
from outlast._data.table import Table
from outlast._distributions.adapters import as_named_distribution
from outlast._errors import warn_caller
from outlast._parallel import thread_count

_MOST_EXECUTOR_THREADS = 1024


class _Columns(Table):
    """Cells that are read as a file's are, but need no row number: an error stays in its row."""

    def __init__(self, headings: list[str], columns: list[Any]) -> None:
        found = places(headings, FIELDS)
        if missing := missing_columns(found, REQUIRED):
            raise ValueError(f"table has no column {missing}; it has {headings[:20]}")
        self.spares_place = found.get("spares")
        self._cells = [columns[place].tolist() for place in found.values()]
        sheet, header = Sheet(self._rows), Row(-1, [headings[place] for place in found.values()])
        ranks = {field: rank for rank, field in enumerate(found)}
        super().__init__(Layout(Book([], []), sheet, header, []), ranks, found, ".")
        check_no_misspelling(found, [h for i, h in enumerate(headings) if i not in found.values()])

    def fault(self, row: Row, field: str, problem: object) -> ValueError:
        return ValueError(f"column {self.columns[field]!r}: {problem}")

    def _rows(self) -> Iterator[Row]:
        for number, raw in enumerate(zip(*self._cells, strict=True)):
            yield Row(number, list(map(_cell, raw)), raw)

    def requests(self) -> Iterator[tuple[int, Request]]:
        for row in self._rows():
            given = row.raw[self.places["life"]] if self.cell(row, "life") != "" else ""
            try:
                life = None if isinstance(given, str) else as_named_distribution("life", given)
            except (ValueError, TypeError) as error:
                yield row.number, str(error)
            else:
                yield row.number, request_of(self, row, life)


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return "" if math.isnan(value) else value
    if type(value) is int:
        return value
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return _cell(float(value))
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    return f"<{type(value).__name__}>"


def _array(column: Any) -> Any:
    """Items of mixed kinds stay what they are, where NumPy would turn them all into text."""
    if hasattr(column, "__array__"):
        return np.array(column, subok=True)
    items = list(column)
    kinds = set(map(type, items))
    if kinds <= {int, float} or (len(kinds) == 1 and issubclass(kinds.pop(), str | np.generic)):
        return np.array(items)
    return np.fromiter(items, object, len(items))


def _arrays(table: Mapping[Any, Any]) -> list[Any]:
    given = {name: _array(column) for name, column in table.items() if check.is_sequence(column)}
    shapes = {name: column.shape for name, column in given.items()}
    if len(set(shapes.values())) > 1 or any(len(shape) != 1 for shape in shapes.values()):
        raise ValueError(f"the columns of table must be flat and of one length, got {shapes}")
    (size,) = next(iter(shapes.values()), (1,))
    return [given[name] if name in given else _array([table[name]]).repeat(size) for name in table]


def evaluate_catalog(
    table: Any, *, workers: int = 1, executor: Executor | None = None, progress: bool = False
) -> Any:
    """Size or rate the spares of each part in a table.

    Args:
        table: A dict of columns or a DataFrame, with a row for each part. It has `life` (a
            distribution or its text) or the Weibull `shape` and `scale`; `operating` (1 if
            absent); `mission`; and `spares` or `target`, a reliability, which wins where a row
            has both. In a dict, one value may stand for a whole column.
        workers: A number of threads, or -1 for all cores.
        executor: Any `concurrent.futures` executor, to use in place of threads.
        progress: Whether to show a bar on standard error.

    Returns:
        A new table of the same kind, with `spares`, `reliability`, `risk`, `expected_failures`
        and `error`. A bad row has NaN figures and its message in `error`.
    """
    threads = thread_count(workers)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(check.refusal("executor", "a concurrent.futures executor", executor))
    pandas = sys.modules.get("pandas")
    is_frame = pandas is not None and isinstance(table, pandas.DataFrame)
    if not is_frame and not isinstance(table, Mapping):
        raise TypeError(check.refusal("table", "a dict of columns or a DataFrame", table))
    columns = [column for _, column in table.items()] if is_frame else _arrays(table)
    source = _Columns(list(map(str, table)), columns)
    threads = threads if executor is None else _MOST_EXECUTOR_THREADS
    outputs = _outputs(source, len(columns[0]), threads, executor, progress)
    names = output_headings(list(table), source.spares_place)[: len(columns)]
    if is_frame:
        return table.set_axis(names, axis="columns").assign(**outputs)
    return dict(zip(names, columns, strict=True)) | outputs


def _outputs(
    source: _Columns, size: int, threads: int, executor: Executor | None, progress: bool
) -> dict[str, Any]:
    figures, errors = np.empty((len(FIGURES), size)), np.empty(size, object)
    doubts = []
    chunks = answered(source.requests(), threads, executor)
    with progress_bar(size if progress else None) as advance, contextlib.closing(chunks):
        for rows, answers in chunks:
            figures[:, rows], errors[rows] = answers.figures.T, answers.errors
            doubts += [f"row {rows[place]}: {message}" for place, message in answers.warnings]
            advance(len(rows))
    for doubt in doubts:
        warn_caller(doubt)
    return dict(zip(OUTPUTS, [*figures, errors], strict=True))
