"""Finds the column of times, and says where that choice is in doubt."""

import numpy as np

from outlast._data.lives.roles import INSPECTION, METER, STRENGTH, having, role_of
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.options import option

_HEADED = ("time", "likely time")
_ENDS = ("lower", "upper", "end", "removed")
_FAR_LARGER = 10  # lives beside the hours of their repairs, for example


def is_time_of_day(column: Column) -> bool:
    return _has_colons(column) and not (column.sample.guessed >= 24).any()


def _has_colons(column: Column) -> bool:
    return any(numeral.colons for numeral in column.sample.numerals)


def time_candidates(free: list[Column]) -> list[Column]:
    """The likeliest columns. Plain numbers go before durations, which are more often a repair's."""
    numeric = [column for column in free if column.kind == "number"]
    plain = [column for column in numeric if not _has_colons(column)]
    unknown = having(plain, None, "batch")
    ends = [column for column in having(plain, "failures", *_ENDS) if column.heading[1:]]
    measures = [column for column in having(unknown, None) if not column.is_serial]
    durations = [column for column in numeric if column not in plain and not is_time_of_day(column)]
    return (
        having(plain, "time")
        or having(plain, "likely time")
        or ends
        or having(durations, *_HEADED)
        or [column for column in measures if not column.has_categories]
        or having(durations, None)
        or measures
        or having(numeric, "other time", *_HEADED, *_ENDS)
        or [column for column in unknown if column.step != 1][:1]
        or having(numeric, "property", "installed", "part", "inspected", "tally")
        or having(numeric, None, "batch")[:1]
        or having(free, "time")
    )


def why_uncertain(time: Column, unused: list[Column], fields: set[str]) -> str | None:
    """`fields` are those that have a column, or that the user has ruled out."""
    role, dates = role_of(time), [column for column in unused if column.kind == "date"]
    if dates and is_time_of_day(time):
        return "they may be times of day"
    if candidates := _other_candidates(time, unused):
        return f"{names(candidates)} may hold them"
    if METER.meets(role.words) or role.name == "installed":
        return (
            "they may be running totals, which are no lives until one is taken from the next (for "
            f"a meter's two readings, see {option('installed')})"
        )
    if INSPECTION.meets(role.words) and not fields & {"inspected", "upper"}:
        return "a failure found at an inspection came earlier, and needs the status L"
    if role.name in (*_HEADED, *_ENDS):
        return None
    if dates[1:] or (dates and time.has_categories):
        return (
            f"its heading does not say so, and the dates in {names(dates)} are read only if the "
            "time is 'none'"
        )
    if role.name not in (None, "failures") and not STRENGTH.meets(role.words):
        return "its heading does not speak of a life"
    if not fields & {"count", "failures"} and (time.is_serial or is_coded(time)):
        return "they look like serial numbers or codes"
    return None


def _other_candidates(time: Column, unused: list[Column]) -> list[Column]:
    role = role_of(time)
    numeric = [c for c in unused if c.kind == "number" and not is_time_of_day(c)]
    unknown = [c for c in having(numeric, None) if not (c.is_serial or c.has_categories)]
    if role.name in _HEADED and not role.is_loose:
        if time.kind != "number":
            return having(numeric, *_HEADED)
        least = _FAR_LARGER * np.nanmax(time.sample.guessed, initial=0)
        larger = [c for c in unknown if (c.sample.guessed > least).mean() > 0.5]
        return having(numeric, *_HEADED) + [c for c in larger if not is_coded(c)]
    spelled = list(filter(_has_unknown_unit, having(unused, None, *_HEADED)))
    others = [] if role.name in _HEADED else having(numeric, "other time")
    return having(numeric, *_HEADED) + unknown + others + spelled


def _has_unknown_unit(column: Column) -> bool:
    """Most cells are a number and a word."""
    is_amount = column.sample.patterns.rows_where(lambda text: text[:1].isdigit() and " " in text)
    return column.kind == "text" and bool(is_amount.mean() > 0.5)


def is_coded(column: Column) -> bool:
    """Evenly spaced, a few values over and over, or long numbers that are all of one length."""
    if column.size < 5 or not column.is_whole:
        return False
    lengths = np.floor(np.log10(np.fmax(column.guessed, 1)))
    is_long = bool(np.ptp(lengths) == 0 and lengths[0] >= 4 and (column.guessed % 10).any())
    return column.step > 0 or is_long or (column.has_categories and column.distinct < 5)
