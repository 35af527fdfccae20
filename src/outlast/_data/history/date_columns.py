"""Finds a log's dates: those of installation and removal, or that of each replacement."""

import numpy as np

from outlast._data.history.log import Log
from outlast._data.history.reason_words import Event, event_of
from outlast._data.history.roles import date_role, label_role
from outlast._data.lives.choice import Choice
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.dates import Dates, is_dated, read_dates
from outlast._data.sheets.options import option

_MAX_JOB_DAYS = 14  # two dates that are usually closer are the ends of a job, and not of a life
_MAX_JOB_SHARE = 0.02  # of the log's span, so that a short log may have short lives


def choose_dates(log: Log, choice: Choice, dayfirst: bool | None) -> tuple[list[str], Dates]:
    """The fields, `installed` and `removed` or `date`, and their dates. The choice gains them."""
    chosen = choice.chosen
    if "date" in chosen and chosen.keys() & {"installed", "removed"}:
        raise ValueError(
            f"give {option('date')} if a row is one replacement, or {option('installed')} and "
            f"{option('removed')} if it is one unit's service, but not both"
        )
    stated = [chosen[field] for field in ("installed", "removed", "date") if field in chosen]
    free = [c for c in choice.unused if c is not log.sheet_column and _holds_dates(c)]
    if "date" not in chosen and len(stated) < 2:
        pair = _pair(choice, free)
        if pair and (stated or _spans_lives(log, *pair, dayfirst)):
            chosen["installed"], chosen["removed"] = pair
            if not stated and not all(date_role(column.heading).name for column in pair):
                log.reading.warn(
                    f"{names(pair)} were taken as the dates of installation and removal; name "
                    f"them with {option('installed')} and {option('removed')}, or else give "
                    f"{option('date')}"
                )
        elif "removed" in chosen:
            chosen["date"] = chosen.pop("removed")
        elif "installed" not in chosen:
            chosen["date"] = _date_of_replacement(choice, free)
    fields: list[str] = [field for field in ("installed", "removed", "date") if field in chosen]
    if others := [c for c in free if c not in chosen.values() and c.filled]:
        log.reading.assume(
            f"the dates are those of {names(chosen[field] for field in fields)}, and not of "
            f"{names(others)}; {' and '.join(map(option, fields))} can name others"
        )
    dates = read_dates(
        [chosen[field] for field in fields], dayfirst, [log.own_numbers] * len(fields)
    )
    for text in dates.assumed:
        log.reading.assume(text)
    for text in dates.warnings:
        log.reading.warn(text)
    return fields, dates


def _holds_dates(column: Column) -> bool:
    """A column of removals may be nearly empty, or say "in service"."""
    if is_dated(column):
        return True
    if date_role(column.heading).name != "removed" or label_role(column.heading) != ("status", 1):
        return False
    has_digits = column.patterns.rows_where(lambda text: any(map(str.isdigit, text)))
    if has_digits.any():
        return is_dated(column.take(has_digits))
    return all(event_of(text) in (Event.BLANK, Event.IN_SERVICE) for text in column.patterns.texts)


def _having(columns: list[Column], *roles: str | None) -> list[Column]:
    """Those with the first of these roles that any has."""
    by_role = ([c for c in columns if date_role(c.heading).name == role] for role in roles)
    return next(filter(None, by_role), [])


def _pair(choice: Choice, free: list[Column]) -> tuple[Column, Column] | None:
    """The columns that may be the ends of a unit's service."""
    chosen = choice.chosen
    if {"installed", "removed"} & (choice.stated - chosen.keys()):
        return None
    starts = [chosen["installed"]] if "installed" in chosen else _having(free, "installed", "start")
    ends = _having(free, "removed", "replaced", "end", "failed", "completed", "date", None)
    ends = [chosen["removed"]] if "removed" in chosen else ends
    if not starts and len(free) + ("removed" in chosen) == 2:
        starts = _having(free, None, "date")[:1]
        ends = ends if "removed" in chosen else [c for c in free if c not in starts]
        ends = [c for c in ends if date_role(c.heading).name not in ("other", "reported")]
    if not starts or not ends:
        return None
    for field, found in (("installed", starts), ("removed", ends)):
        if len(found) > 1 and date_role(found[0].heading).name == field:
            choice.settle(field, [column for column in found if _has_days(column)])
            found[:] = [chosen.pop(field, found[0])]
    return starts[0], ends[0]


def _has_days(column: Column) -> bool:
    return bool(column.filled)


def _spans_lives(log: Log, start: Column, end: Column, dayfirst: bool | None) -> bool:
    """Whether a unit served between the dates. Else both belong to the job of replacing it."""
    first, last = read_dates([start, end], dayfirst, [log.own_numbers] * 2).days
    lengths = (last - first)[np.isfinite(last - first)]
    is_named = date_role(start.heading).name == "installed"
    if not lengths.size:
        return True
    if is_named and date_role(end.heading).name in ("removed", "failed", "replaced"):
        # One row may have the old unit's removal, and then the new one's installation.
        return bool((lengths > 0).any() and np.mean(lengths > 0) > 0.2) or lengths.size < 3
    span = np.nanmax(last) - np.nanmin(first)
    return bool(np.median(lengths) > min(_MAX_JOB_DAYS, _MAX_JOB_SHARE * span))


def _date_of_replacement(choice: Choice, free: list[Column]) -> Column:
    dated = [column for column in free if column.filled]
    if not dated or "date" in choice.stated:
        raise ValueError(
            f"no column of dates was found among {', '.join(map(str, choice.columns[:20]))}; name "
            f"it with {option('date')}, or name two with {option('installed')} and "
            f"{option('removed')}"
        )
    most = max(column.filled for column in dated)
    return min(dated, key=lambda c: (2 * c.filled < most, date_role(c.heading).rank, -c.filled))
