"""The columns of life data that have been chosen so far, and those that are still free."""

from collections.abc import Sequence

from outlast._data.lives.roles import having
from outlast._data.lives.time_column import is_time_of_day
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet


class Choice:
    """`stated` has the fields that the user has named a column for, or has ruled out."""

    def __init__(self, sheet: Sheet, columns: list[Column]) -> None:
        named = sheet.stated.columns or {}
        self.columns, self.warn = columns, sheet.reading.warn
        self.stated = set(named)
        self._ignored = sheet.ignored
        headings = [heading.lower() for heading in sheet.headings]
        self.chosen = {
            field: columns[sheet.place_of(name, option(field))]
            for field, name in named.items()
            if str(name).lower() != "none" or field == "time" or "none" in headings
        }
        if len(set(self.chosen.values())) < len(self.chosen):
            raise ValueError(f"{' and '.join(self.chosen)} must each name another column")

    @property
    def unused(self) -> list[Column]:
        taken = self._ignored | {column.place for column in self.chosen.values()}
        return [column for column in self.columns if column.place not in taken]

    @property
    def has_marked_times(self) -> bool:
        return "time" in self.chosen and any(n.bound for n in self.chosen["time"].numerals)

    def free(self, *roles: str | None) -> list[Column]:
        return having(self.unused, *roles)

    def numeric(self, *roles: str | None) -> list[Column]:
        return [c for c in self.free(*roles) if c.kind == "number" and not is_time_of_day(c)]

    def warn_of_serial(self, column: Column, field: str, meaning: str) -> None:
        self.warn(
            f"{column} was not used, since it looks like serial numbers; if it holds {meaning}, "
            f"name it with {option(field)}, or else give 'none'"
        )

    def is_settled(self, *fields: str) -> bool:
        return any(field in self.stated or field in self.chosen for field in fields)

    def settle(self, field: str, candidates: Sequence[Column]) -> Column | None:
        """The column, if this call chose it."""
        if self.is_settled(field) or not candidates:
            return None
        if len(candidates) > 1:
            pair = (
                f"; or name a meter's readings with {option('installed')} and {option('removed')}, "
                f"or an interval's ends with time and {option('upper')}"
            )
            raise ValueError(
                f"the columns {names(candidates)} could each be the {field}; name one with "
                f"{option(field)}{pair if field == 'time' else ''}"
            )
        return self.chosen.setdefault(field, candidates[0])
