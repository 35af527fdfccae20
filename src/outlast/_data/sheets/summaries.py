"""Finds the rows that sum up others: totals, means, standard deviations and the like.

Three things can show one: a word such as "Mean", a label unlike those of the other rows, and
numbers that are a statistic of the other rows. Two make a summary, and one at most a warning.
"""

import re
import reprlib
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from outlast._data.sheets.column import Column, Rows, has_digit, pattern_of
from outlast._data.sheets.headings import Vocabulary, heading_key
from outlast._data.sheets.statistics import ORDERS, SPREAD, SUM_AND_MEAN, Statistics
from outlast._data.units import unbracketed, unit_named, words_of
from outlast._lib.arrays import Flags, Integers
from outlast._lib.sharing import cached_property

_TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal")
_WORDS = Vocabulary(
    "total* sum subtotal grand mean average avg median sd std stdev stddev standard sigma variance "
    "cv cov min minimum max maximum range count n mtbf mttf overall *summe gesamt* mittel* "
    "durchschnitt* standardabw* somme moyenne ecart suma soma somma media promedio desvi* totaal "
    "gemiddeld* summa medel* razem srednia итого всего сумма средн* *合计* *总计* *平均* *合計* "
    "*标准差*"
)
_FILLERS = Vocabulary("of all dev deviation type life time value strength stress general estandar")
_STARTS_WITH_WORD = re.compile(r"[^\W\d]+(?:$|[ .:(/](?=.{,40}$)|-[^\W\d]+$)")
_LAST_ROWS = 12  # that may be a summary though their labels do not show it
_MIN_PATTERN = 5  # labels that must be alike but for their digits, before another stands out
_MIN_PATTERN_SHARE = 0.6  # of the labels, which make a pattern
_MAX_CANDIDATES = 5000
# A row that equals a statistic is skipped, or draws a warning, where an accident is less likely.
_SKIP_BELOW, _WARN_BELOW = 0.003, 0.03


class Summaries(NamedTuple):
    """By the rows' indexes: why each is a summary, and why each of some others may be one."""

    certain: dict[int, str]
    possible: dict[int, str]


def find_summaries(rows: Rows, is_end: bool) -> Summaries:
    """`is_end` says that no rows follow these."""
    columns = [column for column in rows.columns if column.kind != "empty"]
    if rows.size < 2 or not columns:
        return Summaries({}, {})
    search = _Search(rows, columns)
    for index in np.flatnonzero(search.is_candidate)[-_MAX_CANDIDATES:].tolist():
        search.classify(index, is_end)
    if is_end:
        search.classify_last_rows()
        search.classify_rows_apart()
    return search.found


def _is_word(text: str) -> bool:
    """Such as "Mean life (h)" and "Subtotal pumps", but not "Filter media"."""
    if not _STARTS_WITH_WORD.match(text):
        return False
    words = words_of(unbracketed(text))
    is_plain = all(word in _WORDS or word in _FILLERS or unit_named(word) for word in words)
    return _WORDS.meets(words) and (is_plain or words[0] in _TOTALS)


def _odd_labels(label: Column) -> Flags | None:
    """Those without a number, where most have one; None if labels have no such pattern."""
    is_usual = label.is_number if label.kind == "number" else label.patterns.rows_where(has_digit)
    if label.kind == "text" and len(label.patterns.texts) < 100:
        shapes = [pattern_of(text) for text in label.patterns.texts]
        is_like_first = np.array([shape == shapes[0] for shape in shapes])[label.patterns.codes]
        count = int(is_like_first.sum())
        is_common = count >= max(_MIN_PATTERN, _MIN_PATTERN_SHARE * label.size)
        if is_common and is_like_first[:count].all():
            is_usual = is_usual & is_like_first  # so that a B10 stands out below P1 to P8
    last = int(np.flatnonzero(is_usual).max(initial=0))
    has_pattern = is_usual[: last + 1].mean() > _MIN_PATTERN_SHARE and is_usual.sum() > 1
    return ~is_usual if has_pattern else None


def _may_label(column: Column) -> bool:
    return column.kind != "number" or column.is_serial or column.has_categories


class _Search:
    def __init__(self, rows: Rows, columns: list[Column]) -> None:
        self._rows, self.found = rows, Summaries({}, {})
        numeric = [column for column in columns if column.kind == "number"]
        leading = list(takewhile(lambda c: _may_label(c) and c not in numeric[-1:], columns))[:4]
        patterned = {c: odd for c in leading if (odd := _odd_labels(c)) is not None}
        # Serial numbers label a row better than its batch does.
        label = min(patterned, key=lambda column: column.has_categories, default=None)
        self._has_pattern = label is not None
        self._is_odd = np.zeros(rows.size, bool) if label is None else patterned[label]
        self._naming = list(dict.fromkeys([*leading, *columns[:2]]))
        self._label = label or columns[0]
        self._has_word = np.zeros(rows.size, bool)
        for column in self._naming:
            has_word = column.patterns.rows_where(_is_word)
            # A word that stands in many rows beside their labels is a value, such as a site.
            if column is self._label or has_word.sum() <= max(rows.size / 3, 1):
                self._has_word |= has_word
        self._others = [c for c in columns if c is not label and c not in leading[:1]]
        self._measures = [column for column in numeric if column in self._others]
        self.is_candidate = self._is_odd | self._has_word
        self._data = np.flatnonzero(~self.is_candidate)

    def classify(self, index: int, is_end: bool) -> None:
        """A row with a word such as "Mean", or with an odd label."""
        if not self._data.size:
            return
        has_word, is_odd = self._has_word[index], self._is_odd[index]
        label = self._label.text(index)
        name = next(filter(_is_word, (column.text(index) for column in self._naming)), label)
        shown = reprlib.repr(name) if name else "it has no label, and"
        is_sparse, is_single = self._is_sparse(index), self._count_numbers(index) == 1
        is_common = has_word and not (is_odd or is_sparse) and self._word_counts[name] > 1
        if is_common and not self._statistic(index, SUM_AND_MEAN)[0]:
            return  # a value, such as the shift N or the vendor Total
        if has_word and heading_key(name) in _TOTALS and (label in ("", name) or is_sparse):
            self.found.certain[index] = "it is a total"
            return
        is_below, is_complete = is_end and index > self._data[-1], self._shares_text(index)
        follows = index - 1 in self.found.certain or self._rows.follows_gap(index)
        is_apart = (is_below and follows) or is_sparse
        statistics = (*SUM_AND_MEAN, SPREAD, *(ORDERS if has_word else ()))
        statistic, probability = self._statistic(index, statistics)
        is_stray = is_below and not is_complete
        is_bare = is_single or not (is_complete or name.split()[1:])
        if statistic and (has_word or is_apart or not is_complete or probability < _WARN_BELOW):
            self.found.certain[index] = f"{shown} gives the {statistic} of the other rows"
        elif (has_word and (is_odd or is_apart)) or (is_stray and is_single and is_apart):
            self.found.certain[index] = f"{shown} is a summary of the other rows"
        elif has_word and (is_below or name == label) and is_bare:
            self.found.possible[index] = f"{name!r} may name a statistic"
        elif is_stray and is_odd and (is_single or is_apart):
            self.found.possible[index] = f"its label, {name!r}, is unlike the others"

    def classify_last_rows(self) -> None:
        """Where labels have no pattern, or there are none, the numbers alone must tell."""
        size = self._rows.size
        for index in range(max(size - _LAST_ROWS, 2), size):
            is_sparse, has_word = self._is_sparse(index), self._has_word[index]
            if self._has_pattern and (self.is_candidate[index] or not is_sparse):
                continue
            above = range(np.searchsorted(self._data, index))
            statistic, probability = self._statistic_of(index, above, SUM_AND_MEAN)
            if not statistic:
                continue
            every = (*SUM_AND_MEAN, SPREAD, *ORDERS, "number")
            later = [self._statistic_of(row, above, every)[0] for row in range(index + 1, size)]
            is_plain = not self._shares_text(index)
            is_shown = has_word or is_sparse or self._rows.follows_gap(index) or SPREAD in later
            if is_shown or (all(later) and is_plain and probability < _SKIP_BELOW):
                self._skip_from(index, [statistic, *later])
                return
            if probability < (_WARN_BELOW if is_plain and not later else _SKIP_BELOW / 3):
                self.found.possible[index] = f"it equals the {statistic} of the rows above"

    def classify_rows_apart(self) -> None:
        """A few lone numbers below the sheet's only blank row."""
        gaps = np.flatnonzero(np.diff(self._rows.numbers) > 1) + 1
        size = self._rows.size
        if gaps.size != 1 or size - gaps[0] > min(gaps[0] / 3, _LAST_ROWS):
            return
        for index in set(range(gaps[0], size)) - self.found.certain.keys():
            is_labelled = self._has_pattern and not self._is_odd[index]
            if self._count_numbers(index) == 1 and not (is_labelled or self._shares_text(index)):
                self.found.possible.setdefault(index, "it stands apart, below the table")

    def _skip_from(self, start: int, statistics: list[str]) -> None:
        """The rows from the first summary on, with the statistic that each is, if any."""
        for index, name in enumerate(statistics, start):
            if name:
                self.found.certain.setdefault(index, f"it gives the {name} of the rows above")
                self.found.possible.pop(index, None)
            elif index not in self.found.certain and not self._shares_text(index):
                self.found.possible[index] = "it stands below a summary"

    @cached_property
    def _word_counts(self) -> Counter[str]:
        return Counter(text for c in self._naming for text in c.cells.take(self._has_word).texts())

    def _shares_text(self, index: int) -> bool:
        """Whether it has a status, a site or a date, as rows of data do."""
        filled = (c for c in self._others if c.kind != "number" and not c.is_blank[index])
        return any(c.filled > self._rows.size / 2 and not _is_word(c.text(index)) for c in filled)

    def _count_numbers(self, index: int) -> int:
        return sum(bool(column.is_number[index]) for column in self._measures)

    def _is_sparse(self, index: int) -> bool:
        """Whether it fills fewer cells than any other row of data."""
        if self._data.size < 2 or not any(column.is_blank[index] for column in self._others):
            return False
        fewest, next_fewest = self._fewest_filled
        return bool(self._filled[index] < (fewest if self.is_candidate[index] else next_fewest))

    @cached_property
    def _filled(self) -> Integers:
        counts: Integers = np.sum([~column.is_blank for column in self._others], axis=0)
        return counts

    @cached_property
    def _fewest_filled(self) -> Integers:
        return np.partition(self._filled[self._data], 1)[:2]

    def _statistic(self, index: int, statistics: Iterable[str]) -> tuple[str, float]:
        """Of the section above it, or of all the data."""
        end = int(np.searchsorted(self._data, index))
        earlier = (row for row in reversed(self.found.certain) if end and row < self._data[end - 1])
        start = int(np.searchsorted(self._data, next(earlier, 0)))
        found = self._statistic_of(index, range(start, end), statistics)
        return found if found[0] else self._statistic_of(index, range(self._data.size), statistics)

    def _statistic_of(self, index: int, rows: range, names: Iterable[str]) -> tuple[str, float]:
        """The one of these rows of data that all the row's numbers are, and how likely that is.

        A number that only repeats what all those rows hold neither shows it nor rules it out.
        """
        numbers = [
            (known, value)
            for column, known in self._statistics.items()
            if column.is_number[index]
            and not known.is_always(rows, value := float(column.guessed[index]))
        ]
        for name in names if numbers else ():
            if all(known.has(name, rows, value) for known, value in numbers):
                # Columns often rise and fall together, so their probabilities do not multiply.
                return name, min(s.probability_of(name, rows, value) for s, value in numbers)
        return "", 1.0

    @cached_property
    def _statistics(self) -> dict[Column, Statistics]:
        return {column: Statistics(column.guessed, self._data) for column in self._measures}
