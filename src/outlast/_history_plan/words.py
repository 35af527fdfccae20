"""Counts, times and lists of names, as a plan's sentences give them."""

from collections.abc import Sequence

_MAX_NAMES = 10


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def duration(time: float, unit: str) -> str:
    text = rounded(time)
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def named(names: Sequence[str]) -> str:
    more = len(names) - _MAX_NAMES
    return ", ".join(map(repr, names[:_MAX_NAMES])) + f" and {more:,} more" * (more > 0)
