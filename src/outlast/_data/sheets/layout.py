"""Finds the sheet in a file: its worksheet or separator, its header, and where its rows begin."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import compress, zip_longest
from typing import Any, NamedTuple

from outlast._data.formats.books import read_book
from outlast._data.formats.cells import SAVE_AGAIN, Book, Grid, Row, tidy
from outlast._data.formats.frames import grid_of
from outlast._data.formats.source import FilePath
from outlast._data.formats.text import SPACES, QuotationError
from outlast._data.sheets.column import MISSING, has_digit, is_error, pattern_of
from outlast._data.sheets.headings import Field, matches
from outlast._data.sheets.numerals import read_numeral
from outlast._data.sheets.options import Options
from outlast._data.units import unit_named
from outlast._lib import arguments as check

_SAMPLED_ROWS, _SAMPLED_CHARACTERS = 500, 1 << 15
_RULE = re.compile(r"[-=:+_]{2,}|```\w*")
_ANNOTATION = re.compile(r"\W*|\(.*\)|\[.*\]|[^=]{1,12}=.+")  # nothing, brackets, or a legend
_MAX_UNIT_LENGTH = 5
_MAX_TITLE_ROWS = 50

Naming = Callable[[Row], int]  # counts the cells of a row that would be known headings
_Sample = tuple[Grid, list[Row]]  # a grid and its first rows


class Layout(NamedTuple):
    """The sheet's rows are those after `last_header_row`. Absent headings are empty."""

    book: Book
    grid: Grid
    header: Row
    sample: list[Row]  # its first rows
    second_line: Row | None = None  # of the header: units, or the ends of headings
    above: Sequence[Row] = ()  # titles and prose

    @property
    def last_header_row(self) -> int:
        return (self.second_line or self.header).number

    @property
    def captions(self) -> list[str]:
        """Each heading with its second line."""
        seconds = self.second_line.cells if self.second_line else []
        if self.grid.separator in SPACES and len(seconds) != len(self.header.cells):
            seconds = []  # nothing shows which headings they are under
        return [
            first if second in ("", first) else f"{first} {_bracketed_if_unit(second)}".strip()
            for first, second in zip_longest(self.header.cells, seconds, fillvalue="")
        ]

    @property
    def numeric_rows(self) -> list[Row]:
        """Those of the sample that hold a number."""
        return [row for row in self.sample if any(map(is_number, row.cells))]


def _bracketed_if_unit(text: str) -> str:
    return f"({text})" if unit_named(text) else text


def is_rule(row: Row) -> bool:
    return all(cell == "" or _RULE.fullmatch(cell) for cell in row.cells)


def is_number(cell: str) -> bool:
    return bool(read_numeral(cell).parses)


def frame_layout(names: Sequence[object], arrays: Sequence[Any]) -> Layout:
    grid = grid_of(arrays)
    return Layout(Book([grid], []), grid, Row(-1, [tidy(str(name)) for name in names]), [])


def find_by_headings(path: FilePath, fields: Mapping[str, Field], stated: Options) -> Layout:
    """The sheet whose header names the most fields."""
    if stated.headings is not None:
        return _find_without_header(path, stated.headings, stated)

    def named(row: Row) -> int:
        return len(matches(row.cells, fields)) if not all(map(has_digit, row.cells)) else 0

    book, samples = _sampled(path, named, stated)
    found = []
    for grid, rows in samples:
        counts = list(map(named, rows))
        found.append(_under(book, grid, rows, counts.index(max(counts)), named))
    # Prose and spaced headings split into words, so spaces are the separator of last resort.
    clear = [one for one in found if named(one.header) > 1 and one.grid.separator not in SPACES]
    best = max(clear or found, key=lambda layout: (named(layout.header), _fitting_share(layout)))
    _refuse_several([one for one in clear if named(one.header) >= named(best.header) - 1])
    return best


def find_each(path: FilePath, named: Naming, stated: Options) -> list[Layout]:
    """The table of each worksheet, or the one of a text. Its header names the most fields."""
    book, samples = _sampled(path, named, stated)
    found = []
    for grid, rows in samples:
        scores = [(max(named(row), 1), len(_filled(row))) for row in rows[:_MAX_TITLE_ROWS]]
        if max(scores)[0] == 1:  # the first row about as full as the fullest
            scores = [(1, min(filled, max(scores)[1] * 3 // 4 + 1)) for _, filled in scores]
        at = scores.index(max(scores))
        header, body = rows[at], rows[at + 1 :]
        if body and not set(_label_patterns(header)).isdisjoint(_label_patterns(body[0])):
            header, body = Row(header.number - 1, [""] * len(header.cells)), rows[at:]
        found.append(Layout(book, grid, header, body, None, rows[:at]))
    if found[0].grid.name is not None:
        return found

    def score(layout: Layout) -> tuple[bool, int, bool, int]:
        width = len(layout.header.cells)
        fitting = sum(_width(row) <= width <= len(row.cells) for row in layout.sample)
        is_delimited = width > 1 and layout.grid.separator not in SPACES
        return is_delimited, fitting, width > 1, named(layout.header)

    return [max(found, key=score)]


def find_by_numbers(path: FilePath, named: Naming, stated: Options) -> Layout:
    """The block of rows with numbers, whatever stands above it."""
    book, samples = _sampled(path, named, stated)
    found = [block for grid, rows in samples if (block := _block(book, grid, rows, named))]
    if not found:
        raise ValueError(_why_no_numbers([row for _, rows in samples for row in rows]))
    _refuse_several([layout for layout in found if named(layout.header)] or found)

    def score(layout: Layout) -> tuple[bool, bool, int, float, int]:
        is_whole = not _splits_numbers(layout, named, stated.mark)
        share = round(_fitting_share(layout), 1)
        is_headed = any(layout.header.cells) and share >= 0.5
        names = is_headed * (1 + named(layout.header))
        return is_whole, is_headed and _is_delimited(layout), names, share, len(layout.header.cells)

    return max(found, key=score)


def _is_delimited(layout: Layout) -> bool:
    """Whether a separator other than spaces gives the rows just the header's cells."""
    width = len(layout.header.cells)
    widths = [len(row.cells) for row in layout.numeric_rows]
    is_even = width > 1 and widths.count(width) > 0.8 * len(widths)
    return is_even and layout.grid.separator not in (*SPACES, None)


def _why_no_numbers(rows: list[Row]) -> str:
    for row in rows:
        if any(map(is_error, row.cells)):
            return (
                f"no row holds a number, and row {row.number} has a formula with an error or with "
                f"no stored value; {SAVE_AGAIN}"
            )
    return "no row holds a number"


def _find_without_header(path: FilePath, headings: Sequence[str], stated: Options) -> Layout:
    book, samples = _sampled(path, lambda row: 0, stated)
    found = [Layout(book, grid, Row(0, list(headings)), rows) for grid, rows in samples]
    _refuse_several(found)
    return max(found, key=_fitting_share)


def _sampled(path: FilePath, named: Naming, stated: Options) -> tuple[Book, list[_Sample]]:
    """The file, and each of its grids that has rows."""
    book = read_book(path, stated.encoding)
    grids = _chosen(book.grids, stated.worksheet)
    samples = [(grid, rows) for grid in grids if (rows := _first_rows(grid, named))]
    if not samples:
        raise ValueError("the file is empty")
    return book, samples


def _chosen(grids: list[Grid], wanted: str | None) -> list[Grid]:
    if wanted is None:
        return grids
    names = [grid.name for grid in grids if grid.name is not None]
    if not names:
        raise ValueError(f"sheet {wanted!r} was asked for, but this is not a workbook")
    spelled = {name.casefold(): name for name in names}.get(str(wanted).casefold(), wanted)
    return [grids[names.index(check.one_of("sheet", spelled, names))]]


def _refuse_several(layouts: list[Layout]) -> None:
    names = [layout.grid.name for layout in layouts if layout.grid.name]
    if len(names) > 1:
        raise ValueError(f"the sheets {names} each hold a table; choose one with --sheet (sheet=)")


def _first_rows(grid: Grid, named: Naming) -> list[Row]:
    rows: list[Row] = []
    try:
        for block in grid.blocks(_SAMPLED_CHARACTERS):
            rows += block.take(slice(_SAMPLED_ROWS - len(rows))).rows()
            if len(rows) == _SAMPLED_ROWS:
                break
    except QuotationError:
        # Under a wrong separator the quoting may look broken, and that means nothing.
        if any(named(row) > 1 for row in rows):
            raise
        return []
    return [row for row in rows if not is_rule(row)]


def _width(row: Row) -> int:
    return max((place + 1 for place, cell in enumerate(row.cells) if cell != ""), default=0)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _fitting_share(layout: Layout) -> float:
    """The share of the first rows that hold a number and suit the header's width."""
    width, is_spaced = len(layout.header.cells), layout.grid.separator in SPACES
    widths = map(_width, layout.numeric_rows)
    fitting = sum(each == width if is_spaced else each <= width for each in widths)
    return fitting / max(len(layout.sample), 1)


def _under(book: Book, grid: Grid, rows: list[Row], at: int, named: Naming) -> Layout:
    """The sheet whose header is rows[at]."""
    (number, cells), body = rows[at], rows[at + 1 :]
    second = body.pop(0) if body[1:] and _continues(rows[at], body[0], named) else None
    if grid.separator == " " and cells[0] == "#" and body and len(cells) > _width(body[0]):
        cells = cells[1:]  # a header behind a comment sign
    is_indexed = all(row.cells[0] == str(place) for place, row in enumerate(body, 1))
    if len(body) > 2 and is_indexed and all(_width(row) == len(cells) + 1 for row in body):
        cells = ["", *cells]  # R writes no heading for its index
    return Layout(book, grid, Row(number, cells), body, second, rows[:at])


def _continues(header: Row, row: Row, named: Naming) -> bool:
    """Whether the row is the header's second line: units, a legend, or the ends of headings."""
    cells = _filled(row)
    if any(is_number(cell) or is_error(cell) for cell in cells) or row.cells == header.cells:
        return False
    if len(header.cells) == 1:  # a title may stand above a heading such as "Hours"
        return cells[0].startswith(("(", "["))
    if len(_filled(header)) < 2:
        return False
    others = [cell for cell in cells if not unit_named(cell) and not _ANNOTATION.fullmatch(cell)]
    if not others:
        return True
    has_units = 2 * len(others) <= len(cells) and max(map(len, others)) <= _MAX_UNIT_LENGTH
    is_merged = any(map(str.__eq__, filter(None, header.cells), row.cells))
    return named(header) > 0 and (is_merged or (has_units and named(Row(0, others)) == 0))


def _block(book: Book, grid: Grid, rows: list[Row], named: Naming) -> Layout | None:
    patterns = [tuple(map(is_number, row.cells[: _width(row)])) for row in rows]
    common = Counter(filter(any, patterns)).most_common(1)
    if not common:
        return None
    usual = common[0][0]
    starts = [i for i, pattern in enumerate(patterns) if pattern == usual]
    labels = {pattern for i in starts for pattern in _label_patterns(rows[i])}

    def is_data(index: int) -> bool:
        """Also with a bad cell, which must be reported and not pass for a title."""
        cells = rows[index].cells
        if len(patterns[index]) > len(usual) + 2 and not any(patterns[index][: len(usual)]):
            return False
        if len(cells) > 1 and not labels.isdisjoint(_label_patterns(rows[index])):
            return True
        numeric = compress(cells, usual)
        return any(is_number(c) or re.match(r"\d[\w.,]*$", c) or _is_gap(c) for c in numeric)

    start = next((i for i in starts if i + 1 == len(rows) or is_data(i + 1)), starts[0])
    while start and is_data(start - 1):
        start -= 1
    start += _is_numbering(rows[start]) and start + 1 < len(rows)
    if start:
        layout = _under(book, grid, rows, _header_before(rows, start, len(usual), named), named)
        is_title = _width(layout.header) < len(usual) and not named(layout.header)
        if not is_title and (grid.name is not None or len(layout.header.cells) >= len(usual)):
            return _with_wrapped_headings(layout, rows[start].number)
    header = Row(rows[start].number - 1, [""] * max(map(_width, rows[start : start + 50])))
    return Layout(book, grid, header, rows[start:], None, rows[:start])


def _label_patterns(row: Row) -> Iterator[tuple[int, str]]:
    for place, cell in enumerate(row.cells):
        if has_digit(cell) and not is_number(cell):
            yield place, pattern_of(cell)


def _header_before(rows: list[Row], start: int, width: int, named: Naming) -> int:
    """The row above the data, unless that is a second line, a section's title or a bad datum."""
    at = start - 1
    if at and len(_filled(rows[at])) == 1 < min(width, len(_filled(rows[at - 1]))):
        at -= 1
    is_short = len(rows[at].cells) < width <= len(rows[at - 1].cells)
    if at and (is_short or _continues(rows[at - 1], rows[at], named)):
        at -= 1

    def score(index: int) -> tuple[int, bool]:
        return named(rows[index]) if named(rows[index]) > 1 else 0, index == at

    return max(range(at, max(start - 4, -1), -1), key=score)


def _with_wrapped_headings(layout: Layout, first_data_row: int) -> Layout:
    """Several words between the header and the data are the ends of headings."""
    row = layout.sample[0] if layout.sample and not layout.second_line else None
    if row and row.number < first_data_row and 1 < len(_filled(row)) < len(_filled(layout.header)):
        return layout._replace(second_line=row, sample=layout.sample[1:])
    return layout


def _is_gap(cell: str) -> bool:
    return is_error(cell) or (cell != "" and cell.lower() in MISSING)


def _is_numbering(row: Row) -> bool:
    """pandas heads columns that have no names 0, 1, 2."""
    numbers = row.cells[1:] if row.cells[0] == "" else row.cells
    return len(row.cells) > 1 and numbers == list(map(str, range(len(numbers))))


def _splits_numbers(layout: Layout, named: Naming, mark: str | None) -> bool:
    """Whether the separator more likely stands inside the numbers of a single column."""
    separator = layout.grid.separator
    if separator not in (",", " ") or len(layout.header.cells) < 2:
        return False
    has_unit = False
    for row in layout.numeric_rows:
        line = read_numeral(separator.join(row.cells))
        if not (mark in line.parses if mark else line.parses):
            return False
        has_unit |= line.unit is not None
    if separator == ",":
        return mark is not None and not named(layout.header)
    return any(layout.header.cells) or has_unit
