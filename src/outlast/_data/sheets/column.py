"""Some rows of a sheet by column, and what each column holds, judged from its cells alone."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from outlast._data.formats.cells import NO_STORED_VALUE, Block, Cells, Row, tidy
from outlast._data.sheets.numerals import Numeral, ascii_digits, evaluate, read_numeral
from outlast._data.units import Unit, is_measure, normalized, unit_in_heading, unit_named
from outlast._lib.arrays import Flags, Floats, Integers, subsample
from outlast._lib.sharing import cached_property

MISSING = frozenset(("", "-", "--", "?", "*", ".", "na", "n/a", "#n/a", "nan", "null", "none"))
MISSING |= {"\u2013", "\u2014", "<na>", "nat"}
_ERROR = re.compile(rf"#[^\W\d][\w/]*[!?]|#N/?[AVD]|###+|#Err:\d+|{NO_STORED_VALUE}")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?!\d)|\d{4}年|\d{4}-\d\d$|\d\d?/\d{4}$"
    r"|\d\d?\.?[- /]?[^\W\d]{3,9}\.?[- /,]*\d{2,4}(?!\d)|[^\W\d]{3,9}\.? \d\d?,? \d{4}"
)
_NON_ASCII_DIGITS = re.compile(r"[^\D0-9]|\x1b")
_DIGIT = re.compile(r"\d")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]{1,25}([.,][0-9]{0,25})?")
MAX_TOKENS = 200
_MAX_CATEGORIES = 20
_PROFILED_ROWS = 2000


def is_error(text: str) -> bool:
    """A spreadsheet's error, such as #DIV/0!."""
    return _ERROR.fullmatch(text) is not None


def has_digit(text: str) -> bool:
    return _DIGIT.search(text) is not None


def pattern_of(text: str) -> str:
    """The same for P9 and P10."""
    return re.sub(r"\d+", "0", text)


def token(text: str) -> str:
    """A value without its case and spelling: 1, 01 and 1,00 are the same."""
    text = normalized(text).removeprefix("'")
    if _PLAIN_NUMBER.fullmatch(text):
        return f"{Decimal(text.replace(',', '.')).normalize() + 0:f}"
    return " ".join(text.replace("_", " ").replace("-", " ").split()).rstrip(".") or text


def code(text: str) -> str:
    """The same, but that 007 and 7 may be two parts."""
    return text if re.fullmatch(r"0[0-9]+", text) else token(text)


def listed(counts: Counter[str]) -> str:
    found = [
        f"{repr(text[:40]) if text else 'nothing'} in {count:,} row{'s' * (count > 1)}"
        for text, count in counts.most_common(6)
    ]
    return ", ".join(found) + (", and others" if len(counts) > 6 else "")


class Groups(NamedTuple):
    """Row i is in the group codes[i], of which texts has one cell."""

    codes: Integers
    texts: list[str]

    def rows_where(self, holds: Callable[[str], object]) -> Flags:
        return np.fromiter(map(bool, map(holds, self.texts)), bool)[self.codes]

    def counts(self, key: Callable[[str], str] = str) -> Counter[str]:
        counts = Counter[str]()
        for text, count in zip(self.texts, np.bincount(self.codes).tolist(), strict=True):
            counts[key(text)] += count
        return counts


class Column:
    """`caption` is the heading with what a second line of the header adds, such as a unit."""

    def __init__(self, place: int, heading: str, caption: str, cells: Cells) -> None:
        self.place, self.heading, self.caption, self.cells = place, heading, caption, cells
        self.size = cells.starts.size

    def __str__(self) -> str:
        return repr(self.title)

    @property
    def title(self) -> str:
        """A column without a heading goes by its number."""
        return self.heading or str(self.place + 1)

    def take(self, rows: Integers | Flags) -> "Column":
        return Column(self.place, self.heading, self.caption, self.cells.take(rows))

    def text(self, row: int) -> str:
        return self.cells.take(np.array([row])).texts()[0]

    @cached_property
    def patterns(self) -> Groups:
        """Cells that differ only in their digits. Most rules need see only one of each."""
        codes, firsts = self.cells.by_pattern()
        saved = self.cells.take(firsts).saved()
        joined = "".join(saved)
        is_plain = joined.isascii() and joined.isprintable()
        if is_plain and " " not in joined:
            return Groups(codes, saved)
        if not is_plain and _NON_ASCII_DIGITS.search(joined):
            texts = self.cells._replace(stored=None).texts()
            self.cells = Cells.of(map(ascii_digits, texts))._replace(stored=self.cells.stored)
            codes, firsts = self.cells.by_pattern()
            saved = self.cells.take(firsts).saved()
        return Groups(codes, list(map(tidy, saved)))

    @cached_property
    def _by_value(self) -> tuple[Integers, Integers]:
        return self.cells.by_value()

    @cached_property
    def values(self) -> Groups:
        codes, firsts = self._by_value
        return Groups(codes, self.cells.take(firsts).texts())

    @cached_property
    def tokens(self) -> Counter[str]:
        """Without the blanks. A column with too many to be codes has none, which spares reading."""
        if self.sample.distinct > MAX_TOKENS or self.distinct > MAX_TOKENS:
            return Counter()
        counts = self.values.counts(lambda text: "" if text.lower() in MISSING else token(text))
        del counts[""]
        return counts

    @cached_property
    def is_blank(self) -> Flags:
        return self.patterns.rows_where(lambda text: text.lower() in MISSING)

    @cached_property
    def numerals(self) -> list[Numeral]:
        """Of each pattern."""
        return list(map(read_numeral, self.patterns.texts))

    @cached_property
    def is_number(self) -> Flags:
        return np.array([bool(n.parses) for n in self.numerals], bool)[self.patterns.codes]

    @property
    def sample(self) -> "Column":
        """Rows from all over a long column, which are enough to tell its kind."""
        return self if self.size <= _PROFILED_ROWS else self._subsample

    @cached_property
    def _subsample(self) -> "Column":
        return self.take(subsample(self.size, _PROFILED_ROWS))

    @cached_property
    def kind(self) -> Literal["empty", "number", "date", "text"]:
        """Of most of the filled cells."""
        column = self if self.sample.is_blank.all() else self.sample
        is_missing = column.is_blank | column.patterns.rows_where(is_error)
        filled = column.size - is_missing.sum()
        if not filled:
            return "empty" if column.is_blank.all() else "number"
        if 2 * (column.is_number | column.is_infinite).sum() >= filled:
            return "number"
        return "date" if 2 * column.patterns.rows_where(_DATE.match).sum() >= filled else "text"

    @cached_property
    def is_infinite(self) -> Flags:
        spellings = ("inf", "infinity", "∞")
        return self.patterns.rows_where(lambda text: text.lower().lstrip("+") in spellings)

    @cached_property
    def heading_unit(self) -> Unit | None:
        return unit_in_heading(self.caption)

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell needs in order to be a number."""
        return {numeral.mark for numeral in self.numerals if numeral.mark}

    def numbers(self, marks_of: Callable[[str], Collection[str]]) -> Floats:
        """NaN unless the decimal marks that may apply to a cell leave one parse of it."""
        parses = []
        for text, numeral in zip(self.patterns.texts, self.numerals, strict=True):
            marks = marks_of(text) if numeral.parses else ()
            found = {numeral.parses[mark] for mark in marks if mark in numeral.parses}
            parses.append(found.pop() if len(found) == 1 else ())
        return evaluate(self.cells, self.patterns.codes, parses)

    @cached_property
    def guessed(self) -> Floats:
        """The numbers by the likelier decimal mark: good for a profile, and never for an answer."""
        likelier = "," if self.marks == {","} else "."
        return self.numbers(lambda text: read_numeral(text).mark or likelier)

    @cached_property
    def _finite(self) -> Floats:
        return self.guessed[np.isfinite(self.guessed)]

    @cached_property
    def is_whole(self) -> bool:
        """Whether its numbers could count things."""
        if self.kind != "number" or (self.sample.guessed > np.floor(self.sample.guessed)).any():
            return False
        numbers = self._finite
        if not numbers.size or any(n.unit and n.unit.kind != "pieces" for n in self.numerals):
            return False
        return bool(((np.floor(numbers) == numbers) & (numbers >= 0)).all())

    @cached_property
    def step(self) -> float:
        """What whole numbers rise by from row to row; NaN unless that is always the same."""
        steps = np.diff(self._finite) if self.is_whole else np.empty(0)
        is_even = steps.size > 1 and steps[0] > 0 and (steps == steps[0]).all()
        return float(steps[0]) if is_even else math.nan

    @cached_property
    def is_serial(self) -> bool:
        """Whole numbers that never repeat, and that lie closer than measurements would."""
        if self.kind != "number" or self.sample.distinct < self.sample.is_number.sum():
            return False
        if not self.is_whole or self._finite.size < 3:
            return False
        numbers = self._finite
        is_dense = np.ptp(numbers) < max(1.5 * numbers.size, 0.01 * numbers.min())
        is_padded = any(re.match(r"0\d", text) for text in self.patterns.texts)
        return bool(is_dense or is_padded) and self.distinct >= numbers.size

    @cached_property
    def distinct(self) -> int:
        """The filled cells that differ."""
        return int((~self.is_blank[self._by_value[1]]).sum())

    @property
    def filled(self) -> int:
        return self.size - int(self.is_blank.sum())

    @property
    def words(self) -> Counter[str]:
        """The tokens of a sample, where the column holds a few different texts; else none."""
        is_few = self.kind == "text" and self.sample.distinct <= _MAX_CATEGORIES
        return self.sample.tokens if is_few else Counter()

    @property
    def has_categories(self) -> bool:
        """Whether it holds a few values that repeat. Measurements also repeat now and then."""
        if self.kind == "number":
            most = min(max(2, self.filled // 2), _MAX_CATEGORIES)
            return self.sample.distinct <= most and 2 <= self.distinct <= min(most, self.filled - 1)
        column = self if self.sample.distinct < 2 else self.sample
        return self.kind == "text" and 2 <= column.distinct <= 0.75 * column.filled


class Rows:
    """`numbers` are the rows' own, as the user counts them."""

    def __init__(self, block: Block, headings: list[str], captions: list[str]) -> None:
        self.block, self.numbers, self.size = block, block.numbers, block.numbers.size
        self.headings, self._captions = headings, captions
        self._columns: dict[int, Column] = {}

    def column(self, place: int) -> Column:
        if place not in self._columns:
            names = self.headings[place], self._captions[place]
            self._columns[place] = Column(place, *names, self.block.column(place))
        return self._columns[place]

    @property
    def columns(self) -> list[Column]:
        return list(map(self.column, range(len(self.headings))))

    def fill_down(self, place: int, is_gap: Flags) -> None:
        """In that column, each of these rows takes the cell of the last other row above it."""
        sources = np.maximum.accumulate(np.where(is_gap, 0, np.arange(self.size)))
        self._columns[place] = self.column(place).take(sources)

    def row(self, index: int) -> Row:
        return self.block.take(slice(index, index + 1)).rows()[0]

    def take(self, rows: Integers | Flags) -> "Rows":
        if rows.dtype == bool and rows.all():
            return self  # with all that is known of its columns
        return Rows(self.block.take(rows), self.headings, self._captions)

    def without(self, rows: Collection[int]) -> "Rows":
        is_kept = np.ones(self.size, bool)
        is_kept[list(rows)] = False
        return self.take(is_kept)

    def follows_gap(self, index: int) -> bool:
        """Whether a blank row stands above it."""
        return bool(index and self.numbers[index] > self.numbers[index - 1] + 1)


def names(columns: Iterable[Column]) -> str:
    return " and ".join(map(str, columns))


def holds_units(column: Column) -> bool:
    """Whether its cells name units of time, distance, stress and the like."""
    counts = column.words
    units = {text: unit for text in counts if is_measure(unit := unit_named(text))}
    # Single letters are more often codes: S for suspended, D and N for day and night.
    is_spelled = any(len(text) > 1 for text in units) or units.keys() >= {"h"}
    return is_spelled and sum(counts[text] for text in units) > 0.75 * counts.total()
