"""Accounts for the columns of life data that were not used: could one change the answer?"""

import re

import numpy as np

from outlast._data.lives.evidence import p_value_of_equal_scales, p_value_of_order
from outlast._data.lives.records import Records
from outlast._data.lives.roles import having, role_of
from outlast._data.lives.status import ANY_VALUE, statuses, worded
from outlast._data.lives.status_column import spells_status
from outlast._data.lives.status_words import SURVIVAL_TERMS, Status
from outlast._data.sheets.column import Column, Rows, code, has_digit, listed
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import normalized

# The share of columns that have nothing to do with the lives, and draw a warning all the same.
_GROUP_SIGNIFICANCE, _ORDER_SIGNIFICANCE = 0.01, 0.1
_MAX_GROUPS = 50
_SAYS_RUNNING = re.compile(rf"\b(?:{'|'.join(sorted(SURVIVAL_TERMS))})s?\b")
_GROUP_ADVICE = f"keep one with {option('where')}, fit each with outlast fit --by"


def warn_of_unused(sheet: Sheet, rows: Rows, records: Records, by: list[int]) -> None:
    """`by` has the column of groups that are fitted apart, if any."""
    taken = {*sheet.places.values(), *sheet.ignored, *sheet.filters}
    unused = [c for c in rows.columns if c.place not in taken and c.kind != "empty"]
    review = _Review(sheet, rows, records, unused)
    for column in unused:
        if any(_is_determined_by(rows.column(place), column) for place in by):
            continue
        message = review.as_status(column) or review.as_group(column) or review.as_number(column)
        if message:
            sheet.reading.warn(f"{message}, or pass over it with {option('ignore')}")
    for cells in sheet.remarks if not review.knows_status else ():
        if _SAYS_RUNNING.search(normalized(cells[0])):
            sheet.reading.warn(
                f"every row was taken as a failure, also those under {cells[0]!r}; add a column "
                f"that marks the survivors, or give {option('status')} 'none'"
            )


def _is_determined_by(groups: Column, column: Column) -> bool:
    """Whether it has one value in each group."""
    if column.sample.distinct > groups.distinct * 2:
        return False
    pairs = np.unique(np.column_stack([groups.values.codes, column.values.codes]), axis=0).tolist()
    found = {(code(groups.values.texts[a]), code(column.values.texts[b])) for a, b in pairs}
    return len(found) == len({group for group, _ in found})


class _Review:
    """Each method gives the warning that a column draws, with its advice."""

    def __init__(self, sheet: Sheet, rows: Rows, records: Records, unused: list[Column]) -> None:
        stated = sheet.stated.columns or {}
        self._records, self._stated, self._fields = records, stated, sheet.places
        self._first = next(column for column in rows.columns if column.kind != "empty")
        self._main = next(f for f in ("time", "removed", "failures") if f in sheet.places)
        self._time, self._unused = rows.column(sheet.places[self._main]), unused
        # A work order that is "complete" need not have been for a failure.
        status = rows.column(sheet.places["status"]).tokens if "status" in sheet.places else ()
        self.knows_status = (
            "status" in stated
            or set(status) not in (set(), {"complete"})
            or bool(sheet.places.keys() & {"upper", "failures", "inspected", "at_risk"})
            or bool((records.upper != records.times).any())
        )

    def as_status(self, column: Column) -> str | None:
        if self.knows_status or ("status" in self._fields and spells_status(column)):
            return self._contradiction(column)
        role = role_of(column).name
        is_measured = role == "property" and column.kind == "number"
        is_group = role in ("length", "part") or (is_measured and set(column.tokens) != {"0", "1"})
        if is_group and not column.is_blank.any():
            return None
        is_varied = column.has_categories or (role != "label" and self._is_free_text(column))
        is_running = Status.RUNNING in worded(column).values() and len(column.text(0)) > 1
        if column.kind == "text" and not is_running:
            texts = map(normalized, column.sample.patterns.texts)
            is_running = any(map(_SAYS_RUNNING.search, texts))
        if not (is_varied or is_running or column.is_blank.any()):
            return None
        failure = f" ('{ANY_VALUE}' is any filled cell)" * bool(column.is_blank.any())
        count = f", name it with {option('count')} if it counts like units" * column.is_whole
        return (
            f"every row was taken as a failure, in one sample, but the column {column} has "
            f"{listed(column.values.counts())}; if it tells failures from survivors, name it with "
            f"{option('status')} and the failures with {option('failed_value')}{failure}; if it "
            f"tells groups, {_GROUP_ADVICE}{count}"
        )

    def _is_free_text(self, column: Column) -> bool:
        """Words that differ from row to row, and are neither codes nor the names of the units."""
        if column.kind != "text" or column.sample.distinct < 2:
            return False
        is_name = column is self._first and role_of(column).name in (None, "batch")
        is_code = column.sample.patterns.rows_where(has_digit).all()
        return not (is_name or is_code) or role_of(column).name == "cause"

    def _contradiction(self, column: Column) -> str | None:
        if "status" in self._stated or "status" not in self._fields or not spells_status(column):
            return None
        said = statuses(column, worded(column))
        differs = (said > 0) & ((said == Status.RUNNING) != np.isinf(self._records.upper))
        if not differs.any():
            return None
        return (
            f"the column {column} also tells failures from survivors, and differs from the status "
            f"in {differs.sum():,} rows; name the right column with {option('status')}"
        )

    def as_group(self, column: Column) -> str | None:
        role = role_of(column).name
        if role == "cause" or column.kind == "date" or column.sample.distinct < 2:
            return None
        repeats = column.sample.filled / column.sample.distinct
        may_be_code = column.kind == "text" or column.is_whole
        is_coded = may_be_code and role in (None, "batch", "label", "kind")
        is_part = role == "part" and repeats > 1
        if is_part or (role in ("part", "length") and column.has_categories):
            reason = "which may be unlike in their lives"
        elif (column.has_categories or (is_coded and repeats >= 2)) and self._lives_differ(column):
            reason = "and their lives differ"
        else:
            return None
        return (
            f"the rows were pooled, but the column {column} has "
            f"{listed(column.values.counts())}, {reason}; {_GROUP_ADVICE}"
        )

    def _lives_differ(self, column: Column) -> bool:
        """Among its largest groups."""
        codes = column.values.codes
        is_tested = np.isin(codes, np.argsort(-np.bincount(codes))[:_MAX_GROUPS]) & ~column.is_blank
        groups = np.where(is_tested, codes, -1)
        return p_value_of_equal_scales(self._records, groups) < _GROUP_SIGNIFICANCE

    def as_number(self, column: Column) -> str | None:
        role, start = role_of(column).name, f"the column {column} was not used, but"
        if column.kind != "number" or "failures" in self._fields:
            return None
        if role in ("at risk", "inspected", "failures") and self._is_open("inspected", "status"):
            return (
                f"{start} may count units; name those seen at each age with {option('inspected')}, "
                f"and those that failed with {option('count')}"
            )
        is_weight = role_of(column).words == ["weight"] and column.caption.isalpha()
        if role == "tally" or (is_weight and self._may_be_grouped(column)):
            return self._count(column, start)
        is_serial = role is None and column.is_serial
        if is_serial or role not in (None, "time", "likely time", "installed"):
            return None
        if role == "installed" and self._is_open("installed", "entry"):
            is_alike = column.heading_unit == self._time.heading_unit
            is_paired = having(self._unused, "removed")
            return self._earlier(start) if is_alike and not is_paired else None
        is_bound = "upper" in self._fields and role == "time"
        if self._main == "time" and self._is_open("entry"):
            probability = p_value_of_order(column.guessed, self._time.guessed)
            is_below = is_bound and (column.guessed <= self._time.guessed).all()
            if is_below or (role != "time" and probability < _ORDER_SIGNIFICANCE):
                return self._earlier(start)
        if role is not None:
            return None
        probability = p_value_of_order(self._time.guessed, column.guessed)
        if self._is_open("upper", "removed") and probability < _ORDER_SIGNIFICANCE:
            return (
                f"{start} is never below {self._time}; if it ends an interval, name it with "
                f"{option('upper')}"
            )
        return self._count(column, start) if self._may_be_grouped(column) else None

    def _count(self, column: Column, start: str) -> str | None:
        if not (self._is_open("count") and column.is_whole and (column.guessed != 1).any()):
            return None
        return f"{start} may count like units; if so, name it with {option('count')}"

    def _earlier(self, start: str) -> str:
        return (
            f"{start} may hold earlier times than {self._time}; name ages at which observation "
            f"began with {option('entry')}, a meter's readings with {option('installed')}, or an "
            f"interval's start with {option('time')} and its end with {option('upper')}"
        )

    def _is_open(self, *fields: str) -> bool:
        return not any(field in self._stated or field in self._fields for field in fields)

    def _may_be_grouped(self, counts: Column) -> bool:
        """A sheet of counts names no single units, and has its times in order or a count of 1."""
        unique = (c for c in self._unused if c.sample.distinct == c.sample.size)
        has_ids = any(column.kind == "text" or column.is_serial for column in unique)
        is_ordered = (np.diff(self._records.times) < 0).sum() <= 1
        return not has_ids and bool(is_ordered or (counts.guessed == 1).any())
