"""Fills in the cells that stand for the one above: ditto marks, and blanks in a block of rows."""

from collections.abc import Iterator

import numpy as np

from outlast._data.history.roles import label_role
from outlast._data.sheets.column import Column, Rows
from outlast._lib.arrays import Flags

_DITTO = frozenset(
    ('"', '""', "''", "\u3003", "\u201d", "\u201c", "\u201e", '-"-', "ditto", "dito")
)
_MIN_BLANKS = 3


def fill_ditto_marks(rows: Rows) -> Iterator[Column]:
    """Yields the columns that had some."""
    for column in rows.columns:
        is_ditto = column.patterns.rows_where(lambda text: text.lower() in _DITTO)
        if is_ditto.any():
            rows.fill_down(column.place, is_ditto)
            yield column


def fill_blocks(rows: Rows, ignored: set[int]) -> Iterator[tuple[Column, Flags]]:
    """Yields the columns of parts or places that give each name once, with their blank rows."""
    columns = [c for c in rows.columns if c.place not in ignored and c.kind != "date"]
    # A blank slot is usual beside a machine, so it counts only where nothing else is a place.
    for choices in ([("part",)], [("machine", "location"), ("slot",)]):
        by_role = ([c for c in columns if label_role(c.heading).name in x] for x in choices)
        found = next(filter(None, by_role), [])
        if all(map(_names_blocks, found)):
            for column in found:
                rows.fill_down(column.place, column.is_blank)
                yield column, column.is_blank


def _names_blocks(column: Column) -> bool:
    is_sparse = np.count_nonzero(column.is_blank) >= max(_MIN_BLANKS, column.filled)
    return bool(is_sparse and not column.is_blank[0] and column.distinct == column.filled)
