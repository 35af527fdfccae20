"""What the user says about a sheet."""

from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple

from outlast._data.sheets.numerals import DECIMAL_MARKS
from outlast._data.units import Unit
from outlast._lib import arguments as check


class Options(NamedTuple):
    worksheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    headings: Sequence[str] | None = None  # for a file that has none
    unit: Unit | None = None  # of the answer, and of numbers that have none
    where: Mapping[object, object] | None = None  # a column, and the values whose rows are kept
    ignore: Sequence[object] = ()  # columns
    columns: Mapping[str, object] | None = None  # a field, and its column or "none"

    @property
    def mark(self) -> str | None:
        if self.decimal is None:
            return None
        return DECIMAL_MARKS[check.one_of("decimal", self.decimal, DECIMAL_MARKS)]


def option(name: str) -> str:
    """For messages, which serve both Python and the command."""
    return f"{name} (--{name.replace('_', '-')})"


def as_list(value: Any) -> list[object]:
    """One value, or several."""
    return list(value) if check.is_sequence(value) or isinstance(value, Set) else [value]
