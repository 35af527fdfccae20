"""Turns the text of an option into a value."""

from outlast import _arguments as check
from outlast._distributions.base import Distribution
from outlast._distributions.fixed import Fixed
from outlast._text import parse_distribution


def number(text: str) -> int | float:
    """Whether it is whole, finite or in range is for the library to say."""
    try:
        return int(text)
    except ValueError:
        return float(text)


def duration(name: str, text: str) -> Distribution:
    try:
        value = float(text)
    except ValueError:
        return parse_distribution(name, text)
    return Fixed(check.non_negative(name, value))
