"""Splits a text file into cells, by any common separator."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from outlast._data.formats.cells import Block, Book, Cells, Grid
from outlast._data.formats.source import Opener, Text
from outlast._kernels.sheets import text_cells

WIDE_GAP = "  "  # two or more spaces, between cells that may hold single ones
SPACES = (" ", WIDE_GAP)
_SEPARATORS = (",", ";", "\t", "|", *SPACES)
_MAX_ROW_BYTES = 1 << 22  # the 1,048,576 characters that the manual allows, at four bytes each


class QuotationError(ValueError):
    def __init__(self, number: int, problem: str) -> None:
        super().__init__(f"row {number}: {problem}; is a quotation mark left open?")


def read_text(reopen: Opener, encoding: str | None) -> Book:
    text = Text(reopen, encoding)
    grids = [Grid(partial(_blocks, text, each), separator=each) for each in _SEPARATORS]
    return Book(grids, text.notes, text.needs_bom)


def _blocks(text: Text, separator: str, size: int | None) -> Iterator[Block]:
    rest, number, spaces = b"", 1, separator.count(" ")
    for chunk, is_last in text.chunks(size):
        content = rest + chunk.encode(errors="replace")
        data, bounds, firsts, lines, line_count, used, longest = text_cells.split(
            content, ord(separator[0]), spaces, is_last
        )
        cells = Cells(data, bounds[:-1], bounds[1:])
        block = Block(cells, firsts[:-1], np.diff(firsts), lines + number)
        if spaces != 1 and (row := _first_unclosed_quote(block, separator)) is not None:
            yield block.take(slice(row))
            raise QuotationError(block.numbers[row], "a quoted cell takes in the rows after it")
        rest, number = content[used:], number + line_count
        if longest > _MAX_ROW_BYTES:
            if b"\n" in rest[:-1]:
                raise QuotationError(number, "a quoted cell does not end")
            raise ValueError(f"a row is past the limit of {_MAX_ROW_BYTES:,} bytes")
        yield block


def _first_unclosed_quote(block: Block, separator: str) -> int | None:
    """A note may span lines, but lines as wide as the row itself are rows of their own."""
    data = block.cells.data
    if b"\n" not in data and b"\r" not in data:
        return None
    breaks = np.flatnonzero(np.isin(np.frombuffer(data, np.uint8), list(b"\r\n")))
    places = np.unique(np.searchsorted(block.cells.ends, breaks, "right"))
    rows = np.searchsorted(block.firsts, places, "right") - 1
    for row, cell in zip(rows.tolist(), block.cells.take(places).saved(), strict=True):
        least = max(block.widths[row] - 1, 1)
        if any(line.count(separator) >= least for line in cell.splitlines()[1:]):
            return int(row)
    return None
