"""The age at which a part's units are replaced, if they have one."""

from outlast._data.parts.lives import life_field, life_unit
from outlast._data.parts.resupply import is_running_time
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.column import MISSING, Column, has_digit, is_error
from outlast._data.sheets.numerals import read_numeral
from outlast._data.sheets.options import option
from outlast._data.units import HOURS, Unit, words_of
from outlast._lib import arguments as check

_NONE = {"no", "n", "false", "nil", "never", "nolimit", "unlimited", "notlimited", "notapplicable"}
_NONE |= {"inf", "infinite", "infinity", "indefinite", "rtf", "runtofailure", "onfailure"}
_NONE |= {"oc", "oncondition", "cm", "conditionmonitoring", "conditionmonitored"}


def says_none(text: str) -> bool:
    """Whether a cell is empty, or says in words that there is no limit."""
    is_blank = text.lower() in MISSING and text != "?"
    return is_blank or text == "∞" or "".join(words_of(text)) in _NONE


def holds_limits(column: Column) -> bool:
    """Whether at least half of the cells that state something are amounts, and not flags."""
    patterns = column.sample.patterns
    stated = ~patterns.rows_where(says_none)
    amounts = patterns.rows_where(lambda text: read_numeral(text).parses)
    is_flag = (column.guessed == 1).any() and not (column.guessed % 1 > 0).any()
    is_flag &= not (column.guessed > 1).any() and not _has_unit(column)
    return column.kind != "date" and not is_flag and bool(2 * amounts.sum() >= stated.sum())


def _has_unit(column: Column) -> bool:
    return bool(column.heading_unit or any(numeral.unit for numeral in column.sample.numerals))


def life_limit_of(parts: PartRows, index: int, unit: Unit | None) -> float | None:
    """In `unit`, that of the life."""
    text, reading = parts.text(index, "life_limit"), parts.sheet.reading
    if says_none(text):
        return None
    title = reading.columns["life_limit"]
    if not (has_digit(text) or is_error(text)):
        reading.warn(
            f"parts with {text!r} in the column {title!r} were taken to have no life limit; write "
            "the age at which their units are replaced, or 'none'"
        )
        return None
    if not parts.time(index, "life_limit", check.non_negative, None):
        reading.assume("a life limit of 0 stands for none")
        return None
    own = parts.unit(index, "life_limit")
    life_title = reading.columns.get(life_field(parts, index), "")
    source = own or parts.sheet.stated.unit or life_unit(parts, index) or unit
    if source and unit and source.kind != unit.kind:
        reading.warn(
            f"life limits in {source} in the column {title!r} cannot be converted to {unit}, so "
            f"those parts were taken to have none; give their limits in {unit}"
        )
        return None
    if own and life_title and not (life_unit(parts, index) or parts.sheet.stated.unit):
        reading.warn(
            f"the life limit is in {own}, but the column {life_title!r} has no unit, so the lives "
            f"were taken in {unit or own}; state their unit with {option('unit')}"
        )
    is_calendar = own and own.kind == HOURS.kind and own.size > HOURS.size
    if is_calendar and is_running_time(life_title) and not is_running_time(title):
        reading.warn(
            f"the column {life_title!r} may count only the time for which a unit runs, and the "
            f"units were taken to run through all of {title!r}; give the hours that they run by "
            "then"
        )
    reading.add_unit("life_limit", source)
    return parts.time(index, "life_limit", check.positive, unit, source)
