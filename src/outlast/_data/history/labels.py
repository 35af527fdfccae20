"""Numbers the names in a log's columns, so that rows can be grouped by them."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outlast._data.sheets.column import MISSING, Column, is_error
from outlast._lib.arrays import Integers

# Beside a letter, a mark only separates. Between digits it tells 1-11 from 11-1.
_SEPARATOR = re.compile(r"(?<=[^\W\d_])[-_./#]+(?=[^\W_])|(?<=\d)[-_./#]+(?=[^\W\d_])")


class Labels(NamedTuple):
    """Row i has names[codes[i]], or the code -1 if it is blank."""

    codes: Integers
    names: list[str]
    merged: list[tuple[str, str]]  # a spelling, and the name that it was taken for


def labels_of(column: Column, *, is_place: bool = False) -> Labels:
    """Spellings that differ only in case or blanks are one name, which is the commonest.

    Those of a place may also differ in separators, as P-101 and P101 do.
    """
    codes, texts = column.values
    numbers: dict[str, int] = {}
    found = Labels(np.full(len(texts), -1), [], [])
    for group in np.argsort(-np.bincount(codes), kind="stable").tolist():
        text = texts[group].removeprefix("'")  # which keeps leading zeros in a spreadsheet
        if text.lower() in MISSING or is_error(text):
            continue
        key = text.casefold().replace(" ", "")
        number = numbers.setdefault(_SEPARATOR.sub("", key) if is_place else key, len(numbers))
        found.codes[group] = number
        if number == len(found.names):
            found.names.append(text)
        elif text != found.names[number]:
            found.merged.append((text, found.names[number]))
    return found._replace(codes=found.codes[codes])


def exact_codes(column: Column) -> Integers:
    """For serial numbers, which are too many to be looked at one by one."""
    return np.where(column.is_blank, -1, column.cells.by_value()[0])


def combined(keys: Iterable[NDArray[Any]]) -> Integers:
    """A code from 0 for each combination of the keys' values."""
    codes: Any = 0
    for key in keys:
        own = _ranks(key)
        codes = _ranks(codes * count_of(own) + own)
    return np.asarray(codes)


def _ranks(key: NDArray[Any]) -> Integers:
    """Each value's place among the distinct ones. Small whole numbers need no sorting."""
    if key.dtype.kind != "i" or not key.size or np.ptp(key) > 4 * key.size:
        return np.unique(key, return_inverse=True)[1]
    offsets = key - key.min()
    ranks: Integers = (np.cumsum(np.bincount(offsets) > 0) - 1)[offsets]
    return ranks


def count_of(codes: Integers) -> int:
    return int(codes.max(initial=-1)) + 1
