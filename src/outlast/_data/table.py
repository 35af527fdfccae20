"""Reads the rows and the cells under a table's header."""

import re
import reprlib
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

from outlast._data.headings import is_total, is_unit
from outlast._data.layout import Layout, is_rule
from outlast._data.numerals import Numeral, marks_shown, plain_values, read_numeral
from outlast._data.sheets import WIDE_GAP, Cell, Row
from outlast._sharing import cached_property

_MOST_NOTED_ROWS = 20
_BATCH = 256
_WITH_POINT = re.compile(r"[0-9]+\.(?P<decimals>[0-9]+)")


class Columns(NamedTuple):
    """Rows held by field, which spares memory and the garbage collector."""

    numbers: list[int]
    cells: dict[str, list[Cell]]
    places: Mapping[str, int]

    def row(self, index: int) -> Row:
        cells: list[Cell] = [""] * (max(self.places.values()) + 1)
        for field, place in self.places.items():
            cells[place] = self.cells[field][index]
        return Row(self.numbers[index], cells)


def _batches(rows: Iterator[Row]) -> Iterator[list[Row]]:
    return iter(lambda: list(islice(rows, _BATCH)), [])


class Table:
    """`places` has the column of each field, and `numbers` the fields that hold numbers.

    `mark` is the decimal mark, if the user has stated it.
    """

    def __init__(
        self, layout: Layout, places: Mapping[str, int], numbers: Collection[str], mark: str | None
    ) -> None:
        self.header, self.sheet = layout.header, layout.sheet.name
        self.places, self._layout, self._mark = dict(places), layout, mark
        self._numbers = [field for field in places if field in numbers]
        self.columns = {field: self.title(place) for field, place in places.items()}
        self.unused = [
            text
            for place, text in enumerate(layout.headings)
            if text and place not in places.values()
        ]
        self._notes, self._skipped = list(layout.book.notes), 0
        self._shortest = min((len(row.cells) for row in layout.sample), default=0)
        self._units: dict[str, str] = {}

    @property
    def notes(self) -> list[str]:
        """What was assumed or skipped."""
        more = self._skipped - _MOST_NOTED_ROWS
        return self._notes + [f"{more:,} more rows were skipped for such reasons"] * (more > 0)

    @property
    def needs_mark(self) -> bool:
        return self._layout.book.needs_mark

    def rough_size(self) -> int:
        """The number of rows, with those that will be skipped. This takes a pass over the file."""
        return sum(1 for _ in self._all_rows())

    def title(self, place: int) -> str:
        """A column without a heading goes by its number."""
        cells = self.header.cells
        return str(cells[place]) if place < len(cells) and cells[place] != "" else str(place + 1)

    def rows(self) -> Iterator[Row]:
        """Skipped rows are noted, so go through these only once."""
        for row, reason in self._all_rows():
            if reason:
                self.skip(row, reason)
            else:
                yield row

    def gathered(self) -> Columns:
        """The fields of all rows but totals. This stands in for `rows`."""
        numbers: list[int] = []
        cells: dict[str, list[Cell]] = {field: [] for field in self.places}
        totals: list[Row] = []
        for batch in _batches(self._rows_but_totals(totals)):
            numbers += [row.number for row in batch]
            for field, column in cells.items():
                column += self._column(batch, field)
        # With the cells at hand, the marks need no pass of their own.
        self._marks = {
            field: marks_shown(chain(cells[field], self._column(totals, field)))
            for field in self._numbers
        }
        return Columns(numbers, cells, self.places)

    def _rows_but_totals(self, totals: list[Row]) -> Iterator[Row]:
        for row in self.rows():
            if any(map(is_total, row.cells[:2])):
                self.skip(row, "it is a total")
                totals.append(row)
            else:
                self.check_width(row)
                yield row

    def _column(self, rows: list[Row], field: str) -> list[Cell]:
        place = self.places[field]
        return [row.cells[place] if place < len(row.cells) else "" for row in rows]

    def plain_numbers(self, columns: Columns, field: str) -> list[float]:
        """What `number` gives for the usual spellings, and NaN for any other."""
        shown = self._marks[field]
        mark = self._mark or (next(iter(shown)) if len(shown) == 1 else None)
        return plain_values(columns.cells[field], mark)

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)

    def skip(self, row: Row, reason: str) -> None:
        self._skipped += 1
        if self._skipped <= _MOST_NOTED_ROWS:
            self.note(f"row {row.number} was skipped: {reason}")

    def _all_rows(self) -> Iterator[tuple[Row, str | None]]:
        above, headings = self.header.number, self.header.cells
        for row in self._layout.sheet.rows():
            if row.number <= above:
                continue
            first = row.cells[0]
            is_figure = not isinstance(first, str) or (first[:1].isdigit() and first != "0")
            if is_figure or (
                str(first)[:1].isalpha() and row.number > above + 1 and row.cells != headings
            ):
                yield row, None
            elif not is_rule(row):
                yield row, self._why_not_data(row)

    def _why_not_data(self, row: Row) -> str | None:
        if row.cells == self.header.cells and not all(map(str.isdigit, map(str, row.cells))):
            return "it repeats the headings"
        filled = [str(cell) for cell in row.cells if cell != ""]
        if len(filled) == 1 and filled[0].startswith("# "):
            return "it is a comment"
        if self._layout.sheet.separator == " " and filled[0] == "#":
            return "it is a comment"
        if row.number == self.header.number + 1 and all(map(is_unit, filled)):
            return f"it gives units ({reprlib.repr(' '.join(filled))})"
        return None

    def check_width(self, row: Row) -> None:
        """A separator inside a cell that is not quoted moves the cells after it."""
        separator, width, size = (
            self._layout.sheet.separator,
            len(self.header.cells),
            len(row.cells),
        )
        if size == width or separator is None:
            return
        is_long = size > width and (size > self._shortest or any(row.cells[width:]))
        if is_long or (separator in (" ", WIDE_GAP) and size < width):
            raise ValueError(
                f"row {row.number} has {size} cells under {width} headings; put a cell that "
                f"holds {separator!r}, or is empty, in quotation marks"
            )

    def cell(self, row: Row, field: str) -> Cell:
        """Empty text where the row or the table has none."""
        try:
            return row.cells[self.places[field]]
        except LookupError:
            return ""

    def text(self, row: Row, field: str) -> str:
        return str(self.cell(row, field))

    def fault(self, row: Row, field: str, problem: object) -> ValueError:
        return ValueError(f"row {row.number}, column {self.columns[field]!r}: {problem}")

    def number(self, row: Row, field: str, cell: Cell | None = None) -> float:
        """`cell` stands in for the row's own."""
        cell = self.cell(row, field) if cell is None else cell
        if not isinstance(cell, str):
            return cell
        if cell.isdigit() and cell.isascii():
            return float(cell)
        plain = _WITH_POINT.fullmatch(cell) if self._mark != "," else None
        if plain and (self._mark or len(plain["decimals"]) != 3 or self._marks[field] == {"."}):
            return float(cell)
        try:
            return self._spelled_number(field, cell)
        except ValueError as error:
            raise self.fault(row, field, error) from None

    def _spelled_number(self, field: str, cell: str) -> float:
        numeral, shown = read_numeral(cell), reprlib.repr(cell)
        if not numeral.values:
            raise ValueError(f"{shown} is not a number" if cell else "the cell is empty")
        if numeral.unit and self._units.setdefault(field, numeral.unit) != numeral.unit:
            raise ValueError(
                f"{shown} is not in {self._units[field]}, as the cells above it are; use one unit"
            )
        values = numeral.values
        readings = {values[mark] for mark in self._marks_for(field, numeral) if mark in values}
        if len(readings) == 1:
            return readings.pop()
        if not readings:
            raise ValueError(f"{shown} does not have {self._mark!r} as decimal mark")
        low, high = sorted(readings)
        raise ValueError(
            f"{shown} could be {low:g} or {high:g}; give --decimal point or --decimal comma "
            "(decimal=)"
        )

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        """The decimal marks that each column shows. This takes a pass over the file."""
        marks: dict[str, set[str]] = {field: set() for field in self._numbers}
        for batch in _batches(row for row, reason in self._all_rows() if reason is None):
            for field, shown in marks.items():
                shown |= marks_shown(self._column(batch, field))
        return marks

    def _marks_for(self, field: str, numeral: Numeral) -> Collection[str]:
        """The decimal marks that may apply, by the nearest evidence."""
        if self._mark:
            return [self._mark]
        if len(set(numeral.values.values())) == 1:
            return numeral.values
        if shown := self._marks[field] or set().union(*self._marks.values()):
            return shown
        # Between commas or spaces, a point is a decimal point; a comma may still be either.
        has_point = abs(numeral.values["."]) < abs(numeral.values[","])
        if not has_point or self._layout.sheet.separator not in (",", " ", WIDE_GAP):
            return numeral.values
        if len(self.header.cells) == 1:
            self.note("points were read as decimal marks; if they group digits, give --decimal")
        return ["."]
