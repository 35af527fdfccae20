"""Catalogs in files, which stream from the reader to the writer."""

import contextlib
import heapq
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from outlast._catalog.answers import OUTPUTS
from outlast._catalog.jobs import FIELDS, REQUIRED, Request, request_of
from outlast._catalog.output import has_spares_beside_target, output_headings
from outlast._catalog.stream import answered
from outlast._data.formats.cells import NO_STORED_VALUE
from outlast._data.formats.source import FilePath
from outlast._data.formats.text import WIDE_GAP
from outlast._data.formats.writer import write_table
from outlast._data.formats.xlsx_edit import has_formulas, refuse_table_heading, write_edited
from outlast._data.parts.columns import use_columns
from outlast._data.parts.fields import LIFE_TIMES
from outlast._data.parts.rows import PartRows
from outlast._data.tables.layout import find_named_table
from outlast._data.tables.options import Options
from outlast._data.tables.table import BLOCK_CHARACTERS, Table
from outlast._lib.atomic import atomic_write
from outlast._lib.errors import warn_caller

_MAX_SHOWN = 20


@dataclass
class Tally:
    rows: int = 0
    bad_rows: int = 0
    doubts: int = 0
    errors: list[str] = field(default_factory=list)  # the first ones


class SavedRow(NamedTuple):
    number: int
    cells: list[Any]


def _with_commas(row: SavedRow) -> SavedRow:
    cells = [str(cell).replace(".", ",") if type(cell) is float else cell for cell in row.cells]
    return row._replace(cells=cells)


class CatalogFile:
    def __init__(self, path: FilePath, stated: Options) -> None:
        self.table = Table(find_named_table(path, FIELDS, stated), stated, is_streamed=True)
        use_columns(self.table, FIELDS, REQUIRED)
        keeps_spares = has_spares_beside_target(self.table)
        self.headings = output_headings(self.table.headings, self.table, keeps_spares)
        self._places = [self.headings.index(name) for name in OUTPUTS]
        self._path, self.tally, self._has_replaced_cells = path, Tally(), False

    def rough_size(self) -> int:
        """The number of rows, with those that will be skipped. This takes a pass over the file."""
        return sum(rows.size for rows, _ in self.table.bodies())

    def answered_rows(
        self, threads: int, executor: Executor | None, advance: Callable[[int], None]
    ) -> Iterator[SavedRow]:
        """The cells as they were saved, with the answers; None for a bad row's figures."""
        width = len(self.table.headings)
        with contextlib.closing(answered(self._requests(), threads, executor)) as chunks:
            for rows, (figures, errors, doubts) in chunks:
                for row, found, error in zip(rows, figures.tolist(), errors, strict=True):
                    cells, beyond = row.cells[:width], row.cells[width:]
                    cells += [None] * (len(self.headings) - len(cells))
                    if error:
                        found = [cells[self._places[0]], None, None, None]
                        self._count_error(row, error)
                    else:
                        found[0] = int(found[0])
                    for place, value in zip(self._places, [*found, error], strict=True):
                        is_same = place >= width or (value or "") == (cells[place] or "")
                        self._has_replaced_cells |= not is_same
                        cells[place] = value
                    yield SavedRow(row.number, [*cells, *beyond] if any(beyond) else cells)
                for place, message in doubts:
                    self.tally.doubts += 1
                    if self.tally.doubts <= 50 * _MAX_SHOWN:
                        warn_caller(f"row {rows[place].number}: {message}")
                self.tally.rows += len(rows)
                advance(len(rows))
        if not self.tally.rows:
            self.table.reading.doubt("the table has no rows")
        if self.tally.doubts > 50 * _MAX_SHOWN:
            warn_caller(f"there are {self.tally.doubts:,} such warnings in all")

    def _requests(self) -> Iterator[tuple[SavedRow, Request]]:
        for body, is_end in self.table.bodies():
            rows = self.table.selected(self.table.data_of(body, is_end))
            self.table.doubt_hidden_rows(rows)
            parts = PartRows(self.table, rows)
            saved = map(SavedRow, rows.numbers.tolist(), rows.block.saved())
            for index, row in enumerate(saved):
                if NO_STORED_VALUE in row.cells:
                    self.table.reading.doubt(
                        f"a formula with no stored value is passed on as {NO_STORED_VALUE}; open "
                        "the file in a spreadsheet program, and save it again"
                    )
                yield row, request_of(parts, index)

    def _count_error(self, row: SavedRow, error: str) -> None:
        self.tally.bad_rows += 1
        if self.tally.bad_rows <= _MAX_SHOWN:
            is_placed = error.startswith(f"row {row.number}")
            self.tally.errors.append(error if is_placed else f"row {row.number}: {error}")

    def with_header(self, rows: Iterator[SavedRow]) -> Iterator[list[Any]]:
        """A row of units is kept where a run on the output would go wrong without it."""
        yield self.headings
        table, second_line = self.table, self.table.layout.second_line
        if second_line:
            columns = next(table.bodies())[0].columns
            timed = [table.places[f] for f in (*LIFE_TIMES, "mission") if f in table.places]
            if (
                len({columns[place].heading_unit for place in timed}) > 1
                or "%" in second_line.cells
            ):
                yield second_line.cells
        yield from (row.cells for row in rows)

    def write(self, output: str, rows: Iterator[SavedRow]) -> None:
        """Where the output is the input, it keeps all else that it held."""
        book, source = self.table.layout.book, Path(self._path)
        if not (source.is_file() and Path(output).is_file() and source.samefile(output)):
            write_table(output, self.with_header(rows), book.needs_mark)
        elif book.is_xlsx:
            self._write_into_workbook(source, rows)
        elif self.table.reading.sheet is not None:
            raise ValueError("only XLSX and text can be written in place; name another --output")
        else:
            separator = str(self.table.layout.sheet.separator).replace(WIDE_GAP, "\t")
            rows = map(_with_commas, rows) if self.table.has_decimal_commas else rows
            write_table(output, self._among_other_rows(rows), book.needs_mark, separator)

    def _among_other_rows(self, rows: Iterator[SavedRow]) -> Iterator[list[Any]]:
        """Titles, notes, totals and the blank rows between them stay where they were."""
        header = SavedRow(self.table.layout.header.number, self.headings)
        done = min(header.number - 1, 0)
        for row in heapq.merge([header], rows, self._saved_rows(), key=attrgetter("number")):
            if row.number > done:
                yield from [[]] * (row.number > done + 1)
                yield row.cells
                done = row.number

    def _saved_rows(self) -> Iterator[SavedRow]:
        for block in self.table.layout.sheet.blocks(BLOCK_CHARACTERS):
            yield from map(SavedRow, block.numbers.tolist(), block.saved())

    def _write_into_workbook(self, path: Path, rows: Iterator[SavedRow]) -> None:
        data, sheet = path.read_bytes(), str(self.table.reading.sheet)
        if not self.table.layout.header.number:
            raise ValueError(
                "a sheet without a header cannot be written in place; name another --output"
            )
        old = self.table.headings
        header = {i: name for i, name in enumerate(self.headings) if old[i : i + 1] != [name]}
        for place in header.keys() & range(len(old)):
            refuse_table_heading(data, sheet, old[place])
        changes = {row.number: {place: row.cells[place] for place in self._places} for row in rows}
        is_stale = self._has_replaced_cells and has_formulas(data)
        if is_stale:
            self.table.reading.doubt(
                "a formula that uses the answers keeps its old value until it is computed again; "
                "Excel does that on opening the file, and LibreOffice on Ctrl+Shift+F9"
            )
        changes[self.table.layout.header.number] = dict(header)
        with atomic_write(path) as stream:
            write_edited(stream, data, sheet, changes, recalculate=is_stale)
