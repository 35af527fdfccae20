"""Finds the columns that count units: failed, suspended, inspected, at risk, or alike."""

import numpy as np

from outlast._data.lives.choice import Choice
from outlast._data.lives.roles import CENSORING, FAILURE, role_of
from outlast._data.lives.status import is_flag
from outlast._data.sheets.column import Column
from outlast._data.sheets.options import option


def find_tallies(choice: Choice) -> None:
    """A column of failures beside one of suspensions, or of the units inspected."""
    headed = choice.numeric("failures", "status", "time")
    failures = [column for column in headed if FAILURE.meets(role_of(column).words)]
    counted = [column for column in failures if role_of(column).name != "time"]
    if "inspected" in choice.chosen:
        if not choice.settle("count", counted) and "count" not in choice.chosen:
            raise ValueError(f"name the column of the units found failed with {option('count')}")
        return
    if "count" in choice.chosen and not choice.is_settled("status"):
        survivors = [c for c in choice.numeric("censor") if not (c.tokens and is_flag(c.tokens))]
        if len(survivors) == 1:
            choice.chosen |= {"failures": choice.chosen.pop("count"), "suspensions": survivors[0]}
            return
    times = set(choice.numeric("time", "likely time")) - set(failures)
    survivors = [c for c in choice.free("censor", "time") if CENSORING.meets(role_of(c).words)]
    if len(failures) == 1 and not counted:  # times of failure, and others in their gaps
        others = times.difference(survivors)
        survivors += [c for c in others if (c.is_blank != failures[0].is_blank).all()]
    has_time = "time" in choice.chosen or bool(times - set(survivors))
    failures = counted or ([] if has_time else failures)
    if choice.is_settled("status") or len(failures) != 1:
        return
    survivors = [c for c in survivors if c.kind in ("number", "empty") and c not in failures]
    if counted:
        survivors = [column for column in survivors if role_of(column).name == "censor"]
    if len(survivors) == 1 and _are_side_by_side(failures[0], survivors[0]):
        choice.chosen |= {"failures": failures[0], "suspensions": survivors[0]}
    elif counted and not choice.is_settled("count", "inspected"):
        if at_risk := choice.numeric("at risk"):
            choice.chosen |= {"at_risk": at_risk[0], "count": failures[0]}
        else:
            _find_inspected(choice, failures[0])


def find_failure_counts(choice: Choice) -> None:
    columns = [c for c in choice.numeric("failures") if c.step != 1 or c.filled < 5]
    if (column := choice.settle("count", columns)) and column.step == 1:
        _warn_of_count(choice, column)


def _find_inspected(choice: Choice, failed: Column) -> None:
    is_tally = not is_flag(failed.tokens) and np.nanmax(failed.guessed, initial=0) > 2
    totals = choice.numeric("inspected") or (choice.numeric("count", "tally") if is_tally else [])
    totals = [c for c in totals if c.is_whole and not (failed.guessed > c.guessed).any()]
    if not failed.is_whole or not choice.settle("inspected", totals):
        return
    choice.chosen["count"] = failed
    seen, found = totals[0].guessed, failed.guessed
    is_cumulative = np.ptp(seen) == 0 and (np.diff(found) >= 0).all()
    is_followed = is_cumulative or (seen[1:] <= (seen - found)[:-1]).all()
    if role_of(totals[0]).name != "inspected" or (is_followed and seen.size > 2):
        choice.warn(
            f"{totals[0]} was taken as the units inspected at each age, each unit only once, "
            f"and {failed} as those found failed; if so, name it with {option('inspected')}. "
            "If the same units were followed from row to row, give those at risk before each "
            "time instead, headed 'At risk'"
        )


def find_count(choice: Choice) -> None:
    if choice.is_settled("count", "failures"):
        return
    counts = []
    for column in choice.numeric("count"):
        is_loose, is_long = role_of(column).is_loose, column.filled > 4
        is_numbering = column.step == 1 and np.nanmin(column.guessed) <= 1
        if not (is_long and (is_numbering or (is_loose and column.is_serial))):
            counts.append(column)
        elif not is_numbering:
            choice.warn_of_serial(column, "count", "numbers of like units")
    plain = [column for column in counts if not role_of(column).is_loose]
    if (chosen := choice.settle("count", plain or counts)) and role_of(chosen).is_loose:
        _warn_of_count(choice, chosen)


def _warn_of_count(choice: Choice, column: Column) -> None:
    rises = column.filled > 2 and (np.diff(column.guessed) > 0).all()
    has_ids = any(c.kind == "text" and c.distinct == c.size > 2 for c in choice.free("label", None))
    if rises or has_ids or len(set(role_of(column).words) - {"of", "units"}) > 1:
        choice.warn(
            f"{column} was taken as the number of like units in each row; if so, name it with "
            f"{option('count')}, and if not, give count 'none', or name it with "
            f"{option('time')}"
        )


def _are_side_by_side(failed: Column, suspended: Column) -> bool:
    codes = set(suspended.tokens)
    if role_of(failed).name == "time":
        return not (codes and codes <= {"-1", "0", "1", "2"})  # else times beside a flag
    is_flags = bool(failed.tokens) and is_flag(failed.tokens) and is_flag(codes)
    return not (role_of(failed).name == "status" and is_flags)
