"""Catalogs in memory: a dict of columns, or a DataFrame."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from outlast._catalog.answers import FIGURES
from outlast._catalog.jobs import Request, request_of, use_catalog_columns
from outlast._catalog.output import (
    earlier_fill_rates,
    output_figures,
    output_headings,
    would_lose_spares,
)
from outlast._catalog.progress import progress_bar
from outlast._catalog.stream import answered
from outlast._core.adapters import as_named_distribution
from outlast._data.formats.cells import Cells
from outlast._data.formats.frames import frame_columns, frame_library
from outlast._data.parts.fields import AGE_WORDS
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.layout import frame_layout
from outlast._data.sheets.options import Options, as_list
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import checked_unit, words_of
from outlast._lib import arguments as check
from outlast._lib.errors import warn_caller
from outlast._lib.parallel import thread_count

_MAX_EXECUTOR_THREADS = 1024
_BLOCK = 4096  # rows whose cells are held as Python's objects at a time


def _requests(sheet: Sheet, lives: Any) -> Iterator[tuple[int, Request]]:
    """Cells are read as a file's are, but a life may also be an object."""
    ((rows, _),) = sheet.bodies()
    for start in range(0, rows.size, _BLOCK):
        indexes = np.arange(start, min(start + _BLOCK, rows.size))
        parts = PartRows(sheet, rows.take(indexes))
        for index, row in enumerate(indexes.tolist()):
            given = lives[row] if parts.text(index, "life") else ""
            try:
                life = None if isinstance(given, str) else as_named_distribution("life", given)
            except (ValueError, TypeError) as error:
                yield row, str(error)
            else:
                yield row, request_of(parts, index, life)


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
    for name, column in table.items():
        if check.unit_of(column):  # a mask is an empty cell here, and a duration has its unit
            check.bare(f"the column {name!r}", column)
    given = {name: _array(column) for name, column in table.items() if check.is_sequence(column)}
    shapes = {name: column.shape for name, column in given.items()}
    if len(set(shapes.values())) > 1 or any(len(shape) != 1 for shape in shapes.values()):
        raise ValueError(f"the columns of table must be flat and of one length, got {shapes}")
    (size,) = next(iter(shapes.values()), (1,))
    return [given[name] if name in given else _array([table[name]]).repeat(size) for name in table]


def _with_lists_as_text(name: object, column: Any) -> Any:
    """A cell of ages may be a list, which the reader takes as a file would have it."""
    if column.dtype != object or not AGE_WORDS.meets(words_of(str(name))):
        return column
    cells = ("; ".join(Cells.of(x).texts()) if check.is_sequence(x) else x for x in column)
    return np.fromiter(cells, object, len(column))


def evaluate_catalog(
    table: Any,
    *,
    workers: int = 1,
    executor: Executor | None = None,
    progress: bool = False,
    unit: str | None = None,
    ignore: str | Sequence[str] = (),
) -> Any:
    """Size or rate the spares of each part in a table.

    Parameters
    ----------
    table : dict of columns, or a pandas or polars DataFrame
        A row for each part. It has `life` (a distribution or its text), or the Weibull `shape` and
        `scale`, or `mtbf`; `operating` (1 if absent); `mission` or `lead_time`; and `spares` or
        `target`, which wins where a row has both. A row with a mission is a `ColdStandby` system,
        whose target is its reliability, and may have `ages`: one for all, a list, or "steady". A
        row with only a lead time is a `Stock`, whose target is its fill rate, and may have an
        `order_quantity`. Either may have a `life_limit`, the age at which units are replaced; that
        takes a spare, and counts as a failure. In a dict, one value may stand for a whole column. A
        time may have a unit, in its cell or in its heading.
    workers : int, optional
        A number of threads, or -1 for all cores.
    executor : concurrent.futures.Executor, optional
        To use in place of threads.
    progress : bool, optional
        Whether to show a bar on standard error.
    unit : str, optional
        The unit of the times that have none, such as "hours".
    ignore : str or list of str, optional
        Columns that only pass through, and should draw no warning.

    Returns
    -------
    dict or DataFrame
        A new table of the same kind, with `spares`, `risk` and `error`; for missions, `reliability`
        and `expected_failures`; and for lead times, `fill_rate`, `backorders` and `availability`.
        A figure that does not apply to a row is NaN. So are all of a bad row, which has its message
        in `error`. Spares that an answer would replace are kept as `input_spares`.

    Warns
    -----
    DataWarning
        For a column or a missing unit that may change the answers.

    Examples
    --------
    >>> import outlast as ol
    >>> parts = {"shape": [2.2, 1.4], "scale (h)": [12000, 6000], "operating": [4, 8]}
    >>> ol.evaluate_catalog(parts | {"mission": "52 weeks", "target": "99%"})["spares"].tolist()
    [4.0, 18.0]
    >>> store = ol.evaluate_catalog(parts | {"lead_time": "6 weeks", "target": "99%"})
    >>> store["spares"].tolist(), store["fill_rate"].round(4).tolist()
    ([3.0, 5.0], [0.999, 0.992])
    """
    threads = thread_count(workers)
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(check.refusal("executor", "a concurrent.futures executor", executor))
    library = frame_library(table)
    if not library and not isinstance(table, Mapping):
        raise TypeError(check.refusal("table", "a dict of columns or a DataFrame", table))
    names, columns = frame_columns(table) if library else (list(table), _arrays(table))
    stated = Options(decimal="point", unit=checked_unit(unit), ignore=as_list(ignore))
    sheet = Sheet(
        frame_layout(names, list(map(_with_lists_as_text, names, columns))),
        stated,
        names_rows=False,
    )
    use_catalog_columns(sheet, earlier_fill_rates(sheet))
    lives = columns[sheet.places["life"]].tolist() if "life" in sheet.places else None
    threads = threads if executor is None else _MAX_EXECUTOR_THREADS
    outputs = _outputs(_requests(sheet, lives), len(columns[0]), threads, executor, progress)
    outputs = {name: outputs[name] for name in (*output_figures(sheet), "error")}
    sheet.reading.issue_warnings()
    keeps_spares = would_lose_spares(sheet, outputs["error"] != "")
    headings = output_headings(names, sheet, keeps_spares)[: len(names)]
    if library == "pandas":
        return table.set_axis(headings, axis="columns").assign(**outputs)
    if library == "polars":
        outputs["error"] = outputs["error"].astype(str)
        return table.rename(dict(zip(names, headings, strict=True))).with_columns(**outputs)
    return dict(zip(headings, columns, strict=True)) | outputs


def _outputs(
    requests: Iterator[tuple[int, Request]],
    size: int,
    threads: int,
    executor: Executor | None,
    progress: bool,
) -> dict[str, Any]:
    figures, errors = np.empty((len(FIGURES), size)), np.empty(size, object)
    messages = []
    chunks = answered(requests, threads, executor)
    with progress_bar(size if progress else None) as advance, contextlib.closing(chunks):
        for rows, answers in chunks:
            figures[:, rows], errors[rows] = answers.figures.T, answers.errors
            messages += [f"row {rows[place]}: {message}" for place, message in answers.warnings]
            advance(len(rows))
    for message in messages:
        warn_caller(message)
    return dict(zip(FIGURES, figures, strict=True)) | {"error": errors}
