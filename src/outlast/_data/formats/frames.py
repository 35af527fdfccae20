"""Takes the columns of a pandas or polars frame, or of a dict, as a grid."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from outlast._data.formats.cells import Block, Cells, Grid


def frame_library(table: object) -> str | None:
    """Neither library is imported: a program that has a frame has done so."""
    for name in ("pandas", "polars"):
        if name in sys.modules and isinstance(table, sys.modules[name].DataFrame):
            return name
    return None


def frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """The names, and the columns as arrays."""
    if frame_library(frame) == "polars":
        return frame.columns, [column.to_numpy() for column in frame.get_columns()]
    return list(frame.columns), [column.to_numpy() for _, column in frame.items()]


def with_named_index(frame: Any) -> Any:
    """A pandas index with a name is a column that has been set aside."""
    if frame_library(frame) == "pandas":
        names = [name for name in frame.index.names if name is not None and name not in frame]
        return frame.reset_index(names) if names else frame
    return frame


def grid_of(arrays: Sequence[Any]) -> Grid:
    """Its rows are counted from 0."""
    columns = [Cells.of_array(array) for array in arrays] or [Cells.of([])]
    size = columns[0].starts.size
    data, starts, ends, stored, _ = zip(*columns, strict=True)
    offsets = np.repeat(np.cumsum([0, *map(len, data[:-1])]), size)
    spans = np.concatenate(starts) + offsets, np.concatenate(ends) + offsets
    cells = Cells(b"".join(data), *spans, np.concatenate(stored))
    rows = np.arange(size, dtype=np.int64)
    return Grid.holding(Block(cells, rows, np.full(size, len(arrays)), rows, stride=size))
