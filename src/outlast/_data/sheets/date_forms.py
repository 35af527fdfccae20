"""Where the parts of a date stand in a text.

As for numerals, the grammar looks only at where a text has digits. So it is applied once to all
the cells that differ in nothing else.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from outlast._data.sheets.date_words import FILLERS, MONTHS, WEEKDAYS, ZONES, folded

_MAX_LENGTH = 100
_SECONDS = r"(?P<second>\d\d(?:[.,:]\d{1,9})?)"
_BEFORE = r"(?:(?P<early_half>午前|午後|上午|下午|오전|오후) ?)?(?<!\d)"
_AFTER = (
    r"(?![:\d]|\.\d)(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    r"(?: ?(?:utc|gmt)? ?(?P<sign>[-+\u2212])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?![-/.\d]))?"
)
_CLOCKS = [
    re.compile(_BEFORE + clock + _AFTER)
    for clock in (
        rf"(?P<hour>\d\d?):(?P<minute>\d\d?)(?::{_SECONDS})?",
        rf"(?P<hour>\d\d?) ?[h時时시] ?(?P<minute>\d\d?)[分분]?(?: ?{_SECONDS}[秒초])?",
        rf"(?<=[- t])(?P<hour>\d\d?)\.(?P<minute>\d\d)(?:\.{_SECONDS})?",
        rf"(?<=\d[ t_])(?P<hour>\d\d)(?P<minute>\d\d){_SECONDS}?",
        r"(?P<hour>\d\d?)(?= ?[ap]\.? ?m\b)",
    )
]
_ZONE = re.compile(r" ?\[?([a-z]+(?:/[a-z_-]+)+|[a-z]{1,5}\b)\]?")
_REMARK = re.compile(r"\([^\d()]*\)")  # a weekday, or a zone's name in full
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+|[^-\s.,/:'_°\u2010-\u2013\u2019]")
_AFTERNOON = ("p", "午後", "下午", "오후")


class Digits(NamedTuple):
    """A run of a cell's digits, as the kernel's plan has it."""

    skipped: int = 0
    length: int = 0
    decimals: int = 0


class DateForm(NamedTuple):
    """If `order` is "open", `day` is the first number and `month` the second, rightly or not."""

    year: Digits
    month: Digits = Digits()
    day: Digits = Digits()
    named_month: int = 0
    order: Literal["open", "year first", "named"] = "named"
    hour: Digits = Digits()
    minute: Digits = Digits()
    second: Digits = Digits()
    half: Literal["", "am", "pm"] = ""
    offset_sign: int = 0
    offset_hours: Digits = Digits()
    offset_minutes: Digits = Digits()
    zone: str = ""


@lru_cache(maxsize=4096)
def read_form(text: str) -> DateForm | None:
    if len(text) > _MAX_LENGTH or not any(map(str.isdecimal, text)):
        return None
    text = _REMARK.sub(" ", folded(text))
    if form := _calendar_day(text, text.removesuffix("z")):
        return form
    for clock in _CLOCKS:
        start = 0
        while time := clock.search(text, start):  # in 31JAN24:14:05:00, two may overlap
            if form := _with_time(text, time):
                return form
            start = time.start() + 1
    return None


def _digits(text: str, start: int, end: int) -> Digits:
    whole, *fraction = re.split("[.,:]", text[start:end])
    decimals = len("".join(fraction))
    return Digits(sum(map(str.isdecimal, text[: max(start, 0)])), len(whole) + decimals, decimals)


def _with_time(text: str, time: re.Match[str]) -> DateForm | None:
    def part(name: str) -> Digits:
        return _digits(text, *time.span(name)) if name in time.re.groupindex else Digits()

    (start, end), zone = time.span(), ""
    if (named := _ZONE.match(text, end)) and _is_zone(named[1]):
        end, zone = named.end(), named[1]
    form = _calendar_day(text, text[:start] + " " * (end - start) + text[end:])
    if form is None:
        return None
    half = time["half"] or time["early_half"]
    return form._replace(
        hour=part("hour"),
        minute=part("minute"),
        second=part("second"),
        half="pm" if half in _AFTERNOON else "am" if half else "",
        offset_sign=1 if time["sign"] == "+" else -1 if time["sign"] else 0,
        offset_hours=part("hours"),
        offset_minutes=part("minutes"),
        zone="" if time["sign"] else zone,
    )


def _is_zone(word: str) -> bool:
    return word in ZONES or not (word in MONTHS or word in WEEKDAYS or word in FILLERS)


def _calendar_day(text: str, rest: str) -> DateForm | None:
    """`rest` is the text with spaces in place of its time."""
    numbers, words = [], []
    for token in _TOKEN.finditer(rest):
        if token[0].isdecimal():
            numbers.append(_digits(text, *token.span()))
        elif token[0] not in FILLERS:
            words.append(token[0])
    # "mar" is a Tuesday as well as a month.
    if len(words) + len(numbers) > 3 and words and words[0] in WEEKDAYS:
        del words[0]
    if not words:
        return _of_numbers(numbers, rest, has_time=rest != text)
    if len(words) > 1 or words[0] not in MONTHS:
        return None
    month = MONTHS[words[0]]
    match [number.length for number in numbers]:
        case [1 | 2, 2 | 4]:
            return DateForm(numbers[1], day=numbers[0], named_month=month)
        case [4, 1 | 2]:
            return DateForm(numbers[0], day=numbers[1], named_month=month)
        case [4]:
            return DateForm(numbers[0], named_month=month)
    return None


def _of_numbers(numbers: list[Digits], rest: str, has_time: bool) -> DateForm | None:
    """A bare number has no form, since only its value tells what it is."""
    has_year_sign = "年" in rest or "년" in rest
    match [number.length for number in numbers]:
        case [4, 1 | 2, 1 | 2]:
            return DateForm(numbers[0], numbers[1], numbers[2], order="year first")
        case [2, 1 | 2, 1 | 2] if has_year_sign:
            return DateForm(numbers[0], numbers[1], numbers[2])
        case [1 | 2, 1 | 2, 2 | 4] if ":" not in rest:
            return DateForm(numbers[2], numbers[1], numbers[0], order="open")
        case [8] if has_time:
            at = numbers[0].skipped
            return DateForm(Digits(at, 4), Digits(at + 4, 2), Digits(at + 6, 2))
        case [4, 1 | 2] if has_year_sign or re.fullmatch(r"\d+[-/]\d\d", rest):
            return DateForm(numbers[0], numbers[1])
        case [1 | 2, 4] if re.fullmatch(r"\d+[-/]\d+", rest):
            return DateForm(numbers[1], numbers[0])
    return None
