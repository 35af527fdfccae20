"""A command's answer, for people and for programs."""

import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from outlast._data.units import Unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXACT_DIGITS = 9


class Report(NamedTuple):
    data: dict[str, Any]
    paragraphs: list[str]
    draw: "Callable[[Figure], None] | None" = None  # the picture for --plot
    status: int = 0  # the exit code

    def as_text(self) -> str:
        return "\n\n".join(self.paragraphs)

    def as_json(self, warnings: list[str]) -> str:
        return json.dumps(_strict(self.data | {"warnings": warnings}), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no infinity, so that becomes null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def printable(text: str) -> str:
    """Text from a file must not drive the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


class Figures(NamedTuple):
    """How a report writes numbers. Those that come from a fit deserve fewer digits."""

    digits: int = EXACT_DIGITS
    unit: Unit | None = None

    def number(self, value: float) -> str:
        if value == math.inf:
            return "infinite"
        return f"{float(f'{value:.{self.digits}g}'):.{EXACT_DIGITS}g}"  # 12420, and not 1.242e+04

    def amount(self, value: float) -> str:
        """A time or a load."""
        return self.number(value) + (f" {self.unit}" if self.unit and value < math.inf else "")

    @property
    def given(self) -> "Figures":
        """For what the user typed, which no fit blurs."""
        return self._replace(digits=EXACT_DIGITS)

    def distribution(self, law: object) -> str:
        if self.digits == EXACT_DIGITS:
            return str(law)
        return re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda found: self.number(float(found[0])), str(law))

    def chance(self, value: float, complement: float) -> str:
        """A probability that never rounds to 1, and shows no digits below the promised floor."""
        if 0 < value < 1e-60:
            return "< 1e-60"
        if 0 < complement < 1e-60:
            return "> 1 - 1e-60"
        if 0 < complement < 1e-8:
            return f"1 - {complement:.3g}"
        nines = math.floor(-math.log10(complement)) if 0 < complement < 1 else 0
        return f"{value:.{min(max(self.digits, nines + 3), EXACT_DIGITS)}g}"

    def chances(self, reliability: float, risk: float) -> list[str]:
        return [self.chance(reliability, risk), self.chance(risk, reliability)]


def columns(rows: Iterable[Sequence[str]]) -> str:
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ("   ".join(map(str.ljust, row, widths)) for row in table)
    return "\n".join(f"  {line}".rstrip() for line in lines)
