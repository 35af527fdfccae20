"""Renders a report as plain text, for a terminal."""

import math
import re
from collections.abc import Sequence

from outlast._data.units import Unit
from outlast._numerics.precision import FLOOR
from outlast._report import blocks, values
from outlast._report.values import EXACT_DIGITS, Value

_NEAR_ONE = 1e-8  # a smaller complement would show in the last digit at most


def to_text(items: Sequence[blocks.Item]) -> str:
    return "\n\n".join(map(_block, blocks.visible_blocks(items)))


def _block(block: blocks.Block) -> str:
    rows: Sequence[Sequence[Value]]
    match block:
        case blocks.Paragraph(_, text):
            rows = [[text]] if text else []
        case blocks.FactList(_, facts):
            rows = blocks.visible_facts(facts)
        case blocks.FactTable():
            shown = list(map(blocks.visible_facts, block.rows))
            rows = [[label for label, _ in shown[0]], *([x for _, x in row] for row in shown)]
    cells = [list(map(spelled, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [("  " + "   ".join(map(str.ljust, row, widths))).rstrip() for row in cells]
    return "\n".join([spelled(block.title), *lines] if block.title else lines)


def spelled(value: Value) -> str:
    """With control characters escaped, so that text from a file cannot drive the terminal."""
    match value:
        case str():
            return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in value)
        case int():
            return f"{value:,}"
        case values.Number(x) | values.Probability(x) if math.isnan(x):
            return "-"
        case values.Number(math.inf):
            return "infinite"
        case values.Number(x, digits, unit):
            return _rounded(x, digits) + (f" {spelled(unit)}" if unit else "")
        case values.Probability():
            return _probability(*value)
        case values.Money(x):
            return f"{x:,.14g}"
        case values.Formatted(x, spec):
            return format(x, spec)
        case values.Formula(distribution, digits, is_brief):
            text = distribution._brief() if is_brief else repr(distribution)
            if digits == EXACT_DIGITS:
                return text
            return re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda x: _rounded(float(x[0]), digits), text)
        case float():
            return str(value).removesuffix(".0")
        case Unit():
            return spelled(value.name)
    return "".join(map(spelled, value))


def _rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):.{EXACT_DIGITS}g}"  # 12420, and not 1.242e+04


def _probability(value: float, complement: float, digits: int) -> str:
    """It never rounds to 1: its nines are followed by three digits, where those are exact."""
    if 0 < value < FLOOR:
        return f"< {FLOOR}"
    if 0 < complement < FLOOR:
        return f"> 1 - {FLOOR}"
    if 0 < complement < _NEAR_ONE:
        return f"1 - {complement:.3g}"
    nines = math.floor(-math.log10(complement)) if 0 < complement < 1 else 0
    return f"{value:.{min(max(digits, nines + 3), EXACT_DIGITS)}g}"
