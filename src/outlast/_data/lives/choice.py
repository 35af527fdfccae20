"""Decides which columns of a table hold the times, the status and the counts of life data.

A heading proposes and the values decide. Where they leave a doubt, it is noted with the option that
settles it; where they leave two equal readings, the file is refused.
"""

from collections.abc import Sequence

import numpy as np

from outlast._data.lives.roles import CENSORING, FAILURE, role_of
from outlast._data.lives.status import is_flag, tokens_of
from outlast._data.lives.status_column import refuse_hidden_status, status_candidates
from outlast._data.lives.time_column import is_time_of_day, time_candidates, why_doubtful
from outlast._data.tables.column import Column, names
from outlast._data.tables.options import option
from outlast._data.tables.quantities import holds_units
from outlast._data.tables.table import Table


def choose(table: Table, columns: list[Column], failed_value: object) -> dict[str, Column]:
    """The column of each field that the user can name, and of `unit`, `failures` and `suspensions`.

    The last two are counts beside a time, and otherwise times.
    """
    choice = _Choice(table, columns)
    if failed_value is None:
        choice.find_tallies()
    if not choice.chosen.keys() & {"failures", "inspected"}:
        choice.settle("status", status_candidates(choice.unused, columns, failed_value))
    choice.find_count()
    choice.find_entry()
    choice.find_meters()
    choice.find_interval()
    choice.find_time()
    choice.settle("unit", list(filter(holds_units, choice.unused))[:1])
    if not choice.is_settled("status", "failures", "inspected"):
        choice.settle("count", choice.numeric("failures"))
        if "upper" not in choice.chosen and not choice.has_marked_times:
            refuse_hidden_status(choice.unused)
    return choice.chosen


class _Choice:
    def __init__(self, table: Table, columns: list[Column]) -> None:
        named = table.stated.columns or {}
        self._columns, self._doubt = columns, table.reading.doubt
        self._stated = set(named)
        self._ignored = table.ignored
        headings = [heading.lower() for heading in table.headings]
        self.chosen = {
            field: columns[table.place_of(name, option(field))]
            for field, name in named.items()
            if str(name).lower() != "none" or field == "time" or "none" in headings
        }
        if len(set(self.chosen.values())) < len(self.chosen):
            raise ValueError(f"{' and '.join(self.chosen)} must each name another column")

    @property
    def unused(self) -> list[Column]:
        taken = self._ignored | {column.place for column in self.chosen.values()}
        return [column for column in self._columns if column.place not in taken]

    @property
    def has_marked_times(self) -> bool:
        return "time" in self.chosen and any(n.bound for n in self.chosen["time"].numerals)

    def free(self, *roles: str | None) -> list[Column]:
        return [column for column in self.unused if role_of(column).name in roles]

    def numeric(self, *roles: str | None) -> list[Column]:
        return [
            column
            for column in self.free(*roles)
            if column.kind == "number" and not is_time_of_day(column)
        ]

    def is_settled(self, *fields: str) -> bool:
        return any(field in self._stated or field in self.chosen for field in fields)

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

    def find_tallies(self) -> None:
        """A column of failures beside one of suspensions, or of the units inspected."""
        failures = [
            column
            for column in self.numeric("failures", "status", "time")
            if FAILURE.meets(role_of(column).words)
        ]
        counted = [column for column in failures if role_of(column).name != "time"]
        if "inspected" in self.chosen:
            if not self.settle("count", counted) and "count" not in self.chosen:
                raise ValueError(
                    f"name the column of the units found failed with {option('count')}"
                )
            return
        times = set(self.numeric("time", "likely time")) - set(failures)
        survivors = [c for c in self.free("censor", "time") if CENSORING.meets(role_of(c).words)]
        has_time = "time" in self.chosen or bool(times - set(survivors))
        failures = counted or ([] if has_time else failures)
        if self.is_settled("status") or len(failures) != 1:
            return
        survivors = [c for c in survivors if c.kind in ("number", "empty") and c not in failures]
        if counted:
            survivors = [column for column in survivors if role_of(column).name == "censor"]
        if len(survivors) == 1 and _are_side_by_side(failures[0], survivors[0]):
            self.chosen |= {"failures": failures[0], "suspensions": survivors[0]}
        elif counted and not self.is_settled("count", "inspected"):
            self._find_inspected(failures[0])

    def _find_inspected(self, failed: Column) -> None:
        is_tally = not is_flag(tokens_of(failed)) and np.nanmax(failed.guessed, initial=0) > 2
        totals = self.numeric("inspected") or (self.numeric("count", "tally") if is_tally else [])
        totals = [c for c in totals if c.is_whole and not (failed.guessed > c.guessed).any()]
        if not failed.is_whole or not self.settle("inspected", totals):
            return
        self.chosen["count"] = failed
        seen, found = totals[0].guessed, failed.guessed
        is_followed = (seen[1:] <= (seen - found)[:-1]).all() or (
            np.ptp(seen) == 0 and (np.diff(found) >= 0).all()
        )
        if role_of(totals[0]).name != "inspected" or (is_followed and seen.size > 2):
            self._doubt(
                f"{totals[0]} was taken as the units inspected at each age, each unit only once, "
                f"and {failed} as those found failed; if so, name it with {option('inspected')}. "
                "If the same units were followed from row to row, list instead the failures in "
                "each interval, and the survivors"
            )

    def find_count(self) -> None:
        if self.is_settled("count", "failures"):
            return
        counts = []
        for column in self.numeric("count"):
            is_loose, is_long = role_of(column).is_loose, column.filled > 4
            is_numbering = column.step == 1 and np.nanmin(column.guessed) <= 1
            if not (is_long and (is_numbering or (is_loose and column.is_serial))):
                counts.append(column)
            elif not is_numbering:
                self._doubt(
                    f"{column} was not used, since it looks like serial numbers; if it holds "
                    f"numbers of like units, name it with {option('count')}, or else give 'none'"
                )
        plain = [column for column in counts if not role_of(column).is_loose]
        if (chosen := self.settle("count", plain or counts)) and role_of(chosen).is_loose:
            self._doubt_count(chosen)

    def _doubt_count(self, column: Column) -> None:
        rises = column.filled > 2 and (np.diff(column.guessed) > 0).all()
        has_ids = any(
            c.kind == "text" and c.distinct == c.size > 2 for c in self.free("label", None)
        )
        if rises or has_ids or len(set(role_of(column).words) - {"of", "units"}) > 1:
            self._doubt(
                f"{column} was taken as the number of like units in each row; if so, name it with "
                f"{option('count')}, and if not, give count 'none'"
            )

    def find_entry(self) -> None:
        entries = self.numeric("entry")
        serials = [c for c in entries if c.is_serial and c.filled > 4]
        for column in serials if not self.is_settled("entry") else ():
            self._doubt(
                f"{column} was not used, since it looks like serial numbers; if it holds the ages "
                f"at which observation began, name it with {option('entry')}, or else give 'none'"
            )
        entry = self.settle("entry", [column for column in entries if column not in serials])
        is_bare = entry and len(role_of(entry).words) == 1 and entry.is_whole and entry.size > 4
        if entry and is_bare and (np.diff(entry.guessed) > 0).all():
            self._doubt(
                f"{entry} was taken as the ages at which observation began, though it rises like "
                f"serial numbers; if so, name it with {option('entry')}, and if not, give 'none'"
            )

    def find_meters(self) -> None:
        """Readings at installation and at removal, whose difference is the life."""
        if "time" in self._stated:
            if "installed" in self.chosen and "removed" not in self.chosen:
                self.chosen["removed"] = self.chosen.pop("time")
            elif "removed" in self.chosen:
                raise ValueError("time and removed each give the end of a life; give only one")
            return
        fitted, removed = self.numeric("installed"), self.numeric("removed")
        lives = self.numeric("time")
        if not self.chosen.keys() & {"installed", "removed"}:
            if not removed:  # "Hours at failure" may be the second reading, and "Hours" is not
                removed = self.numeric("end") or [c for c in lives if "at" in role_of(c).words]
                lives = [column for column in lives if column not in removed]
            if not (fitted and removed) or self.is_settled("installed", "entry"):
                return
            if len(lives) == len(fitted) == len(removed) == 1 and np.allclose(
                removed[0].guessed - fitted[0].guessed, lives[0].guessed, 0.01, equal_nan=True
            ):
                return  # the file has worked out the difference
            if lives or "age" in role_of(fitted[0]).words:
                raise ValueError(
                    f"{names(fitted + removed)} may be a meter's readings, or a unit's own ages; "
                    f"name readings with {option('installed')} and {option('removed')}, or an age "
                    f"with {option('time')}, and the age at installation with {option('entry')}"
                )
        self.settle("installed", fitted)
        self.settle("removed", removed or self.numeric("end") or lives)
        if not self.chosen.keys() >= {"installed", "removed"}:
            raise ValueError(
                f"a life needs two readings of the meter; name them with {option('installed')} and "
                f"{option('removed')}, or name a column of ages with {option('time')}"
            )

    def find_interval(self) -> None:
        if "removed" in self.chosen:
            return
        lowers, uppers = (
            [column for column in self.free(role) if column.kind in ("number", "empty")]
            for role in ("lower", "upper")
        )
        starts = self.numeric("start")
        if not uppers:  # a lone L is as likely a length
            lowers = [column for column in lowers if len(column.heading) > 1]
        if "upper" in self.chosen or (lowers and (uppers or self.free("end", "time"))):
            self.settle("time", lowers or self.free("time", "start"))
            self.settle("upper", uppers or self.free("end") or self.free("time"))
        elif starts and not (self.free("time") and self.free("end")):
            self._settle_start(starts[0], self.free("end") or self.free("time"))
        self.settle("upper", [c for c in self.numeric("upper") if len(c.heading) > 1])

    def _settle_start(self, start: Column, ends: list[Column]) -> None:
        """With "stop" and a status, "start" is the age at entry, as in R's survival package."""
        if self.is_settled("time", "entry"):
            return
        if len(ends) == 1 and "status" in self.chosen and "stop" in ends[0].heading.lower():
            self.chosen |= {"entry": start, "time": ends[0]}
            return
        raise ValueError(
            f"the column {start} could hold the ages at which observation began, the starts of "
            f"inspection intervals, or a meter's first readings; name it with {option('entry')}, "
            f"with {option('time')} beside {option('upper')}, or with {option('installed')}"
        )

    def find_time(self) -> None:
        if self.is_settled("time", "removed"):
            return
        if "failures" in self.chosen and not self.numeric("time", "likely time"):
            return
        time = self.settle("time", time_candidates(self.unused))
        if time is None:
            every = ", ".join(str(c) for c in self._columns[:20] if c.kind != "empty")
            raise ValueError(
                f"no column holds the times; name one of {every} with {option('time')}"
            )
        if reason := why_doubtful(time, self.unused, self._stated | self.chosen.keys()):
            self._doubt(
                f"the times were taken from {time}, but {reason}; name the right column with "
                f"{option('time')}"
            )


def _are_side_by_side(failed: Column, suspended: Column) -> bool:
    codes = set(tokens_of(suspended))
    if role_of(failed).name == "time":
        return not (codes and codes <= {"-1", "0", "1", "2"})  # else times beside a flag
    is_flags = bool(tokens_of(failed)) and is_flag(failed.tokens) and is_flag(codes)
    return not (role_of(failed).name == "status" and is_flags)
