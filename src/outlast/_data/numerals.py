"""Numbers as people write them: either decimal mark, grouped digits, a currency or a unit."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

DECIMAL_MARKS = {"point": ".", "comma": ","}
_CURRENCY = (
    r"(?:us|ca|au|nz|hk|[acrs])?\$|[¢-¥\u20a0-\u20c0]|kr\.?|zł|kč"
    r"|usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|brl|zar"
)
MEASURES = (
    r"h|hrs?|hours?|s|secs?|seconds?|mins?|minutes?|d|days?|weeks?|months?|y|yrs?|years?"
    r"|cycles?|km|mi|miles?|[kmg]pa|k?n|[kp]si"
)
_PARTS = re.compile(
    rf"(?P<sign>[-+]?)(?P<before>{_CURRENCY})? ?(?P<digits>[-+]?[\d.,][\d.,' _]*?)"
    rf"(?P<exponent>e[-+]?\d+)? ?(?P<after>{_CURRENCY}|{MEASURES}|pcs)?"
)
_SAME_UNITS = {
    spelling: spellings.split()[0]
    for spellings in (
        "h hr hrs hour hours",
        "s sec secs second seconds",
        "min mins minute minutes",
        "days d day",
        "weeks week",
        "months month",
        "years y yr yrs year",
        "cycles cycle",
        "miles mi mile",
        "$ usd",
        "€ eur",
        "£ gbp",
    )
    for spelling in spellings.split()
}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other}' _])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# The usual spellings, which long columns are spared the full grammar for.
_PLAIN = {m: re.compile(rf"[0-9]+(?:[{m}][0-9]+)?(?:[eE][-+]?[0-9]+)?") for m in ".,"}
_WHOLE = re.compile(r"[0-9]+")
_SHOWS_NO_MARK = re.compile(r"[0-9]+|[1-9][0-9]{0,2}[.,][0-9]{3}")


class Numeral(NamedTuple):
    """`values` has the number under each decimal mark that can read the text."""

    values: dict[str, float]
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark, if this text shows which is in use."""
        return next(iter(self.values)) if len(self.values) == 1 else None


def read_numeral(text: str) -> Numeral:
    plain = unicodedata.normalize("NFKC", text).lower()
    plain = plain.replace("\u2212", "-").replace("\u2019", "'").removeprefix("'")
    # A power written as a superscript would otherwise become one more digit.
    has_power = any(unicodedata.category(letter) == "No" for letter in text)
    parts = _PARTS.fullmatch(plain)
    if parts is None or has_power or (parts["before"] and parts["after"]):
        return Numeral({})
    digits, exponent = parts["sign"] + parts["digits"], parts["exponent"] or ""
    values = {
        mark: float(re.sub(rf"[^-\d{mark}]", "", digits).replace(mark, ".") + exponent)
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits) and not (exponent and set(digits) & set(".,") - {mark})
    }
    unit = parts["before"] or parts["after"] or ""
    if unit == "s" and text.endswith("S"):
        return Numeral({})  # more likely a suspension than seconds
    return Numeral(values, _SAME_UNITS.get(unit, unit))


def marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cell needs in order to be a number."""
    shown: set[str] = set()
    adds_nothing = _SHOWS_NO_MARK.fullmatch
    for cell in cells:
        is_telling = isinstance(cell, str) and not adds_nothing(cell)
        if is_telling and (mark := read_numeral(str(cell).rstrip("+ ")).mark):
            shown.add(mark)
            adds_nothing = _PLAIN[mark].fullmatch
    return shown


def plain_values(cells: Iterable[str | float], mark: str | None) -> list[float]:
    """NaN for a text that is more than digits, this decimal mark and an exponent."""
    is_plain = (_PLAIN[mark] if mark else _WHOLE).fullmatch
    return [
        (float(cell.replace(",", ".")) if is_plain(cell) else math.nan)
        if isinstance(cell, str)
        else cell
        for cell in cells
    ]
