"""The rows of a maintenance log, from all the worksheets that hold it, and how to name them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from outlast._data.formats.cells import Block, Cells, Grid, Row
from outlast._data.formats.frames import frame_columns, frame_library, with_named_index
from outlast._data.history.blocks import fill_blocks, fill_ditto_marks
from outlast._data.history.copies import find_copies
from outlast._data.history.roles import date_role, is_known, label_role
from outlast._data.sheets.column import Column, Rows, has_digit
from outlast._data.sheets.dates import is_dated
from outlast._data.sheets.headings import Vocabulary, heading_key
from outlast._data.sheets.layout import Layout, find_each, frame_layout
from outlast._data.sheets.options import Options, as_list, option
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import words_of
from outlast._lib import arguments as check
from outlast._lib.arrays import Flags, Integers

SHEET = "sheet"  # the heading of the column that holds the worksheets' names
_SHEET_STEP = 1 << 32  # a row's number is its own, plus this for each worksheet before it
_MAX_NAMED_ROWS = 10
_MAX_HEADING_LENGTH = 60
_NO_LOG = Vocabulary(
    "summary totals legend pivot overview readme *ubersicht zusammenfassung legende resume "
    "synthese resumen leyenda"
)


class Log:
    """One table. If several worksheets hold it, its last column has their names."""

    def __init__(self, path: Any, stated: Options) -> None:
        layouts = _layouts(path, stated)
        sheets = [Sheet(layout, stated if len(layouts) == 1 else Options()) for layout in layouts]
        alike = _logs_among(sheets)
        logs, doubts = _without_copies(alike, stated)
        self.names = [sheet.layout.grid.name or "" for sheet in logs]
        self.sheet = sheets[0]
        if len(sheets) > 1:
            self.sheet = Sheet(logs[0].layout if len(logs) == 1 else _joined(logs), stated)
        self.reading = self.sheet.reading
        self.reading.worksheet = ", ".join(self.names) or None
        for text in doubts:
            self.reading.warn(text)
        for sheet in sheets:
            if sheet not in alike:
                self._report_skipped(sheet)
        for sheet in logs:
            for message in sheet.misaligned(_body(sheet)).values():
                raise ValueError(message)
            if sheet.layout.grid.hidden and not stated.where:
                sheet.warn_of_hidden_rows(_body(sheet))
                if sheet is not self.sheet:
                    for text in sheet.reading.messages:
                        self.reading.warn(f"{sheet.layout.grid.name!r}: {text}")
        rows = _body(self.sheet)
        self.rows = rows.take(~_is_furniture(rows))
        if not self.rows.size:
            raise ValueError("the table has no rows")
        self._fill_down()
        self._selected: Flags | None = None
        self.columns = self.rows.columns
        self.own_numbers = self.rows.numbers % _SHEET_STEP  # within their worksheets
        self.sheet_column = self.columns[-1] if len(logs) > 1 else None

    def _fill_down(self) -> None:
        for column in fill_ditto_marks(self.rows):
            self.reading.assume(f"a ditto mark in the column {column} stands for the cell above")
        for column, is_blank in fill_blocks(self.rows, set(self.sheet.ignored)):
            self.warn(
                np.flatnonzero(is_blank),
                f"the column {column} gives each name once, and is empty",
                "each was given the name above it; if that is wrong, fill them in",
            )

    def _report_skipped(self, sheet: Sheet) -> None:
        name = sheet.layout.grid.name or ""
        text = f"the sheet {name!r} was skipped, since it is not laid out like the log"
        roles = {date_role(column.heading).name for column in _dated(sheet)}
        if roles - {"other"} and not _NO_LOG.meets(words_of(name)):
            self.reading.warn(
                f"{text}; if it is part of it, give it the same headings, or read it alone with "
                f"{option('sheet')}"
            )
        else:
            self.reading.assume(text)

    def selected(self) -> Flags:
        """The rows that `where` keeps."""
        if self._selected is None:  # the sheet counts the rows left out at each call
            self._selected = np.isin(self.rows.numbers, self.sheet.selected(self.rows).numbers)
        return self._selected

    def named(self, rows: Integers) -> str:
        """As in "3 rows (5, 8, 13)"."""
        numbers = np.unique(self.rows.numbers[rows])
        places = (divmod(number, _SHEET_STEP) for number in numbers[:_MAX_NAMED_ROWS].tolist())
        texts = [f"{row}" + f" of {self.names[k]!r}" * (len(self.names) > 1) for k, row in places]
        if numbers.size == 1:
            return f"1 row (row {texts[0]})"
        more = ", ..." * (numbers.size > _MAX_NAMED_ROWS)
        return f"{numbers.size:,} rows (rows {', '.join(texts)}{more})"

    def warn(self, rows: Integers, fault: str, outcome: str) -> None:
        if rows.size:
            self.reading.warn(f"{fault} in {self.named(rows)}: {outcome}")

    def skip(self, rows: Integers, fault: str, advice: str = "") -> None:
        self.reading.skip_counted(np.unique(rows).size)
        self.warn(rows, fault, f"skipped; {advice}" if advice else "skipped")


def _layouts(path: Any, stated: Options) -> list[Layout]:
    if frame_library(path):
        return [frame_layout(*frame_columns(with_named_index(path)))]
    if hasattr(path, "columns") or hasattr(path, "collect"):
        allowed = "a file's path, or a pandas or polars DataFrame"
        raise TypeError(check.refusal("path", allowed, path))
    names = (name for value in (stated.columns or {}).values() for name in as_list(value))
    wanted = {name.casefold() for name in names if isinstance(name, str)}

    def named(row: Row) -> int:
        cells = {cell for cell in row.cells if 0 < len(cell) <= _MAX_HEADING_LENGTH}
        # Data say "Pump 1" and "failure" too, but beside a date.
        if any(sum(map(str.isdigit, cell)) > 3 for cell in cells if cell.casefold() not in wanted):
            return 0
        return sum(
            cell.casefold() in wanted or (not has_digit(cell) and is_known(cell)) for cell in cells
        )

    return find_each(path, named, stated)


def _body(sheet: Sheet) -> Rows:
    ((rows, _),) = sheet.bodies()
    return rows


def _dated(sheet: Sheet) -> list[Column]:
    return [column for column in _body(sheet).columns if column.size and is_dated(column)]


def _is_furniture(rows: Rows) -> Flags:
    """Empty rows, drawn lines, and the header again at the top of each page."""
    is_empty, headings = np.ones(rows.size, bool), np.zeros(rows.size, int)
    for column in rows.columns:
        if column.heading != SHEET and is_empty.any():
            is_empty &= column.patterns.rows_where(lambda text: not text.strip("-=_+:` "))
        if column.heading and not has_digit(column.heading):
            headings += column.patterns.rows_where(column.heading.__eq__)
    return is_empty | (headings > max(1, len(rows.headings) // 2))


def _kinds(sheet: Sheet) -> list[str | None]:
    """What each column holds, as far as that tells two worksheets' columns to be the same."""
    dated = {column.place for column in _dated(sheet)}
    kinds: list[str | None] = []
    for place, heading in enumerate(sheet.headings):
        if place in dated:
            name = date_role(heading).name
            kinds.append(name if name in ("installed", "removed", "other") else "date")
        else:
            name = label_role(heading).name
            kinds.append(name if name not in ("other", "description") else None)
    return kinds


def _logs_among(sheets: list[Sheet]) -> list[Sheet]:
    """The worksheets that have the dates and the parts of the one that is most like a log."""
    if len(sheets) == 1:
        return sheets
    dated = [sheet for sheet in sheets if _dated(sheet)]
    dated = [s for s in dated if not _NO_LOG.meets(words_of(s.layout.grid.name or ""))] or dated
    if not dated:
        raise ValueError("no sheet has a column of dates")
    kinds = {sheet: set(_kinds(sheet)) - {None, "other"} for sheet in dated}
    dates = {"installed", "removed", "date"}

    def likeness(sheet: Sheet) -> tuple[bool, bool, bool, int]:
        own = kinds[sheet]
        return bool(own & dates), "status" in own, "part" in own, _body(sheet).size

    model = max(dated, key=likeness)
    keys = set(map(heading_key, model.headings))
    needed = kinds[model] & ({"installed", "part"} if "installed" in kinds[model] else dates)
    needed |= kinds[model] & {"part", "slot"}

    def is_alike(sheet: Sheet) -> bool:
        is_placed = bool(kinds[sheet] & {"slot", "location", "machine", "status", "serial"})
        has_same_headings = keys <= set(map(heading_key, sheet.headings))
        return has_same_headings or (needed <= kinds[sheet] and is_placed)

    return list(filter(is_alike, dated))


def _without_copies(sheets: list[Sheet], stated: Options) -> tuple[list[Sheet], list[str]]:
    """And a warning of each copy. Worksheets that are said to be parts or machines are none."""
    named = (name for value in (stated.columns or {}).values() for name in as_list(value))
    if len(sheets) == 1 or SHEET in (str(x).lower() for x in (*named, *dict(stated.where or {}))):
        return sheets, []
    layout = _joined(sheets)
    rows = Rows(next(layout.grid.blocks(None)), *[layout.header.cells] * 2)
    copies = find_copies(rows.columns[:-1], rows.numbers // _SHEET_STEP)
    titles, doubts = [repr(sheet.layout.grid.name) for sheet in sheets], []
    for sheet, original, is_whole in copies:
        text = (
            f"the sheet {titles[sheet]} was skipped, since all its rows are on {titles[original]}"
            if is_whole
            else f"most rows of the sheet {titles[sheet]} are on {titles[original]} too, and may "
            f"be counted twice; if it is a copy, name the one to read with {option('sheet')}"
        )
        doubts.append(
            f"{text}; if it is another machine, add {SHEET!r} to the columns of "
            f"{option('position')}"
        )
    skipped = {copy.sheet for copy in copies if copy.is_whole}
    return [sheet for k, sheet in enumerate(sheets) if k not in skipped], doubts


def _joined(sheets: list[Sheet]) -> Layout:
    """Columns are matched by their headings, or else by what they hold."""
    headings: list[str] = []
    kinds: list[str | None] = []
    sources: list[dict[int, int]] = []  # for each worksheet, from a joined column to its own
    for sheet in sheets:
        keys, own_keys = list(map(heading_key, headings)), list(map(heading_key, sheet.headings))
        source: dict[int, int] = {}
        for place, kind in enumerate(_kinds(sheet)):
            free = [i for i in range(len(keys)) if i not in source]
            same = [i for i in free if keys[i] == own_keys[place]]
            alike = [i for i in free if kind and kinds[i] == kind and keys[i] not in own_keys]
            if not same and len(alike) != 1:
                same = [len(headings)]
                headings.append(sheet.headings[place])
                kinds.append(kind)
            source[(same or alike)[0]] = place
        sources.append(source)
    blocks = [_body(sheet).block for sheet in sheets]
    names = Cells.of(sheet.layout.grid.name for sheet in sheets)
    cells = _joined_cells(blocks, sources, len(headings), names)
    numbers = np.concatenate([block.numbers + k * _SHEET_STEP for k, block in enumerate(blocks)])
    size = numbers.size
    block = Block(cells, np.arange(size), np.full(size, len(headings) + 1), numbers, stride=size)
    return Layout(sheets[0].layout.book, Grid.holding(block), Row(-1, [*headings, SHEET]), [])


def _joined_cells(
    blocks: Sequence[Block], sources: Sequence[dict[int, int]], width: int, names: Cells
) -> Cells:
    """Column after column, and last the worksheets' names."""
    buffers = [block.cells.data for block in blocks] + [names.data]
    offsets = np.cumsum([0, *map(len, buffers)])
    pieces = [
        (block.column(source.get(place, int(block.widths.max()))), offset)
        for place in range(width)
        for block, source, offset in zip(blocks, sources, offsets, strict=False)
    ]
    sizes = [block.numbers.size for block in blocks]
    pieces.append((names.take(np.repeat(np.arange(len(blocks)), sizes)), offsets[-2]))
    return Cells(
        b"".join(buffers),
        np.concatenate([cells.starts + offset for cells, offset in pieces]),
        np.concatenate([cells.ends + offset for cells, offset in pieces]),
        np.concatenate(
            [np.full(c.starts.size, np.nan) if c.stored is None else c.stored for c, _ in pieces]
        ),
        blocks[0].cells.serial_epoch,
    )
