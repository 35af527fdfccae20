"""The account of how a sheet was read, which reports show."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from outlast._data.units import Unit
from outlast._lib.errors import DataWarning

_MAX_NAMED_ROWS = 20


@dataclass
class Reading:
    """`columns` takes each field to its column's title, and `details` to what else is known of it.

    `units` has those that each field's cells are in, and `unit` the one that they were brought to.
    `assumed` has what any such sheet is taken to mean; `messages` warn of what is left open.
    """

    worksheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    details: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    unit: Unit | None = None
    units: dict[str, list[Unit]] = field(default_factory=dict)
    currency: str | None = None  # of the costs, for the axis of a picture
    assumed: list[str] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    skipped: int = 0
    left_out: int = 0  # by `where`
    _reported: int = 0  # of the skipped rows, those that a message counts

    @property
    def warnings(self) -> list[str]:
        more = self.skipped - self._reported - _MAX_NAMED_ROWS
        return self.messages + [f"{more:,} more rows were skipped for such reasons"] * (more > 0)

    def issue_warnings(self, prefix: str = "") -> None:
        """They point at the caller of the function that calls this."""
        for text in self.warnings:
            warnings.warn(prefix + text, DataWarning, stacklevel=3)

    def assume(self, text: str) -> None:
        if text not in self.assumed:
            self.assumed.append(text)

    def warn(self, text: str) -> None:
        if text not in self.messages:
            self.messages.append(text)

    def add_unit(self, field: str, unit: Unit | None) -> None:
        if unit and unit not in self.units.setdefault(field, []):
            self.units[field].append(unit)

    def skip_counted(self, count: int) -> None:
        """Rows that the caller warns of together."""
        self.skipped += count
        self._reported += count

    def skip(self, reasons: Iterable[tuple[int, str]]) -> None:
        """Each row's number, and why it is no data."""
        for number, reason in reasons:
            self.skipped += 1
            if self.skipped - self._reported <= _MAX_NAMED_ROWS:
                self.warn(f"row {number} was skipped: {reason}")
