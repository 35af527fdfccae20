"""What the values of a status column mean."""

import difflib
import re
import reprlib
from collections.abc import Collection

import numpy as np

from outlast._data.lives.roles import CENSORING, FAILURE, KIND, PLAIN, STATUS, WORKING, role_of
from outlast._data.lives.status_words import TRUTHS, Status, opposite, status_of
from outlast._data.sheets.column import MAX_TOKENS, MISSING, Column, is_error, listed, token
from outlast._data.sheets.options import as_list, option
from outlast._data.sheets.reading import Reading
from outlast._data.units import normalized, words_of
from outlast._lib.arrays import Integers

Meanings = dict[str, Status]  # by token; "" is a blank

ANY_VALUE = "*"

_SIGN = r"\s*(?:=>?|:|->|\s[-\u2013]\s|\s(?:if|for|means)\s)\s*"
_PHRASE = r"\b[^\W\d](?:[^\W\d]|[ -](?=[^\W\d]{2})){0,40}"
_CODE = r"(?<![\w.])(-?\d+|[^\W\d]{1,2})(?!\w)"
_LEGENDS = (
    re.compile(rf"{_CODE}{_SIGN}({_PHRASE})"),
    re.compile(rf"({_PHRASE}?)\s*(?:=|\((?=\d\))|(?: are| is)? coded(?: as)?)\s*{_CODE}"),
)
_NEGATED = re.compile(
    r"\b(?:not|non|never|nicht|kein|without|free|no(?= (?:failure|fault|event)\b))\b"
)
_VERBS = {
    Status.FAILED: "failed",
    Status.RUNNING: "survived",
    Status.BEFORE: "failed before the time",
    Status.BETWEEN: "failed in the interval",
}


def is_flag(tokens: Collection[str]) -> bool:
    return set(tokens) <= {"0", "1"} or set(tokens) <= TRUTHS.keys()


def worded(column: Column) -> Meanings:
    return {value: status for value in column.tokens if (status := status_of(value))}


def statuses(column: Column, meanings: Meanings) -> Integers:
    """Of each row; -1 where its value has no meaning."""
    found = (-1 if is_error(text) else meanings.get(_key(text), -1) for text in column.values.texts)
    return np.fromiter(found, np.int64)[column.values.codes]


def _key(text: str) -> str:
    return "" if text.lower() in MISSING - {"*", "-"} or text == "" else token(text)


def described(column: Column, meanings: Meanings) -> str:
    """As in "'F' failed; 'S', blank survived"."""
    values: dict[Status, list[str]] = {}
    for text in column.values.counts():
        if _key(text) in meanings:
            values.setdefault(meanings[_key(text)], []).append(repr(text) if text else "blank")
    return "; ".join(
        f"{', '.join(texts[:6])}{', ...' * (len(texts) > 6)} {_VERBS[status]}"
        for status, texts in sorted(values.items())
    )


def failure_codes(failed_value: object, present: Collection[str]) -> set[str]:
    """The tokens that the user says are failures. One text may list several, with commas."""
    wanted = set()
    for value in map(str, as_list(failed_value)):
        parts = [value] if _key(value.strip()) in present else value.split(",")
        wanted |= {_key(part.strip()) for part in parts}
    if ANY_VALUE in wanted and ANY_VALUE not in present:
        return {value for value in present if value not in MISSING}
    filled = set(present) - {""}
    if is_flag(filled) and is_flag(wanted):
        truths = {TRUTHS.get(value, value == "1") for value in wanted}
        return {value for value in filled if TRUTHS.get(value, value == "1") in truths} or wanted
    return wanted


def stated_meanings(column: Column, failed_value: object, reading: Reading) -> Meanings:
    """Every value that the user does not name, and a blank, stands for a survivor."""
    present = column.values.counts(_key)
    wanted = failure_codes(failed_value, present)
    absent = f"{option('failed_value')} is {failed_value!r}, but the column {column} has "
    if wanted.isdisjoint(present):
        raise ValueError(absent + listed(column.values.counts()))
    if missing := sorted(wanted - present.keys()):
        reading.warn(f"{absent}no {', '.join(map(repr, missing))}")
    says_failed = any(status_of(value) is Status.FAILED for value in wanted)
    for value in list(present.keys() - wanted - {""})[:MAX_TOKENS]:
        status = status_of(value)
        is_long_word = status is None and not any(map(str.isdigit, value)) and len(value) > 4
        is_misspelled = is_long_word and difflib.get_close_matches(value, wanted, cutoff=0.88)
        if is_misspelled or (says_failed and status not in (None, Status.RUNNING)):
            reading.warn(
                f"{value!r} in the column {column} was taken as a survivor; if it is a failure, "
                f"add it to {option('failed_value')}"
            )
    return {value: Status.FAILED if value in wanted else Status.RUNNING for value in present}


def own_meanings(column: Column, notes: Collection[str], reading: Reading) -> Meanings:
    """Those that the file itself gives, by words, by a legend, or by a heading over flags."""
    values = set(column.tokens)
    if legend := legend_of(column, column.caption):
        return legend
    words = worded(column)
    truths = values & TRUTHS.keys()
    if truths - {"f"} and not words.keys() - {"f"}:
        true = _meaning_of_true(column, reading, is_digit=False)
        return _flags({value: TRUTHS[value] for value in truths}, true)
    if words:
        return words
    # Public files use 0 and 1 under "censored", and 1 and 2, both ways round.
    is_plain = values & {"0", "1"} and not values & {"2", "-1"}
    if role_of(column).name != "censor" and is_plain:
        if legend := legend_of(column, "; ".join(notes)):
            reading.assume(f"the column {column} was read by the legend beside the table")
            return legend
        for note in filter(_may_be_legend, notes):
            reading.warn(
                f"in the column {column}, 1 was taken as a failure, but the file also says "
                f"{reprlib.repr(note)}; say which value is one with {option('failed_value')}"
            )
        return _flags({"1": True, "0": False}, _meaning_of_true(column, reading, is_digit=True))
    raise ValueError(advice(column))


def _may_be_legend(text: str) -> bool:
    words = words_of(text)
    has_outcome = any(status_of(word) for word in words if len(word) > 2) or "=" in text
    return has_outcome and bool(re.search(r"(?<![\w.,/:-])[01](?![\w/]|[.,:-]\d)", text))


def advice(column: Column) -> str:
    text = (
        f"the column {column} has {listed(column.values.counts())}; say which means a failure "
        f"with {option('failed_value')}, once for each such value"
    )
    if column.is_blank.any():
        text += f" ('' is a blank, and '{ANY_VALUE}' is any filled cell)"
    if column.is_whole and np.nanmax(column.guessed) > 2:
        text += (
            f"; if these are numbers of failed units, name the column with {option('count')}, and "
            f"any column of the units inspected with {option('inspected')}"
        )
    return f"{text}; if every row is a failure, give {option('status')} 'none'"


def _flags(truths: dict[str, bool], true: Status) -> Meanings:
    return {value: true if truth else opposite(true) or true for value, truth in truths.items()}


def _heading_says(column: Column) -> Status | None:
    """What "yes" would mean under it; nothing if it names both outcomes, or neither."""
    words = role_of(column).words
    fails, lasts = FAILURE.meets(words), CENSORING.meets(words) or WORKING.meets(words)
    negation = _NEGATED.search(" ".join(words))
    before = negation.string[: negation.start()] if negation and negation[0] != "free" else ""
    if fails == lasts or FAILURE.meets(before.split()):
        return None
    return Status.FAILED if fails != bool(negation) else Status.RUNNING


def _meaning_of_true(column: Column, reading: Reading, *, is_digit: bool) -> Status:
    role, said = role_of(column), _heading_says(column)
    is_bare = bool(role.words) and all(word in STATUS or word in KIND for word in role.words)
    # An unknown word before "failed" says what failed, and one after it may turn it round.
    last = role.words[-1] if role.words else ""
    is_known = any(last in words for words in (FAILURE, CENSORING, WORKING, STATUS, KIND, PLAIN))
    may_be_reversed = is_digit and WORKING.meets(role.words)
    is_clear = said is not None and (is_known or last == "free") and not may_be_reversed
    true = said or Status.FAILED
    if not (is_bare or is_clear) or any(legend.search(column.caption) for legend in _LEGENDS):
        reading.warn(
            f"in the column {column}, {'1' if is_digit else 'yes'} was taken to mean that a unit "
            f"{_VERBS[true]}, which its heading does not make certain; say which value is a "
            f"failure with {option('failed_value')}"
        )
    return true


def legend_of(column: Column, text: str) -> Meanings:
    """From a text such as "1 = censored". Of two values, one is enough."""
    values, text = set(column.tokens), normalized(text).replace("_", " ")
    pairs = _LEGENDS[0].findall(text) + [pair[::-1] for pair in _LEGENDS[1].findall(text)]
    meanings: Meanings = {}
    for code, phrase in pairs:
        status = status_of(token(phrase)) or status_of(phrase.split()[-1])
        if phrase in TRUTHS:
            status = _heading_says(column) if TRUTHS[phrase] else opposite(_heading_says(column))
        if status and (token(code) in values or (code in "01" and is_flag(values))):
            meanings.setdefault(token(code), status)
    if len(meanings) == 1 and len(values | meanings.keys()) == 2:
        (known,) = meanings.values()
        meanings = dict.fromkeys(values, opposite(known) or known) | meanings
    return meanings if values & meanings.keys() else {}
