"""What the formats of workbooks share: number formats, merged cells and blank rows."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from outlast._data.formats.cells import EPOCH_1900, EPOCH_1904, Block, Grid, Suffixed, tidy
from outlast._data.units import is_measure, unit_named

_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\[(?![hms]+\])[^\]]*\]')


class Span(NamedTuple):
    """Merged cells, counted from 0."""

    rows: range
    columns: range


@lru_cache(maxsize=256)
def _codes(number_format: str) -> str:
    return _LITERALS.sub("", number_format.lower().partition(";")[0])


def is_duration_format(number_format: str) -> bool:
    codes = _codes(number_format)
    return bool(re.search(r"[hs]|\[m+\]", codes)) and not re.search("[dy]|general", codes)


def as_shown(number: float, number_format: str) -> object:
    """What its format makes of a number. One that is shown with leading zeros is a code."""
    if number_format == "General":
        return number
    if is_duration_format(number_format):
        return datetime.timedelta(milliseconds=round(number * 86_400_000))
    if "%" in _codes(number_format):
        return Suffixed.of(number, "%")
    if number >= 0 and number % 1 == 0 and re.fullmatch("00+", number_format):
        return str(int(number)).zfill(len(number_format))
    ending = re.sub(r"^(?:General|[#0,.]+)", "", number_format.partition(";")[0])
    return with_suffix(number, ending.replace('"', "").replace("\\", ""))


def with_suffix(number: float, text: str) -> float:
    """`text` follows the digits as they are shown, and counts if it is a unit or a plus sign."""
    text = text.strip()
    if text == "+" or is_measure(unit_named(text)):
        return Suffixed.of(number, text if text == "+" else f" {text}")
    return number


def worksheet(
    name: str,
    values: list[list[Any]],
    merged: Iterable[Span],
    hidden: Iterable[int],
    comments: Sequence[str] = (),
    is_1904: bool = False,
) -> Grid:
    """`values` starts at A1, and `hidden` counts its rows from 0.

    A merged cell stands in each of its rows, unless the row holds nothing else.
    """
    is_used, spanning = [any(map(_is_filled, row)) for row in values], set[int]()
    for rows, columns in merged:
        top, left = rows.start, columns.start
        value = values[top][left] if top < len(values) and left < len(values[top]) else None
        if not _is_filled(value):
            continue
        # Text that is merged across is a title, and belongs to no column but its first.
        places = columns[:1] if isinstance(value, str) else columns
        for row in filter(is_used.__getitem__, range(top, min(rows.stop, len(values)))):
            values[row] += [None] * (places.stop - len(values[row]))
            values[row][left : places.stop] = [value] * len(places)
            if row > top and not isinstance(value, str):
                spanning.update(places)
    for cells in values:
        while cells and cells[-1] in (None, ""):  # cells that have only a style
            cells.pop()
    block = Block.of([(index + 1, row) for index, row in enumerate(values) if is_used[index]])
    epoch = EPOCH_1904 if is_1904 else EPOCH_1900
    block = block._replace(cells=block.cells._replace(serial_epoch=epoch))
    numbers = frozenset(index + 1 for index in hidden)
    return Grid.holding(
        block, name=name, merged=frozenset(spanning), hidden=numbers, comments=comments
    )


def _is_filled(value: object) -> bool:
    return bool(tidy(value)) if isinstance(value, str) else value is not None
