"""Catalogs in files, which stream from the reader to the writer."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

from outlast._catalog.answers import OUTPUTS
from outlast._catalog.jobs import FIELDS, REQUIRED, Request, request_of
from outlast._catalog.output import output_headings
from outlast._catalog.stream import answered
from outlast._data.headings import is_total
from outlast._data.layout import Format
from outlast._data.part_columns import open_table
from outlast._data.sheets import Row
from outlast._data.source import FilePath
from outlast._errors import warn_caller

_MOST_SHOWN = 20


@dataclass
class Tally:
    rows: int = 0
    bad_rows: int = 0
    doubts: int = 0
    errors: list[str] = field(default_factory=list)  # the first ones


class CatalogFile:
    def __init__(self, path: FilePath, stated: Format) -> None:
        self.table = open_table(path, FIELDS, stated, REQUIRED)
        self._width = len(self.table.header.cells)
        self.headings = output_headings(self.table.header.cells, self.table.places.get("spares"))
        self.tally = Tally()

    def answered_rows(
        self, threads: int, executor: Executor | None, advance: Callable[[int], None]
    ) -> Iterator[list[Any]]:
        """The cells as they were saved, with the answers; None for a bad row's figures."""
        places = [self.headings.index(name) for name in OUTPUTS]
        with contextlib.closing(answered(self._requests(), threads, executor)) as chunks:
            for rows, (figures, errors, doubts) in chunks:
                for row, found, error in zip(rows, figures.tolist(), errors, strict=True):
                    cells = list(row.raw[: self._width])
                    cells += [None] * (len(self.headings) - len(cells))
                    if error:
                        found = [cells[places[0]], None, None, None]
                        self._count_error(row, error)
                    else:
                        found[0] = int(found[0])
                    for place, value in zip(places, [*found, error], strict=True):
                        cells[place] = value
                    beyond = row.raw[self._width :]
                    yield [*cells, *beyond] if any(row.cells[self._width :]) else cells
                for place, message in doubts:
                    self.tally.doubts += 1
                    if self.tally.doubts <= 50 * _MOST_SHOWN:
                        warn_caller(f"row {rows[place].number}: {message}")
                self.tally.rows += len(rows)
                advance(len(rows))
        if self.tally.doubts > 50 * _MOST_SHOWN:
            warn_caller(f"there are {self.tally.doubts:,} such warnings in all")

    def _requests(self) -> Iterator[tuple[Row, Request]]:
        for row in self.table.rows():
            request = request_of(self.table, row)
            has_life = any(self.table.text(row, name) for name in ("life", "shape", "scale"))
            if not has_life and any(map(is_total, row.cells)):
                self.table.skip(row, "it is a total")
            else:
                yield row, request

    def _count_error(self, row: Row, error: str) -> None:
        self.tally.bad_rows += 1
        if self.tally.bad_rows <= _MOST_SHOWN:
            is_placed = error.startswith(f"row {row.number}")
            self.tally.errors.append(error if is_placed else f"row {row.number}: {error}")
