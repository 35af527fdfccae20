"""The rows under a sheet's header: those that are data, and an account of the others."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from outlast._data.formats.text import SPACES
from outlast._data.sheets.column import Column, Rows, code, listed, token
from outlast._data.sheets.headings import named_place
from outlast._data.sheets.layout import Layout
from outlast._data.sheets.numerals import read_numeral, value_of
from outlast._data.sheets.options import Options, as_list, option
from outlast._data.sheets.reading import Reading
from outlast._data.sheets.remarks import find_remarks
from outlast._data.sheets.summaries import find_summaries
from outlast._lib import arguments as check
from outlast._lib.arrays import Flags
from outlast._lib.sharing import cached_property

BLOCK_CHARACTERS = 1 << 16
_MAX_POSSIBLE_SUMMARIES = 5
_MAX_SURROUNDING_ROWS = 50


class Sheet:
    """`is_streamed` reads a text in blocks, so that memory does not grow with its rows.

    Without `names_rows`, a bad cell's message has only its column.
    """

    def __init__(
        self, layout: Layout, stated: Options, *, is_streamed: bool = False, names_rows: bool = True
    ) -> None:
        self._names_rows = names_rows
        self.layout, self.stated, self._is_streamed = layout, stated, is_streamed
        self.reading = Reading(layout.grid.name, messages=list(layout.book.notes))
        self.places: dict[str, int] = {}
        self.remarks: list[list[str]] = []  # the cells of the first notes and titles among the rows
        self._numeric: list[int] = []
        captions = layout.captions
        if layout.grid.name is not None:  # a worksheet's cells cannot be misaligned
            block = next(layout.grid.blocks(None))
            width = block.widths[block.numbers > layout.last_header_row].max(initial=0)
            captions += [""] * (width - len(captions))
        self.headings = layout.header.cells + [""] * (len(captions) - len(layout.header.cells))
        self._captions = captions
        self.ignored = {self.place_of(name, option("ignore")) for name in stated.ignore}
        if not isinstance(stated.where, Mapping | None):
            raise TypeError(check.refusal("where", "a dict from columns to values", stated.where))
        self.filters: dict[int, list[str]] = {}
        for name, values in (stated.where or {}).items():
            wanted = self.filters.setdefault(self.place_of(name, option("where")), [])
            wanted += ["" if value is None else str(value) for value in as_list(values)]

    def place_of(self, name: object, what: str) -> int:
        return named_place(self.headings, name, what)

    def title(self, place: int) -> str:
        return self.headings[place] or str(place + 1)

    def use(self, places: Mapping[str, int], numeric: Collection[str]) -> None:
        """`places` has the column of each field, and `numeric` the fields that hold numbers."""
        self.places = dict(places)
        self._numeric = [place for field, place in places.items() if field in numeric]
        self.reading.columns = {field: self.title(place) for field, place in places.items()}
        taken = {*places.values(), *self.filters}
        self.reading.unused = [
            text for place, text in enumerate(self.headings) if text and place not in taken
        ]

    def bodies(self) -> Iterator[tuple[Rows, bool]]:
        """All rows below the header, in blocks, and whether each block is the last."""
        return self._read_bodies() if self._is_streamed else iter(self._held)

    @cached_property
    def _held(self) -> list[tuple[Rows, bool]]:
        return list(self._read_bodies())

    def _read_bodies(self) -> Iterator[tuple[Rows, bool]]:
        rows = None
        for block in self.layout.grid.blocks(BLOCK_CHARACTERS if self._is_streamed else None):
            start = np.searchsorted(block.numbers, self.layout.last_header_row, "right")
            if rows is not None and rows.size:
                yield rows, False
            rows = Rows(block.take(slice(start, None)), self.headings, self._captions)
        assert rows is not None  # even an empty grid has a block
        yield rows, True

    def data_of(self, rows: Rows, is_end: bool) -> Rows:
        """Without notes and summaries, which are reported; so call this once for each block."""
        remarks = find_remarks(rows, self.layout, is_end)
        skipped = {rows.numbers[index]: reason for index, reason in remarks.items() if reason}
        room = _MAX_SURROUNDING_ROWS - len(self.remarks)
        self.remarks += [rows.row(index).cells for index in list(remarks)[:room]]
        rows = rows.without(remarks)
        summaries = find_summaries(rows, is_end)
        skipped |= {rows.numbers[index]: reason for index, reason in summaries.certain.items()}
        self.reading.skip(sorted(skipped.items()))
        for index, reason in list(summaries.possible.items())[-_MAX_POSSIBLE_SUMMARIES:]:
            self.reading.warn(
                f"row {rows.numbers[index]} was read as data, but {reason}; if it sums up other "
                "rows, delete it, and if not, label it like them"
            )
        return rows.without(summaries.certain)

    @property
    def surrounding_text(self) -> list[str]:
        """Titles, notes, comments, and what short other worksheets hold."""
        layout, rows = self.layout, list(self.remarks)
        rows += [row.cells for row in layout.above]
        for grid in layout.book.grids if layout.grid.name else ():
            block = next(grid.blocks(None))
            if grid is not layout.grid and block.numbers.size <= _MAX_SURROUNDING_ROWS:
                rows += [row.cells for row in block.rows()]
        filled = ([cell for cell in cells if cell] for cells in rows)
        # Two cells are as likely a code and its meaning.
        texts = [(" = " if len(cells) == 2 else ", ").join(cells) for cells in filled]
        return [*texts, *layout.grid.comments]

    def selected(self, rows: Rows) -> Rows:
        """Those that `where` keeps."""
        is_kept = np.ones(rows.size, bool)
        for place, wanted in self.filters.items():
            column = rows.column(place)
            is_kept &= np.logical_or.reduce([self._holding(column, text) for text in wanted])
            if column.is_blank.any() and "" not in wanted:
                self.reading.warn(
                    f"rows in which {column} is empty were left out by {option('where')}; if they "
                    "belong to the value above them, fill it in"
                )
        self.reading.left_out += rows.size - int(is_kept.sum())
        return rows.take(is_kept)

    def _holding(self, column: Column, text: str) -> Flags:
        """Leading zeros count only if some cell has just those of the text."""
        is_exact = code(text.strip()) in map(code, self._filtered_values[column.place])
        key = code if is_exact else token
        return column.values.rows_where(lambda cell: key(cell) == key(text.strip()))

    @cached_property
    def _filtered_values(self) -> dict[int, Counter[str]]:
        found = {place: Counter[str]() for place in self.filters}
        for rows, _ in self.bodies():
            for place, counts in found.items():
                counts += rows.column(place).values.counts()
        for place, counts in found.items():
            tokens = set(map(token, counts))
            for text in self.filters[place]:
                if token(text.strip()) not in tokens:
                    raise ValueError(
                        f"{option('where')} asks for {text!r}, but the column "
                        f"{self.title(place)!r} has {listed(counts)}"
                    )
        return found

    def warn_of_hidden_rows(self, rows: Rows) -> None:
        hidden = rows.numbers[np.isin(rows.numbers, list(self.layout.grid.hidden))]
        if hidden.size and not self.filters:
            self.reading.warn(
                f"the sheet hides or strikes out {hidden.size:,} of the rows that were read, from "
                f"row {hidden[0]} on; delete or restore them, or choose rows with {option('where')}"
            )

    def misaligned(self, rows: Rows) -> dict[int, str]:
        """The rows whose cells a separator without quotation marks has moved, with a message."""
        separator, width, block = self.layout.grid.separator, len(self.headings), rows.block
        if separator is None:
            return {}
        places = np.flatnonzero(block.widths != width)
        sizes, firsts = block.widths[places], block.firsts[places]
        lasts = firsts + sizes - 1
        has_more = block.cells.ends[lasts] > block.cells.starts[np.minimum(firsts + width, lasts)]
        is_long = (sizes > width) & (has_more | (sizes > self._least_width))
        return {
            index: f"row {rows.numbers[index]} has {block.widths[index]} cells under {width} "
            f"headings; put a cell that holds {separator!r}, or is empty, in quotation marks"
            for index in places[is_long | ((sizes < width) & (separator in SPACES))].tolist()
        }

    @cached_property
    def _least_width(self) -> int:
        """Some programs end every row with a separator."""
        return min((len(row.cells) for row in self.layout.numeric_rows), default=0)

    def error(self, rows: Rows, index: int, field: str, problem: object) -> ValueError:
        row = f"row {rows.numbers[index]}, " * self._names_rows
        return ValueError(f"{row}column {self.reading.columns[field]!r}: {problem}")

    def marks_for(self, column: Column, text: str) -> Collection[str]:
        """The decimal marks that may apply to a cell, by the nearest evidence."""
        numeral = read_numeral(text)
        if self.stated.mark:
            return self.stated.mark
        if not numeral.is_ambiguous:
            return numeral.parses
        if shown := self._marks.get(column.place) or set().union(*self._marks.values()):
            return shown
        # Between commas or spaces, a point is a decimal point; a comma may still be either.
        has_point = abs(value_of(text, ".")) < abs(value_of(text, ","))
        if not has_point or self.layout.grid.separator not in (",", *SPACES):
            return numeral.parses
        if len(self.headings) == 1:
            self.reading.warn(
                "points were read as decimal marks; if they group digits, give --decimal"
            )
        return "."

    @property
    def has_decimal_commas(self) -> bool:
        return (self.stated.mark or "".join(set().union(*self._marks.values()))) == ","

    @cached_property
    def _marks(self) -> dict[int, set[str]]:
        """The decimal marks that each column shows. This takes a pass over a streamed file."""
        marks: dict[int, set[str]] = {place: set() for place in self._numeric}
        for rows, _ in self.bodies():
            for place, shown in marks.items():
                shown |= rows.column(place).marks
        return marks
