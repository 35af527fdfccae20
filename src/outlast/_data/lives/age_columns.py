"""Finds the columns of ages: the time, an interval's end, the age at entry, a meter's readings."""

import numpy as np

from outlast._data.lives.choice import Choice
from outlast._data.lives.roles import role_of
from outlast._data.lives.time_column import time_candidates, why_uncertain
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.options import option


def find_entry(choice: Choice) -> None:
    entries = choice.numeric("entry")
    serials = [c for c in entries if c.is_serial and c.filled > 4]
    for column in serials if not choice.is_settled("entry") else ():
        choice.warn_of_serial(column, "entry", "the ages at which observation began")
    entry = choice.settle("entry", [column for column in entries if column not in serials])
    is_bare = entry and len(role_of(entry).words) == 1 and entry.is_whole and entry.size > 4
    if entry and is_bare and (np.diff(entry.guessed) > 0).all():
        choice.warn(
            f"{entry} was taken as the ages at which observation began, though it rises like "
            f"serial numbers; if so, name it with {option('entry')}, and if not, give 'none'"
        )


def find_meters(choice: Choice) -> None:
    """Readings at installation and at removal, whose difference is the life."""
    if "time" in choice.stated:
        if "installed" in choice.chosen and "removed" not in choice.chosen:
            choice.chosen["removed"] = choice.chosen.pop("time")
        elif "removed" in choice.chosen:
            raise ValueError("time and removed each give the end of a life; give only one")
        return
    fitted, removed = choice.numeric("installed"), choice.numeric("removed")
    lives = choice.numeric("time")
    if not choice.chosen.keys() & {"installed", "removed"}:
        if not removed:  # "Hours at failure" may be the second reading, and "Hours" is not
            removed = choice.numeric("end") or [c for c in lives if "at" in role_of(c).words]
            lives = [column for column in lives if column not in removed]
        if not (fitted and removed) or choice.is_settled("installed", "entry"):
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
    choice.settle("installed", fitted)
    choice.settle("removed", removed or choice.numeric("end") or lives)
    if not choice.chosen.keys() >= {"installed", "removed"}:
        raise ValueError(
            f"a life needs two readings of the meter; name them with {option('installed')} and "
            f"{option('removed')}, or name a column of ages with {option('time')}"
        )


def find_interval(choice: Choice) -> None:
    if "removed" in choice.chosen:
        return
    lowers, uppers = (
        [column for column in choice.free(role) if column.kind in ("number", "empty")]
        for role in ("lower", "upper")
    )
    starts = choice.numeric("start")
    if not uppers:  # a lone L is as likely a length
        lowers = [column for column in lowers if len(column.heading) > 1]
    if "upper" in choice.chosen or (lowers and (uppers or choice.free("end", "time"))):
        choice.settle("time", lowers or choice.free("time", "start"))
        choice.settle("upper", uppers or choice.free("end") or choice.free("time"))
    elif starts and not (choice.free("time") and choice.free("end")):
        _settle_start(choice, starts[0], choice.free("end") or choice.free("time"))
    choice.settle("upper", [c for c in choice.numeric("upper") if len(c.heading) > 1])


def _settle_start(choice: Choice, start: Column, ends: list[Column]) -> None:
    """With "stop" and a status, "start" is the age at entry, as in R's survival package."""
    if choice.is_settled("time", "entry"):
        return
    if len(ends) == 1 and "status" in choice.chosen and "stop" in ends[0].heading.lower():
        choice.chosen |= {"entry": start, "time": ends[0]}
        return
    raise ValueError(
        f"the column {start} could hold the ages at which observation began, the starts of "
        f"inspection intervals, or a meter's first readings; name it with {option('entry')}, "
        f"with {option('time')} beside {option('upper')}, or with {option('installed')}"
    )


def find_time(choice: Choice) -> None:
    if choice.is_settled("time", "removed"):
        return
    if "failures" in choice.chosen and not choice.numeric("time", "likely time"):
        return
    time = choice.settle("time", time_candidates(choice.unused))
    if time is None:
        every = ", ".join(str(c) for c in choice.columns[:20] if c.kind != "empty")
        raise ValueError(f"no column holds the times; name one of {every} with {option('time')}")
    if reason := why_uncertain(time, choice.unused, choice.stated | choice.chosen.keys()):
        choice.warn(
            f"the times were taken from {time}, but {reason}; name the right column with "
            f"{option('time')}"
        )
