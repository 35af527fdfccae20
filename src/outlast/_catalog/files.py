"""Catalogs in files, which stream from the reader to the writer."""

import contextlib
import heapq
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from outlast._catalog.answers import FIGURES
from outlast._catalog.jobs import FIELDS, Request, request_of, use_catalog_columns
from outlast._catalog.output import (
    earlier_fill_rates,
    output_figures,
    output_headings,
    would_lose_spares,
)
from outlast._catalog.stream import answered
from outlast._data.formats.cells import NO_STORED_VALUE, SAVE_AGAIN
from outlast._data.formats.source import FilePath
from outlast._data.formats.text import WIDE_GAP
from outlast._data.formats.writer import write_file
from outlast._data.parts.fields import LIFE_TIMES, SERVICE_TIMES
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.layout import find_by_headings
from outlast._data.sheets.options import Options
from outlast._data.sheets.sheet import BLOCK_CHARACTERS, Sheet
from outlast._lib.atomic import atomic_write
from outlast._lib.errors import warn_caller

_MAX_ERRORS, _MAX_WARNINGS = 20, 1000  # that are shown


@dataclass
class Totals:
    rows: int = 0
    bad_rows: int = 0
    warnings: int = 0
    errors: list[str] = field(default_factory=list)  # the first ones


class SavedRow(NamedTuple):
    number: int
    cells: list[Any]


def _with_commas(row: SavedRow) -> SavedRow:
    cells = [str(cell).replace(".", ",") if type(cell) is float else cell for cell in row.cells]
    return row._replace(cells=cells)


class CatalogFile:
    def __init__(self, path: FilePath, stated: Options) -> None:
        self.sheet = Sheet(find_by_headings(path, FIELDS, stated), stated, is_streamed=True)
        use_catalog_columns(self.sheet, earlier_fill_rates(self.sheet))
        keeps_spares = would_lose_spares(self.sheet)
        self.headings = output_headings(self.sheet.headings, self.sheet, keeps_spares)
        figures = output_figures(self.sheet)
        self._figures = list(map(FIGURES.index, figures))
        self._places = [self.headings.index(name) for name in (*figures, "error")]
        self._path, self.totals, self._has_replaced_cells = path, Totals(), False

    def rough_size(self) -> int:
        """The number of rows, with those that will be skipped. This takes a pass over the file."""
        return sum(rows.size for rows, _ in self.sheet.bodies())

    def answered_rows(
        self, threads: int, executor: Executor | None, advance: Callable[[int], None]
    ) -> Iterator[SavedRow]:
        """The cells as they were saved, with the answers; None for a figure that a row lacks."""
        width = len(self.sheet.headings)
        with contextlib.closing(answered(self._requests(), threads, executor)) as chunks:
            for rows, (figures, errors, messages) in chunks:
                answers = np.ma.masked_where(np.isnan(figures), figures)[:, self._figures].tolist()
                for row, found, error in zip(rows, answers, errors, strict=True):
                    cells, beyond = row.cells[:width], row.cells[width:]
                    cells += [None] * (len(self.headings) - len(cells))
                    if error:
                        found[0] = cells[self._places[0]]
                        self._count_error(row, error)
                    else:
                        found[0] = int(found[0])
                    for place, value in zip(self._places, [*found, error], strict=True):
                        is_same = place >= width or (value or "") == (cells[place] or "")
                        self._has_replaced_cells |= not is_same
                        cells[place] = value
                    yield SavedRow(row.number, [*cells, *beyond] if any(beyond) else cells)
                for place, message in messages:
                    self.totals.warnings += 1
                    if self.totals.warnings <= _MAX_WARNINGS:
                        warn_caller(f"row {rows[place].number}: {message}")
                self.totals.rows += len(rows)
                advance(len(rows))
        if not self.totals.rows:
            self.sheet.reading.warn("the table has no rows")
        if self.totals.warnings > _MAX_WARNINGS:
            warn_caller(f"there are {self.totals.warnings:,} such warnings in all")

    def _requests(self) -> Iterator[tuple[SavedRow, Request]]:
        for body, is_end in self.sheet.bodies():
            rows = self.sheet.selected(self.sheet.data_of(body, is_end))
            self.sheet.warn_of_hidden_rows(rows)
            parts = PartRows(self.sheet, rows)
            saved = map(SavedRow, rows.numbers.tolist(), rows.block.saved())
            for index, row in enumerate(saved):
                if NO_STORED_VALUE in row.cells:
                    problem = f"a formula with no stored value is passed on as {NO_STORED_VALUE}"
                    self.sheet.reading.warn(f"{problem}; {SAVE_AGAIN}")
                yield row, request_of(parts, index)

    def _count_error(self, row: SavedRow, error: str) -> None:
        self.totals.bad_rows += 1
        if self.totals.bad_rows <= _MAX_ERRORS:
            is_placed = error.startswith(f"row {row.number}")
            self.totals.errors.append(error if is_placed else f"row {row.number}: {error}")

    def with_header(self, rows: Iterator[SavedRow]) -> Iterator[list[Any]]:
        """A row of units is kept where a run on the output would go wrong without it."""
        yield self.headings
        sheet, second_line = self.sheet, self.sheet.layout.second_line
        if second_line:
            columns = next(sheet.bodies())[0].columns
            timed = [sheet.places[f] for f in (*LIFE_TIMES, *SERVICE_TIMES) if f in sheet.places]
            if (
                len({columns[place].heading_unit for place in timed}) > 1
                or "%" in second_line.cells
            ):
                yield second_line.cells
        yield from (row.cells for row in rows)

    def write(self, output: str, rows: Iterator[SavedRow]) -> None:
        """Where the output is the input, it keeps all else that it held."""
        book, source = self.sheet.layout.book, Path(self._path)
        if not (source.is_file() and Path(output).is_file() and source.samefile(output)):
            write_file(output, self.with_header(rows), book.needs_bom)
        elif book.is_xlsx:
            self._write_into_workbook(source, rows)
        elif self.sheet.reading.worksheet is not None:
            raise ValueError("only XLSX and text can be written in place; name another --output")
        else:
            separator = str(self.sheet.layout.grid.separator).replace(WIDE_GAP, "\t")
            rows = map(_with_commas, rows) if self.sheet.has_decimal_commas else rows
            write_file(output, self._among_other_rows(rows), book.needs_bom, separator)

    def _among_other_rows(self, rows: Iterator[SavedRow]) -> Iterator[list[Any]]:
        """Titles, notes, totals and the blank rows between them stay where they were."""
        header = SavedRow(self.sheet.layout.header.number, self.headings)
        done = min(header.number - 1, 0)
        for row in heapq.merge([header], rows, self._saved_rows(), key=attrgetter("number")):
            if row.number > done:
                yield from [[]] * (row.number > done + 1)
                yield row.cells
                done = row.number

    def _saved_rows(self) -> Iterator[SavedRow]:
        for block in self.sheet.layout.grid.blocks(BLOCK_CHARACTERS):
            yield from map(SavedRow, block.numbers.tolist(), block.saved())

    def _write_into_workbook(self, path: Path, rows: Iterator[SavedRow]) -> None:
        from outlast._data.formats import xlsx_edit  # text needs no parser of XML

        data, worksheet = path.read_bytes(), str(self.sheet.reading.worksheet)
        if not self.sheet.layout.header.number:
            raise ValueError(
                "a sheet without a header cannot be written in place; name another --output"
            )
        old = self.sheet.headings
        header = {i: name for i, name in enumerate(self.headings) if old[i : i + 1] != [name]}
        for place in header.keys() & range(len(old)):
            xlsx_edit.refuse_table_heading(data, worksheet, old[place])
        changes = {row.number: {place: row.cells[place] for place in self._places} for row in rows}
        is_stale = self._has_replaced_cells and xlsx_edit.has_formulas(data)
        if is_stale:
            self.sheet.reading.warn(
                "a formula that uses the answers keeps its old value until it is computed again; "
                "Excel does that on opening the file, and LibreOffice on Ctrl+Shift+F9"
            )
        changes[self.sheet.layout.header.number] = dict(header)
        with atomic_write(path) as stream:
            xlsx_edit.write_edited(stream, data, worksheet, changes, recalculate=is_stale)
