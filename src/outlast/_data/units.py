"""Units of measure: their spellings, and how they convert."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, TypeVar

from outlast._lib import arguments as check
from outlast._lib.arrays import Floats

Amount = TypeVar("Amount", float, Floats)


class Unit(NamedTuple):
    """Units of one kind convert by their sizes."""

    name: str
    kind: str
    size: Fraction = Fraction(1)

    def __str__(self) -> str:
        return self.name

    @property
    def singular(self) -> str:
        """As in "per hour". A multiple, as in "per 1,000 hours", stays as it is."""
        return self.name.removesuffix("s") if self.name.isalpha() else self.name

    def times(self, factor: int) -> "Unit":
        return Unit(f"{factor:,} {self.name}", self.kind, factor * self.size)


def normalized(text: str) -> str:
    """Without case or accents, which people and programs drop freely."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


# Each kind has its units' sizes and spellings; the first spelling is the name.
_MEASURES: dict[str, dict[str | int, str]] = {
    "time": {
        "0.000001": "microseconds µs",
        "0.001": "milliseconds millisecond ms",
        1: "seconds second s sec secs sekunden secondes segundos secondi 秒",
        60: "minutes minute min mins minuten minutos minuti мин 分钟",
        3600: "hours hour h hr hrs fh std stunde stunden heure heures hora horas ore uur uren "
        "timmar timer tuntia godz godzin godziny hodin hodiny saat ч час часа часов часы 小时 小時",
        24 * 3600: "days day d tage tagen jour jours día días giorni dagen dagar dage dager dni "
        "gün дн дни дней сут суток 天",
        168 * 3600: "weeks week wk wks woche wochen semaine semaines semana semanas settimane "
        "weken veckor недель недели 周",
        730 * 3600: "months month mo mos mth mths monat monate monaten mois mes meses mesi "
        "maanden månader мес месяцев 个月",
        8760 * 3600: "years year y yr yrs jahr jahre jahren an ans année années año años anno "
        "anni jaar jaren lata лет год года годы 年",
    },
    "distance": {1: "km kilometres kilometers kilometer км 公里", "1.609344": "miles mile mi"},
    "cycles": {1: "cycles cycle cyc fc zyklen lastwechsel ciclos cicli циклов циклы"},
    "revolutions": {1: "revolutions revs rev"},
    "landings": {1: "landings"},
    "operations": {1: "operations ops"},
    "stress": {
        1: "Pa N/m²",
        10**5: "bar",
        10**3: "kPa",
        10**6: "MPa N/mm²",
        10**9: "GPa kN/mm²",
        "6894.757293168": "psi",
        "6894757.293168": "ksi",
    },
    "force": {
        "0.01": "cN",
        1: "N",
        "9.80665": "kgf",
        10: "daN",
        1000: "kN",
        "4.4482216152605": "lbf",
    },
}
_OTHERS: dict[str, dict[str | int, str]] = {
    "share": {1: "% percent pct"},
    "pieces": {1: "pieces piece pcs pc ea each unit units st stk stück pz uds шт 个 件"},
}
_CURRENCIES = (
    "$ usd us$, € eur, £ gbp, ¥, ₹ inr, ₽ rub, ₩, ₺, chf, jpy, cny, cad ca$ c$, aud au$ a$, "
    "nzd nz$, hk$, s$, brl r$, sek, nok, dkk, kr, pln zł, czk kč, zar"
)
_OTHERS |= {f"money {text.split()[0]}": {1: text} for text in _CURRENCIES.split(", ")}
_SPELLINGS = {
    normalized(spelling): Unit(spellings.split()[0], kind, Fraction(size))
    for kind, units in (_MEASURES | _OTHERS).items()
    for size, spellings in units.items()
    for spelling in spellings.split()
}
MINUTES, HOURS, MONTHS = (_SPELLINGS[name] for name in ("minutes", "hours", "months"))
PERCENT, PIECES = _SPELLINGS["%"], _SPELLINGS["pieces"]
_THOUSANDS = re.compile(r"k(?=h$|hrs?$|hours$|cycles$|miles$)")
_FACTORS = {
    10**6: re.compile(r"(?<![\d.,])(?:1[ ,.]?000[ ,.]?000|1e6|10\^?6)(?!\d)|\bmillions?\b|\bmio\b"),
    10**3: re.compile(r"(?<![\d.,])(?:1[ ,.]?000|1e3|10\^?3)(?!\d)|'000|\bthousands?\b|\btsd\b"),
}
_NEW_WORD = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]{2})|(?<=[a-z]{2})(?=[A-Z][A-Za-z])")
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
# Short words that mean something else in a heading, as in "Min life" or "Time to an event".
_ONLY_LAST = 3
_ONLY_IN_BRACKETS = {"a": "years", "j": "days"}
_CLOCK_FORMAT = re.compile(r"[dhmsy]+(?:[:.](?:[dhms]+|min))+", re.IGNORECASE)
_NO_UNIT = re.compile("eta|η|weibull|mean|mtbf|mttf|scale|total|actual|ttf|t|x")


def unit_named(text: str) -> Unit | None:
    name = normalized(text).strip().removesuffix(".")
    if name not in _SPELLINGS and _THOUSANDS.match(name):
        return _SPELLINGS[name[1:]].times(1000)
    return _SPELLINGS.get(name)


def unit_or_unknown(text: str) -> Unit:
    """One that we do not know converts to nothing but itself."""
    return unit_named(text) or Unit(repr(text), normalized(text))


def is_measure(unit: Unit | None) -> bool:
    """Whether a life or a strength can be in this unit."""
    return unit is not None and unit.kind in _MEASURES


def is_money(unit: Unit | None) -> bool:
    return unit is not None and unit.kind.startswith("money")


def checked_unit(name: object) -> Unit | None:
    if name is None:
        return None
    unit = unit_named(name) if isinstance(name, str) else None
    if not is_measure(unit):
        known = (text.split()[0] for units in _MEASURES.values() for text in units.values())
        raise ValueError(check.refusal("unit (--unit)", "one of " + ", ".join(known), name))
    return unit


def words_of(heading: str) -> list[str]:
    """Also those of camelCase and snake_case."""
    spaced = re.sub(_NEW_WORD, " ", heading)
    return re.findall(r"[^\W_]+|%", normalized(spaced))


def bracketed(heading: str) -> list[str]:
    return _BRACKETS.findall(unicodedata.normalize("NFKC", heading))


def unbracketed(heading: str) -> str:
    return _BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading))


def unit_in_heading(heading: str) -> Unit | None:
    """As in "Age (days)", "age_h", "Hours to failure" and "Life (1000 km)"."""
    words = words_of(unbracketed(heading))
    outer = [
        unit
        for place, word in enumerate(words)
        if len(word) > _ONLY_LAST or place == len(words) - 1 > 0 or word in ("h", "hrs", "km")
        if (unit := unit_named(word)) and (is_measure(unit) or unit is PERCENT)
    ]
    inner = [
        unit
        for text in bracketed(heading)
        # "Hour(s)" and "Days (24 h operation)" have their units outside.
        if "=" not in text and not (outer and (text == "s" or len(words_of(text)) > 2))
        if (unit := _unit_in_brackets(text))
    ]
    # The N of "Cycles (N)" is no force.
    units = [unit for unit in inner if not outer or unit.kind == outer[0].kind] or outer
    if not units:
        return None
    text = normalized(heading)
    factor = next((size for size, form in _FACTORS.items() if form.search(text)), None)
    return units[-1].times(factor) if factor and is_measure(units[-1]) else units[-1]


def _unit_in_brackets(text: str) -> Unit | None:
    if re.fullmatch(r"h(?:h*|rs?):m(?:m|ins?)?(:ss?)?", text.lower()):
        return HOURS
    if re.fullmatch(r"m(?:m|in)?:s(?:s|ec)?", text.lower()):
        return MINUTES
    if text in _ONLY_IN_BRACKETS:
        return unit_named(_ONLY_IN_BRACKETS[text])
    if _CLOCK_FORMAT.fullmatch(text):
        return None
    if "/" in text:  # a rate, unless it is one of ours
        return unit_named(text)
    found = (unit_named(word) for word in (text, *reversed(words_of(text))))
    return next(filter(None, found), None)


def unknown_unit(heading: str) -> str | None:
    """One word in brackets, which may be a unit that we do not know."""
    texts = (text.strip() for text in bracketed(heading) if not unit_in_heading(heading))
    words = (text for text in texts if re.fullmatch(r"[^\s=,]+", text))
    return next((word for word in words if not _NO_UNIT.fullmatch(normalized(word))), None)


def unknown_clock(heading: str) -> str | None:
    """A way to write durations that we do not read, such as dd:hh or hh.mm."""
    texts = filter(_CLOCK_FORMAT.fullmatch, bracketed(heading))
    return next((text for text in texts if not _unit_in_brackets(text)), None)


def unit_in_prose(texts: Iterable[str]) -> Unit | None:
    """As in "All ages in days", if the texts name only one."""
    words = re.findall(r"\b(?:in|en) (\w{2,})", normalized("\n".join(texts)))
    units = set(filter(is_measure, map(unit_named, words)))
    return units.pop() if len(units) == 1 else None


def converted(amount: Amount, source: Unit, target: Unit) -> Amount:
    if source.kind != target.kind:
        is_known = all(unit.name[0] != "'" for unit in (source, target))
        advice = "" if is_known else "; write it as a unit that we know, such as hours or days"
        raise ValueError(f"{source} cannot be converted to {target}{advice}")
    ratio = source.size / target.size
    return amount if ratio == 1 else amount * float(ratio.numerator) / float(ratio.denominator)
