"""Finds the columns that say which part a row of a log is about, and where it served."""

import re

import numpy as np

from outlast._data.history.labels import combined, count_of, exact_codes, labels_of
from outlast._data.history.log import SHEET, Log
from outlast._data.history.roles import label_role
from outlast._data.lives.choice import Choice
from outlast._data.sheets.column import Column, names
from outlast._data.sheets.dates import is_dated
from outlast._data.sheets.options import option
from outlast._lib.arrays import Floats, Integers

_MIN_ROWS_TO_JUDGE = 12  # in fewer, a position may well have only one row
_MAX_DISTINCT_SHARE = 0.9  # of the rows; more different values number orders or units
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def _free(log: Log, choice: Choice, *roles: str | None) -> list[Column]:
    """The filled columns with these roles, the likeliest first."""
    found = [
        column
        for column in choice.unused
        if label_role(column.heading).name in roles and column is not log.sheet_column
    ]
    found = [column for column in found if column.filled and not is_dated(column)]
    return sorted(found, key=lambda column: label_role(column.heading).rank)


def _rarely_repeats(column: Column) -> bool:
    is_long = column.filled >= _MIN_ROWS_TO_JUDGE
    return is_long and column.distinct > _MAX_DISTINCT_SHARE * column.filled


def choose_part(log: Log, choice: Choice) -> None:
    if choice.is_settled("part"):
        return
    found = _free(log, choice, "part")
    found = [c for c in found if not _rarely_repeats(c)] or [c for c in found if c.step != 1]
    if not found:
        for column in choice.unused:
            if label_role(column.heading).name == "part":
                choice.warn(
                    f"the column {column} is empty or only numbers the rows, so all are taken to "
                    f"be of one part; name a column with {option('part')}, or give 'none'"
                )
    else:
        most = max(column.filled for column in found)
        part = choice.chosen["part"] = next(c for c in found if 2 * c.filled >= most)
        rank = label_role(part.heading).rank
        if rivals := [c for c in found if c is not part and label_role(c.heading).rank == rank]:
            codes = exact_codes(part)
            if count_of(combined([codes, *map(exact_codes, rivals)])) > np.unique(codes).size:
                choice.warn(
                    f"{part} was taken as the part, and not {names(rivals)}; name the right one "
                    f"with {option('part')}"
                )


def choose_others(log: Log, choice: Choice) -> None:
    """The quantity and the serial number."""
    counts = [column for column in _free(log, choice, "count") if column.kind == "number"]
    choice.settle("count", counts[:1])
    choice.settle("serial", _free(log, choice, "serial")[:1])


def choose_position(log: Log, choice: Choice, parts: Integers, days: Floats) -> list[Column]:
    """The columns that together name a position, from the site down to the slot."""
    places = _free(log, choice, "machine") + _free(log, choice, "location")
    places = sorted(places, key=lambda c: label_role(c.heading).rank) or _free(log, choice, "unit")
    slots = _free(log, choice, "slot")
    if any(not _rarely_repeats(column) for column in places) or "date" in choice.chosen:
        places = [c for c in places if not _rarely_repeats(c)] or [c for c in places if c.step != 1]
    places = [c for c in places if not any(_moves_through(c, o, parts, days) for o in places)]
    slots = [c for c in slots if not (places and _rarely_repeats(c))]
    found: list[Column] = []
    codes = combined([parts])
    for column in places + slots + (_free(log, choice, "site") if places or slots else []):
        role = label_role(column.heading)
        is_repeat = role.name in [label_role(c.heading).name for c in found]
        if role.rank and is_repeat:  # the description of a machine that has a number
            continue
        finer = combined([codes, labels_of(column, is_place=True).codes])
        if count_of(finer) > count_of(codes) or not found:
            found.insert(0 if role.name == "site" else len(found), column)
            codes = finer
    if log.sheet_column is not None and log.sheet_column not in choice.chosen.values():
        if _are_periods(log, log.sheet_column, days) and found:
            log.reading.assume("the sheets are periods of one log, with the same positions")
        elif count_of(combined([codes, log.sheet_column.values.codes])) > count_of(codes):
            _report_sheets(log, choice, found)
            found.insert(0, log.sheet_column)
        elif not found:
            found.append(log.sheet_column)
    return found


def _moves_through(column: Column, place: Column, parts: Integers, days: Floats) -> bool:
    """Whether it numbers the units that follow each other at a place, as SAP's equipment does."""
    if label_role(column.heading).name != "machine" or label_role(place.heading).name != "location":
        return False
    codes, places = exact_codes(column), combined([parts, exact_codes(place)])
    order = np.lexsort((days, places))
    is_next = np.diff(places[order]) == 0
    changes = (np.diff(codes[order]) != 0)[is_next]
    returns = codes.size - count_of(combined([places, codes]))
    return bool(changes.size >= 3 and changes.mean() > 0.8 and returns < 0.2 * changes.size)


def _are_periods(log: Log, sheets: Column, days: Floats) -> bool:
    """Whether each sheet's records end about where those of the next begin."""
    spans = []
    for sheet in range(len(sheets.values.texts)):
        own = days[(sheets.values.codes == sheet) & np.isfinite(days)]
        spans += [np.percentile(own, [5, 95], method="nearest").tolist()] if own.size else []
    starts, ends = np.array(sorted(spans)).reshape(-1, 2).T
    is_named = all(map(_YEAR.search, log.names))
    is_long = days.size >= _MIN_ROWS_TO_JUDGE
    return bool((starts[1:] >= ends[:-1]).all() and (is_named or is_long))


def _report_sheets(log: Log, choice: Choice, found: list[Column]) -> None:
    machines = [c for c in found if label_role(c.heading).name in ("machine", "location")]
    if machines:
        choice.warn(
            f"the same values of {names(machines)} are on several sheets, and were taken as "
            f"different machines; if so, add {SHEET!r} to the columns of {option('position')}, "
            f"and if not, leave it out. If each sheet is a part, give {option('part')} {SHEET!r}"
        )
    else:
        log.reading.assume("each sheet is a machine, with positions of its own")


def warn_of_unused(log: Log, choice: Choice, position: list[Column], keys: Integers) -> None:
    """A few repeating values under an unknown heading may be what no known heading gave.

    `keys` has a code for each part at each position.
    """
    missing = [field for field in ("part", "status") if not choice.is_settled(field)]
    for column in _free(log, choice, None, "description", "unit"):
        if column in position or column.place in log.sheet.filters or not column.has_categories:
            continue
        fields = list(missing)
        is_unknown = label_role(column.heading).name != "description"
        if is_unknown and "date" in choice.chosen and "position" not in choice.stated:
            fields += ["position"] * (
                count_of(combined([keys, exact_codes(column)])) > count_of(keys)
            )
        if fields:
            choice.warn(
                f"the column {column} was not used, but its values repeat; if it matters, name "
                f"it with {' or '.join(map(option, fields))}, and if not, with {option('ignore')}"
            )
