"""Accounts for unused columns that may say that a part takes more spares than its life alone."""

import numpy as np

from outlast._data.parts.fields import LIFE_LIMIT
from outlast._data.parts.life_limit import says_none
from outlast._data.parts.review_resupply import units_of
from outlast._data.sheets.column import Column
from outlast._data.sheets.headings import Vocabulary, matches
from outlast._data.sheets.options import option
from outlast._data.sheets.sheet import Sheet
from outlast._data.sheets.subjects import IDENTIFIERS
from outlast._data.units import is_measure, is_money, words_of

_OTHER_SUBJECTS = Vocabulary(
    "cost costs price value no code since last lead tat repair labor labour duration temp "
    "temperature warranty"
)
_LIMITS = Vocabulary("tbo llp hardtime lifelimit* lifed *wechselintervall *tauschintervall")
_REMOVALS = Vocabulary(
    "replace replacement retire* discard* scrap overhaul* change changeout exchange renew renewal "
    "removal pm preventive preventative remplacement reemplazo *wechsel *tausch"
)
_WHEN = Vocabulary("at after every between interval* period age life limit due frequency nach")
_BOUNDS = Vocabulary("limit limits limited max maximum hard ultimate")
_LIVES = Vocabulary("life lifetime age hours cycles lebensdauer")
_DORMANCY = Vocabulary("dorman* quiescent lagerfahig* haltbarkeit")
_STORAGE = Vocabulary("shelf shelflife storage stored standby")
_AGEING = Vocabulary("*life lifetime mtbf mttf failure* ageing aging factor expir* limit")
_SPARES_LIVES = Vocabulary("life lifetime mtbf mttf scale eta shape beta")
_ARRIVAL = Vocabulary("arrival receipt delivery box")
_FAULTS = Vocabulary("dead defect* fail* faulty")


def warn_of_spares(sheet: Sheet, column: Column) -> bool:
    """Whether `column`, which was not used, drew a warning."""
    problem = _problem(sheet, column) if column.kind != "empty" else None
    if problem is None or not _states_something(column):
        return False
    sheet.reading.warn(
        f"the column {column} was not used: {problem}, or else pass over it with {option('ignore')}"
    )
    return True


def _states_something(column: Column) -> bool:
    return bool(np.any(~column.patterns.rows_where(says_none) & (column.guessed != 0)))


def _problem(sheet: Sheet, column: Column) -> str | None:
    words = words_of(column.caption)
    if _OTHER_SUBJECTS.meets(words) or IDENTIFIERS.meets(words) or is_money(column.heading_unit):
        return None
    if "doa" in words or (_ARRIVAL.meets(words) and _FAULTS.meets(words)):
        return (
            "all spares were taken to work on arrival; if a share does not, write the life as in "
            "'Mixture([Fixed(0), Weibull(2.2, 12000)], [0.02, 0.98])'"
        )
    if _DORMANCY.meets(words) or (_STORAGE.meets(words) and _AGEING.meets(words)):
        return (
            "spares were taken not to age or expire in store; outlast spares takes --dormancy and "
            "--shelf-life for the mission of one part"
        )
    if words[:1] in (["spare"], ["spares"]) and _SPARES_LIVES.meets(words):
        return (
            "spares were taken to have the life of the first units; outlast spares takes "
            "--spare-life for the mission of one part"
        )
    is_set_aside = str((sheet.stated.columns or {}).get("life_limit", "")).lower() == "none"
    if is_set_aside or not _may_be_limit(column, words):
        return None
    if "life_limit" in sheet.places:
        used = sheet.reading.columns["life_limit"]
        return f"if units are also replaced at this age, give the earlier of the two in {used!r}"
    return (
        "units were taken to run until they fail; if they are replaced at an age, give that as a "
        "number in one column 'life_limit' (or name it with --column life_limit=COLUMN)"
    )


def _may_be_limit(column: Column, words: list[str]) -> bool:
    if matches([column.caption], {"": LIFE_LIMIT}) or _LIMITS.meets(words):
        return True
    is_timed = any(map(is_measure, units_of(column)))
    if column.kind == "date":
        return False
    if _REMOVALS.meets(words):  # "Replacement time" is how long the work takes
        return _WHEN.meets(words) or (is_timed and "time" not in words)
    if _BOUNDS.meets(words):
        return _LIVES.meets(words) or ("limit" in words and (is_timed or "time" in words))
    return words[:2] in (["service", "life"], ["useful", "life"])
