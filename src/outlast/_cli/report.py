"""A command's answer, for people and for programs."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def figure(value: float) -> str:
    return "infinite" if value == math.inf else f"{value:.9g}"


def chance(value: float, complement: float) -> str:
    """A probability that never rounds to 1, and shows no digits below the promised floor."""
    if 0 < value < 1e-60:
        return "< 1e-60"
    if 0 < complement < 1e-60:
        return "> 1 - 1e-60"
    return f"1 - {complement:.3g}" if 0 < complement < 1e-8 else f"{value:.9g}"


def chances(reliability: float, risk: float) -> list[str]:
    return [chance(reliability, risk), chance(risk, reliability)]


def columns(rows: Iterable[Sequence[str]]) -> str:
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ("   ".join(map(str.ljust, row, widths)) for row in table)
    return "\n".join(f"  {line}".rstrip() for line in lines)
