"""Turns the chosen columns into the records of life data, and reports the first bad cell."""

import math
import reprlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outlast._data.life_data import LifeData
from outlast._data.lives.status import Meanings, statuses
from outlast._data.lives.status_words import Status
from outlast._data.sheets.column import Rows, is_error
from outlast._data.sheets.options import option
from outlast._data.sheets.quantities import Quantities, read_quantities, why_error, why_no_number
from outlast._data.sheets.sheet import Sheet
from outlast._data.units import PIECES, Unit, converted, unit_in_prose
from outlast._lib.arrays import Flags, Floats, Integers


class Records(NamedTuple):
    """Units that failed in (time, upper], or at the time if the two are equal."""

    rows: Integers  # the index of each one's row
    times: Floats
    upper: Floats
    counts: Floats
    entry: Floats

    def take(self, chosen: Flags | Integers) -> "Records":
        return Records(self.rows[chosen], *(values[chosen] for values in self[1:]))

    def life_data(self) -> LifeData:
        return LifeData(self.times, counts=self.counts, entry=self.entry, upper=self.upper)


def read_records(sheet: Sheet, rows: Rows, meanings: Meanings) -> Records:
    reader, fields = _Reader(sheet, rows), sheet.places
    if "failures" in fields:
        records = reader.side_by_side()
    elif "at_risk" in fields:
        records = reader.life_table()
    elif "inspected" in fields:
        records = reader.inspections()
    else:
        counts = reader.counts("count") if "count" in fields else np.ones(rows.size)
        records = reader.records(*reader.intervals(reader.statuses(meanings)), counts)
    if "entry" in fields:
        is_late = np.zeros(rows.size, bool)
        is_late[records.rows[records.entry > records.times]] = True
        reader.refuse(is_late, "entry", "{} is past the time, which must be a total age")
    return records


class _Reader:
    def __init__(self, sheet: Sheet, rows: Rows) -> None:
        self._sheet, self._rows, self._fields = sheet, rows, sheet.places
        self._times = _read_times(sheet, rows)
        self._end = "removed" if "removed" in self._fields else "time"
        self._every = np.ones(rows.size, bool)
        self._entry = np.zeros(rows.size)
        if "entry" in self._fields:
            self._entry = self._amounts("entry", ~self._is_blank("entry"))

    def refuse(self, is_bad: Flags, field: str, problem: str | Callable[[int], str]) -> None:
        """{} in the problem stands for the cell."""
        if is_bad.any():
            index = int(is_bad.argmax())
            cell = self._rows.column(self._fields[field]).text(index)[:40]
            text = problem.replace("{}", cell) if isinstance(problem, str) else problem(index)
            raise self._sheet.error(self._rows, index, field, text)

    def _is_blank(self, field: str) -> Flags:
        return self._rows.column(self._fields[field]).is_blank

    def _amounts(self, field: str, is_needed: Flags, *, may_be_bound: bool = False) -> Floats:
        """0 in the other rows."""
        found = self._times.get(field) or read_quantities(self._sheet, self._rows, field)
        values = found.values if is_needed.all() else np.where(is_needed, found.values, 0)
        self.refuse(np.isnan(values), field, lambda i: why_no_number(self._sheet, found.column, i))
        is_bad = (values < 0) | (values == math.inf)
        self.refuse(is_bad, field, "{} is not a finite number, 0 or more")
        if not may_be_bound:
            self.refuse(is_needed & (found.bounds != 0), field, "{} is not one number")
        return values

    def counts(self, field: str, is_needed: Flags | None = None) -> Floats:
        values = self._amounts(field, self._every if is_needed is None else is_needed)
        column = self._rows.column(self._fields[field])
        has_unit = np.array([n.unit not in (None, PIECES) for n in column.numerals], bool)
        is_bad = (values % 1 != 0) | (values > 2**53) | has_unit[column.patterns.codes]
        self.refuse(is_bad, field, "{} is not a whole number of units")
        return values

    def statuses(self, meanings: Meanings) -> Integers:
        if "status" not in self._fields:
            return np.full(self._rows.size, Status.UNSTATED)
        column = self._rows.column(self._fields["status"])

        def problem(index: int) -> str:
            if is_error(cell := column.text(index)):
                return why_error(cell)
            what = f"{reprlib.repr(cell)} is not a known status" if cell else "the cell is empty"
            return (
                f"{what}; mend it, or name each value that is a failure with "
                f"{option('failed_value')}, which makes survivors of the rest ('' is a blank)"
            )

        found = statuses(column, meanings)
        self.refuse(found < 0, "status", problem)
        return found

    def records(self, times: Floats, upper: Floats, counts: Floats) -> Records:
        return Records(np.arange(self._rows.size), times, upper, counts, self._entry)

    def _ages(self, is_needed: Flags) -> Floats:
        """What the time column gives, or the two readings of a meter."""
        if self._end == "time":
            return self._amounts("time", is_needed, may_be_bound=True)
        problem = "the cell is empty; for a unit still in service, put in the meter's reading now"
        self.refuse(is_needed & self._is_blank("removed"), "removed", problem)
        ages = self._amounts("removed", is_needed, may_be_bound=True)
        ages = ages - self._amounts("installed", is_needed)
        self.refuse(ages < 0, "removed", "{} is less than the reading at installation")
        return ages

    def intervals(self, status: Integers) -> tuple[Floats, Floats]:
        is_running, is_before = status == Status.RUNNING, status == Status.BEFORE
        is_unstated, bounds = status == Status.UNSTATED, self._times[self._end].bounds
        has_upper = has_no_time = ~self._every
        if "upper" in self._fields:
            ends, starts = self._times["upper"].column, self._times[self._end].column
            has_upper = ~(ends.is_blank | ends.is_infinite)
            is_open = starts.is_blank | starts.patterns.rows_where(lambda t: t.lower() == "-inf")
            has_no_time = has_upper & is_open
            is_running |= is_unstated & ~has_upper & (bounds == 0)
        times = self._ages(~has_no_time)
        is_more, is_less = (bounds > 0) & ~has_upper, bounds < 0
        is_bad = (is_more & ~(is_unstated | is_running)) | (is_less & (is_running | has_upper))
        problem = "{} is a bound that the status or the upper time contradicts"
        self.refuse(is_bad, self._end, problem)
        is_running, is_before, upper = is_running | is_more, is_before | is_less, times
        if "status" in self._fields:
            problem = f"an interval needs its end; give {option('upper')}"
            self.refuse((status == Status.BETWEEN) & ~has_upper, "status", problem)
        if has_upper.any():
            upper = np.where(has_upper, self._amounts("upper", has_upper), times)
            times = np.where(has_no_time, upper, times)
            self.refuse(upper < times, "upper", "{} is less than the time; leave an open end empty")
            problem = "{} ends the interval of a survivor; leave an open end empty"
            self.refuse(is_running & (upper > times), "upper", problem)
        is_before = (is_before | has_no_time) & (times == upper) & ~is_running
        times = np.where(is_before, np.minimum(self._entry, times), times)
        return times, np.where(is_running, math.inf, upper)

    def side_by_side(self) -> Records:
        """A column of failures and one of suspensions: their counts, or else their times."""
        has_failures, has_survivors = (~self._is_blank(f) for f in ("failures", "suspensions"))
        problem = "the cell is empty, and so is that of the suspensions"
        self.refuse(~has_failures & ~has_survivors, "failures", problem)
        if self._end in self._fields:
            times, upper = self.intervals(np.full(self._rows.size, Status.FAILED))
            failed = self.records(times, upper, self.counts("failures", has_failures))
            running = self.records(times, upper, self.counts("suspensions", has_survivors))
            running = running._replace(counts=self._leaving(running.counts, failed.counts))
            self.refuse(
                (running.counts > 0) & (upper > times),
                "suspensions",
                "these could have left at either end of the interval; give them a row of their "
                "own, with the time at which they were last seen and no upper time",
            )
        else:
            times, ones = self._amounts("failures", has_failures), np.ones(self._rows.size)
            failed = self.records(times, times, ones)
            running = self.records(self._amounts("suspensions", has_survivors), times, ones)
        return _joined(failed.take(has_failures), running.take(has_survivors))

    def _leaving(self, survivors: Floats, failures: Floats) -> Floats:
        """A column of survivors may list those that leave in each row, or all that are left."""
        lost = survivors[:-1] - failures[1:] - survivors[1:]
        if lost.size < 2 or (lost < 0).any() or not survivors[-2]:
            return survivors
        reading = self._sheet.reading
        column = repr(reading.columns["suspensions"])
        if not lost.any():
            reading.assume(f"{column} has all units that are left, since it falls by the failures")
            return np.append(lost, survivors[-1])
        reading.warn(
            f"{column} was taken as the units that leave in each row, though it only falls; if it "
            "has all that are left, give those before each time instead, headed 'At risk'"
        )
        return survivors

    def life_table(self) -> Records:
        """The same units are followed from row to row, and some fail or leave in each."""
        times, upper = self.intervals(np.full(self._rows.size, Status.FAILED))
        at_risk, found = self.counts("at_risk"), self.counts("count")
        leaving = at_risk - found - np.append(at_risk[1:], 0)
        problem = "{} is less than this row's failures and the next row's units at risk"
        self.refuse(leaving < 0, "at_risk", problem)
        self.refuse(np.diff(times, prepend=0) < 0, self._end, "{} is before the time above it")
        return _joined(self.records(times, upper, found), self.records(upper, upper, leaving))

    def inspections(self) -> Records:
        """Each unit is seen once, and has failed at some earlier age or is running."""
        ages, seen, found = self._ages(self._every), self.counts("inspected"), self.counts("count")
        self.refuse(found > seen, "count", "{} is more than the units that were inspected")
        failed = self.records(np.minimum(self._entry, ages), ages, found)
        return _joined(failed, self.records(ages, ages, seen - found))


def _joined(failed: Records, running: Records) -> Records:
    """In the order of the rows."""
    running = running._replace(upper=np.full(running.rows.size, math.inf))
    both = Records._make(map(np.concatenate, zip(failed, running, strict=True)))
    return both.take(np.argsort(both.rows, kind="stable"))


def _read_times(sheet: Sheet, rows: Rows) -> dict[str, Quantities]:
    """Each field of times, in the unit that the user states, or else in the file's first."""
    fields = ["time", "removed", "installed", "upper", "entry"]
    if not sheet.places.keys() & {"time", "removed"}:
        fields += ["failures", "suspensions"]
    found = {f: read_quantities(sheet, rows, f, "unit") for f in fields if f in sheet.places}
    by_unit = {field: quantities.rows_by_unit() for field, quantities in found.items()}
    units = list(dict.fromkeys(unit for groups in by_unit.values() for unit in groups if unit))
    headed = [quantities.units[0] for quantities in found.values() if quantities.units[0]]
    reading = sheet.reading
    if not units and (titled := unit_in_prose(sheet.surrounding_text)):
        reading.assume(f"the times are in {titled}, as the text beside the table says")
        units = [titled]
    reading.unit = sheet.stated.unit or next(iter(headed + units), None)
    for field, groups in by_unit.items() if reading.unit else ():
        assert reading.unit
        values = found[field].values
        for own, is_in_unit in groups.items():
            if not values[is_in_unit].any():  # 0 is the same in every unit
                continue
            unit = own or _unit_of_bare(sheet, rows, field, groups, units)
            reading.add_unit(field, unit)
            try:
                values[is_in_unit] = converted(values[is_in_unit], unit, reading.unit)
            except ValueError as error:
                raise sheet.error(rows, int(is_in_unit.argmax()), field, error) from None
    return found


def _unit_of_bare(
    sheet: Sheet, rows: Rows, field: str, groups: dict[Unit | None, Flags], units: list[Unit]
) -> Unit:
    """Of the field's numbers that have none. `units` are those of the sheet's other numbers."""
    is_mixed = len(groups) > 1
    if len(units) == 1 and not is_mixed:
        return units[0]
    if sheet.stated.unit:
        return sheet.stated.unit
    problem = f"the number has no unit, and others are in {' and '.join(map(str, units))}"
    advice = f"state the unit of such numbers with {option('unit')}"
    error = sheet.error(rows, int(groups[None].argmax()), field, problem)
    if len(units) != 1:
        raise ValueError(f"{error}; {advice}")
    sheet.reading.warn(f"{error}, so it was taken in {units[0]}; {advice}")
    return units[0]
