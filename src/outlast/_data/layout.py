"""Finds the table in a file: its sheet or separator, its header, and where its rows begin."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from outlast import _arguments as check
from outlast._data.headings import Field, is_unit, matches
from outlast._data.numerals import DECIMAL_MARKS, read_numeral
from outlast._data.sheets import WIDE_GAP, Book, Cell, Row, Sheet, read_book
from outlast._data.source import FilePath

MISSING = frozenset(("", "-", "--", "?", "*", ".", "na", "n/a", "#n/a", "nan", "null", "none"))
_SAMPLED_ROWS = 500
_RULE = re.compile(r"[-=:+_]{2,}|```\w*")


class Format(NamedTuple):
    """What the user says about a file that leaves doubt."""

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    headings: Sequence[str] | None = None  # for a file that has none

    @property
    def mark(self) -> str | None:
        if self.decimal is None:
            return None
        return DECIMAL_MARKS[check.one_of("decimal", self.decimal, DECIMAL_MARKS)]


class Layout(NamedTuple):
    """The table's rows are those after `header.number`. Absent headings are empty."""

    book: Book
    sheet: Sheet
    header: Row
    sample: list[Row]  # its first rows

    @property
    def headings(self) -> list[str]:
        return list(map(str, self.header.cells))


def is_rule(row: Row) -> bool:
    return all(cell == "" or _RULE.fullmatch(str(cell)) for cell in row.cells)


def is_number(cell: Cell) -> bool:
    """A plus sign after a time marks a survivor."""
    return not isinstance(cell, str) or bool(read_numeral(cell.rstrip("+ ")).values)


def find_named_table(path: FilePath, fields: Mapping[str, Field], stated: Format) -> Layout:
    """The table whose header names the most fields."""
    if stated.headings is not None:
        return _find_bare_table(path, stated.headings, stated)
    book = read_book(path, stated.encoding)

    def named(row: Row) -> int:
        return len(matches(row.cells, fields))

    found = []
    for sheet in _chosen(book.sheets, stated.sheet):
        if rows := _first_rows(sheet, named):
            at = max(range(len(rows)), key=lambda index: named(rows[index]))
            found.append(_headed(Layout(book, sheet, rows[at], rows[at + 1 :])))
    if not found:
        raise ValueError("the file is empty")
    # Prose and spaced headings split into words, so spaces are the separator of last resort.
    clear = [
        layout
        for layout in found
        if named(layout.header) > 1 and (layout.sheet.separator not in (" ", WIDE_GAP))
    ]
    best = max(clear or found, key=lambda layout: (named(layout.header), _fitting_share(layout)))
    _refuse_rivals([one for one in clear if named(one.header) >= named(best.header) - 1])
    return best


def find_numbers(path: FilePath, named: Callable[[Row], int], stated: Format) -> Layout:
    """The block of rows with numbers, whatever stands above it.

    `named` counts the cells of a row that would be known headings.
    """
    book = read_book(path, stated.encoding)
    samples = [(sheet, _first_rows(sheet, named)) for sheet in _chosen(book.sheets, stated.sheet)]
    found = [block for sheet, rows in samples if (block := _block(book, sheet, rows, named))]
    if not found:
        is_empty = not any(rows for _, rows in samples)
        raise ValueError("the file is empty" if is_empty else "no row holds a number")
    _refuse_rivals([layout for layout in found if named(layout.header)] or found)

    def merit(layout: Layout) -> tuple[bool, int, float, int]:
        is_whole = not _splits_numbers(layout, named, stated.mark)
        share = round(_fitting_share(layout), 1)
        is_headed = any(layout.headings) and share >= 0.5
        return is_whole, is_headed * (1 + named(layout.header)), share, len(layout.headings)

    return max(found, key=merit)


def _find_bare_table(path: FilePath, headings: Sequence[str], stated: Format) -> Layout:
    book = read_book(path, stated.encoding)
    header = Row(0, list(headings), headings)
    found = [
        Layout(book, sheet, header, rows)
        for sheet in _chosen(book.sheets, stated.sheet)
        if (rows := _first_rows(sheet, lambda row: 0))
    ]
    if not found:
        raise ValueError("the file is empty")
    _refuse_rivals(found)
    return max(found, key=_fitting_share)


def _chosen(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if wanted is None:
        return sheets
    names = [sheet.name for sheet in sheets if sheet.name is not None]
    if not names:
        raise ValueError(f"sheet {wanted!r} was asked for, but this is not a workbook")
    spelled = {name.casefold(): name for name in names}.get(str(wanted).casefold(), wanted)
    return [sheets[names.index(check.one_of("sheet", spelled, names))]]


def _refuse_rivals(layouts: list[Layout]) -> None:
    names = [layout.sheet.name for layout in layouts if layout.sheet.name]
    if len(names) > 1:
        raise ValueError(f"the sheets {names} each hold a table; choose one with --sheet (sheet=)")


def _first_rows(sheet: Sheet, named: Callable[[Row], int]) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(islice(sheet.rows(), _SAMPLED_ROWS))
    except ValueError as error:
        # Under a wrong separator the quoting may look broken, and that means nothing.
        if "quotation" not in str(error) or any(named(row) > 1 for row in rows):
            raise
        return []
    return [row for row in rows if not is_rule(row)]


def _width(row: Row) -> int:
    return max((place + 1 for place, cell in enumerate(row.cells) if cell != ""), default=0)


def _fitting_share(layout: Layout) -> float:
    """The share of the first rows that hold a number and suit the header's width."""
    width, is_spaced = len(layout.header.cells), layout.sheet.separator in (" ", WIDE_GAP)
    fitting = sum(
        (_width(row) == width if is_spaced else _width(row) <= width)
        and any(map(is_number, row.cells))
        for row in layout.sample
    )
    return fitting / max(len(layout.sample), 1)


def _headed(layout: Layout) -> Layout:
    """Allows for a header behind a comment sign, and for R's, which has none for the index."""
    number, cells, raw = layout.header
    rows = layout.sample
    if layout.sheet.separator == " " and cells[0] == "#" and rows and len(cells) > _width(rows[0]):
        cells, raw = cells[1:], raw[1:]
    is_indexed = all(str(row.cells[0]) == str(place) for place, row in enumerate(rows, 1))
    if len(rows) > 2 and is_indexed and all(_width(row) == len(cells) + 1 for row in rows):
        cells, raw = ["", *cells], ["", *raw]
    return layout._replace(header=Row(number, cells, raw))


def _block(book: Book, sheet: Sheet, rows: list[Row], named: Callable[[Row], int]) -> Layout | None:
    patterns = [tuple(map(is_number, row.cells[: _width(row)])) for row in rows]
    common = Counter(filter(any, patterns)).most_common(1)
    if not common:
        return None
    usual = common[0][0]

    def is_data(index: int) -> bool:
        """Also with a bad cell, which must be reported and not pass for a title."""
        cells = rows[index].cells
        if len(patterns[index]) > len(usual) + 2 and not any(patterns[index][: len(usual)]):
            return False
        return any(
            is_number(cell) or re.match(r"\d[\w.,]*$", str(cell)) or _is_gap(cell)
            for cell, holds_number in zip(cells, usual, strict=False)
            if holds_number
        )

    starts = [i for i, pattern in enumerate(patterns) if pattern == usual]
    start = next((i for i in starts if i + 1 == len(rows) or is_data(i + 1)), starts[0])
    while start and is_data(start - 1):
        start -= 1
    start += _is_numbering(rows[start]) and start + 1 < len(rows)
    width = max(map(_width, rows[start : start + 50]))
    if start:
        header = _header_among(rows[max(start - 3, 0) : start][::-1], named)
        body = [row for row in rows if row.number > header.number]
        layout = _headed(Layout(book, sheet, header, body))
        is_title = _width(layout.header) < len(usual) and not named(header)
        if not is_title and (sheet.name is not None or len(layout.header.cells) >= len(usual)):
            return layout
    return Layout(book, sheet, Row(rows[start].number - 1, [""] * width), rows[start:])


def _header_among(above: list[Row], named: Callable[[Row], int]) -> Row:
    """The nearest row comes first. It is the header, unless it holds units or a bad datum."""
    nearest = above[0]
    if len(above) > 1 and all(is_unit(str(cell)) for cell in nearest.cells):
        is_bracketed = str(nearest.cells[0]).startswith(("(", "["))
        if _width(above[1]) > 1 if _width(nearest) > 1 or nearest.cells[1:] else is_bracketed:
            nearest = above[1]
    return max(above, key=lambda row: (named(row) if named(row) > 1 else 0, row is nearest))


def _is_gap(cell: Cell) -> bool:
    return cell != "" and str(cell).lower() in MISSING


def _is_numbering(row: Row) -> bool:
    """pandas heads columns that have no names 0, 1, 2."""
    cells = list(map(str, row.cells))
    numbers = cells[1:] if cells[0] == "" else cells
    return len(cells) > 1 and numbers == list(map(str, range(len(numbers))))


def _splits_numbers(layout: Layout, named: Callable[[Row], int], mark: str | None) -> bool:
    """Whether the separator more likely stands inside the numbers of a single column."""
    separator = layout.sheet.separator
    if separator not in (",", " ") or len(layout.headings) < 2:
        return False
    lines = [read_numeral(separator.join(map(str, row.cells))) for row in layout.sample]
    if not all(mark in line.values if mark else line.values for line in lines):
        return False
    if separator == ",":
        return mark is not None and not named(layout.header)
    return any(layout.headings) or any(line.unit for line in lines)
