"""Some rows of a sheet, by column."""

from collections.abc import Collection

import numpy as np

from outlast._data.formats.cells import Block, Row
from outlast._data.sheets.column import Column
from outlast._lib.arrays import Flags, Integers


class Rows:
    """`numbers` are the rows' own, as the user counts them."""

    def __init__(self, block: Block, headings: list[str], captions: list[str]) -> None:
        self.block, self.numbers, self.size = block, block.numbers, block.numbers.size
        self.headings, self._captions = headings, captions
        self._columns: dict[int, Column] = {}

    def column(self, place: int) -> Column:
        if place not in self._columns:
            names = self.headings[place], self._captions[place]
            self._columns[place] = Column(place, *names, self.block.column(place))
        return self._columns[place]

    @property
    def columns(self) -> list[Column]:
        return list(map(self.column, range(len(self.headings))))

    def row(self, index: int) -> Row:
        return self.block.take(slice(index, index + 1)).rows()[0]

    def take(self, rows: Integers | Flags) -> "Rows":
        if rows.dtype == bool and rows.all():
            return self  # with all that is known of its columns
        return Rows(self.block.take(rows), self.headings, self._captions)

    def without(self, rows: Collection[int]) -> "Rows":
        is_kept = np.ones(self.size, bool)
        is_kept[list(rows)] = False
        return self.take(is_kept)

    def follows_gap(self, index: int) -> bool:
        """Whether a blank row stands above it."""
        return bool(index and self.numbers[index] > self.numbers[index - 1] + 1)
