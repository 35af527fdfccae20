"""Numbers as people write them: either decimal mark, grouped digits, a unit, or a duration.

The grammar looks only at where a text has digits. So it is applied once to all the cells that
differ in nothing else, and gives a plan by which the kernel reads each cell's own digits.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from outlast._data.formats.cells import Cells
from outlast._data.units import HOURS, Unit, is_money, unit_named
from outlast._kernels.sheets.text_cells import read_digits
from outlast._lib.arrays import Floats, Integers

DECIMAL_MARKS = {"point": ".", "comma": ","}
_MAX_LENGTH = 1000
_WORD = r"[^\d\s.,:+\-<>=][^\d\s,:+<>=]*"
_BOUND = re.compile(r"(?P<bound>[<>]=?|[≤≥])? ?(?P<rest>.*?) ?(?P<plus>\+*)")
_PARTS = re.compile(
    rf"(?P<sign>[-+]?)(?P<before>{_WORD})? ?(?P<digits>[-+]?[\d.,](?:[\d.,' _]*[\d.,])?)"
    rf"(?:e(?P<exponent>[-+]?\d+))? ?(?P<after>{_WORD})?"
)
_CLOCK = re.compile(r"(\d+(?:[,.' ]\d{3})*):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?|hours))?")
_SPAN = re.compile(rf"(\d+(?:[.,]\d\d?)?) ?({_WORD}),? ?")


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other}' _])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Term(NamedTuple):
    """A run of a cell's digits as a number. The first five fields are the kernel's plan."""

    skipped: int = 0
    digits: int = 0
    decimals: int = 0
    exponent_digits: int = 0
    exponent_sign: int = 1
    factor: float = 1
    divisor: float = 1
    below: float = math.nan  # minutes and seconds stay below 60


class Numeral(NamedTuple):
    """`parses` has, for each decimal mark that can read the text, the terms that add up to it.

    `bound` is 1 for "more than", as in >450 or 450+, and -1 for "less than".
    """

    parses: dict[str, tuple[Term, ...]]
    unit: Unit | None = None
    bound: int = 0
    colons: int = 0

    @property
    def mark(self) -> str | None:
        """The decimal mark, if this text shows which is in use."""
        return next(iter(self.parses)) if len(self.parses) == 1 else None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.parses.values())) > 1


_NO_NUMBER = Numeral({})


@lru_cache(maxsize=4096)
def read_numeral(text: str) -> Numeral:
    plain = unicodedata.normalize("NFKC", text[:_MAX_LENGTH].replace("N/mm²", "MPa"))
    # A power written as a superscript would otherwise become one more digit.
    if len(text) > _MAX_LENGTH or _count_digits(plain) != _count_digits(text):
        return _NO_NUMBER
    if re.search(r"\d ?S$", plain):  # more likely a suspension than seconds
        return _NO_NUMBER
    plain = plain.lower().replace("\u2212", "-").replace("\u2019", "'").removeprefix("'")
    parts = _BOUND.fullmatch(plain)
    if parts is None:
        return _NO_NUMBER
    numeral = _number(parts["rest"]) or _duration(parts["rest"]) or _NO_NUMBER
    if parts["bound"]:
        return numeral._replace(bound=1 if parts["bound"][0] in ">≥" else -1)
    return numeral._replace(bound=1) if parts["plus"] else numeral


def _count_digits(text: str) -> int:
    return sum(map(str.isdecimal, text))


def _number(text: str) -> Numeral | None:
    parts = _PARTS.fullmatch(text)
    if parts is None or (parts["before"] and parts["after"]):
        return None
    name = parts["before"] or parts["after"]
    unit = unit_named(name) if name else None
    if (name and not unit) or (parts["before"] and not is_money(unit)):
        return None
    digits, exponent = parts["sign"] + parts["digits"], parts["exponent"] or ""
    term = Term(
        digits=_count_digits(digits),
        exponent_digits=_count_digits(exponent),
        exponent_sign=-1 if exponent.startswith("-") else 1,
        factor=-1 if digits.startswith("-") else 1,
    )
    parses: dict[str, tuple[Term, ...]] = {
        mark: (term._replace(decimals=len(digits.partition(mark)[2])),)
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits) and not (exponent and set(digits) & set(".,") - {mark})
    }
    return Numeral(parses, unit) if parses else None


def _duration(text: str) -> Numeral | None:
    """In hours: 1200:30, 1200:30:15, "1 year 6 months", or "50 days 04:30:00" from pandas."""
    terms: list[Term] = []

    def add(digits: str, seconds: float, has_decimals: bool, below: float = math.nan) -> None:
        decimals = len(re.split("[.,]", digits + ".")[1]) if has_decimals else 0
        skipped = sum(term.digits for term in terms)
        terms.append(Term(skipped, _count_digits(digits), decimals, 0, 1, seconds, 3600, below))

    while span := _SPAN.match(text):
        unit = unit_named(span[2])
        if unit is None or unit.kind != "time":
            return None
        add(span[1], float(unit.size), True)
        text = text[span.end() :]
    colons = 0 if terms else text.count(":")
    if clock := _CLOCK.fullmatch(text):
        add(clock[1], 3600, False)
        for digits, seconds in (clock[2], 60), (clock[3], 1):
            if digits:
                add(digits, seconds, True, 60)
    elif text or not terms:
        return None
    return Numeral(dict.fromkeys(".,", tuple(terms)), HOURS, colons=colons)


def evaluate(cells: Cells, groups: Integers, parses: Sequence[tuple[Term, ...]]) -> Floats:
    """Each cell by the parse of its group; NaN where that is empty."""
    total = np.full(groups.size, math.nan)
    for rank in range(max(map(len, parses), default=0)):
        terms = np.array([(found[rank:] or (Term(),))[0] for found in parses], float)
        values = read_digits(cells.data, cells.starts, groups, terms[:, :5].astype(np.int64))
        if (terms[:, 5:7] != 1).any():
            factors, divisors, limits = terms[groups, 5:].T
            with np.errstate(over="ignore"):
                values = np.where(values >= limits, math.nan, values * factors / divisors)
        total = np.where(terms[groups, 1] > 0, total + values, total) if rank else values
    return total if cells.stored is None else np.where(np.isnan(cells.stored), total, cells.stored)


def value_of(text: str, mark: str) -> float:
    """NaN if the text is no number under this decimal mark."""
    parse = read_numeral(text).parses.get(mark, ())
    return float(evaluate(Cells.of([ascii_digits(text)]), np.zeros(1, np.int64), [parse])[0])


def ascii_digits(text: str) -> str:
    """The kernel knows no others."""
    return re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), text)
