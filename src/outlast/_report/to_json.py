"""Renders a report as one JSON object, in which every number has all its digits."""

import json
import math
from collections.abc import Sequence
from typing import Any

from outlast._core.distribution import Distribution
from outlast._data.units import Unit
from outlast._report.blocks import FactList, FactTable, Group, Item
from outlast._report.values import Fact, Formatted, Formula, Money, Number, Probability


def to_json(items: Sequence[Item]) -> str:
    return json.dumps(_object(items), indent=2, allow_nan=False)


def _object(items: Sequence[Item | Fact]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for item in items:
        match item:
            case dict():
                found |= _plain(item)
            case Fact(_, value, str(key)):
                found[key] = _plain(value)
            case FactList(_, facts):
                found |= _object(facts)
            case FactTable(_, rows, str(key)):
                found[key] = list(map(_object, rows))
            case Group(key, inner):
                found[key] = _object(inner)
    return found


def _plain(value: object) -> Any:
    match value:
        case float():
            return value if math.isfinite(value) else None  # JSON has no infinity or NaN
        case str() | int() | None:
            return value
        case Number() | Probability() | Money() | Formatted() | Formula():
            return _plain(value.value)
        case Distribution() | Unit():
            return str(value)
        case dict():
            return {key: _plain(item) for key, item in value.items()}
        case list() | tuple():
            return list(map(_plain, value))
    raise TypeError(f"{value!r} has no form in JSON")
