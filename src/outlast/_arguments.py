"""Checks of users' arguments. Each error names the argument, its value and what is allowed."""

import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np

from outlast._arrays import Floats


def refusal(name: str, allowed: str, value: object) -> str:
    shown = value.item() if isinstance(value, np.generic) else value
    return f"{name} must be {allowed}, got {reprlib.repr(shown)}"


def number(name: str, value: object, allowed: str, holds: Callable[[float], bool]) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(refusal(name, allowed, value))
    try:
        result = float(value)
    except OverflowError:
        result = math.nan
    if not holds(result):
        raise ValueError(refusal(name, allowed, value))
    return result + 0.0  # turns -0.0 into 0.0


def finite(name: str, value: object) -> float:
    return number(name, value, "a finite number", math.isfinite)


def positive(name: str, value: object) -> float:
    return number(name, value, "a finite number above 0", lambda x: 0 < x < math.inf)


def non_negative(name: str, value: object) -> float:
    return number(name, value, "a finite number, 0 or more", lambda x: 0 <= x < math.inf)


def probability(name: str, value: object) -> float:
    return number(name, value, "a probability from 0 to 1", lambda x: 0 <= x <= 1)


def open_probability(name: str, value: object) -> float:
    allowed = "a probability above 0 and below 1 (write 95% as 0.95)"
    return number(name, value, allowed, lambda x: 0 < x < 1)


def whole(name: str, value: object, least: int) -> int:
    allowed = f"a whole number, {least} or more"
    result = number(name, value, allowed, lambda x: x >= least and x.is_integer())
    return int(value) if isinstance(value, numbers.Integral) else int(result)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(refusal(name, "one of " + ", ".join(map(repr, choices)), value))
    return value


def is_sequence(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def sequence(name: str, value: Any, allowed: str) -> list[Any]:
    if not is_sequence(value):
        raise TypeError(refusal(name, allowed, value))
    items = list(value)
    if not items:
        raise ValueError(refusal(name, f"{allowed}, with at least one", value))
    return items


def real_array(name: str, value: object) -> Floats:
    try:
        array = np.asarray(value)
        is_numeric = array.dtype.kind in "fiu" or (
            array.dtype.kind == "O"
            and all(isinstance(item, numbers.Real | Decimal) for item in array.flat)
        )
        if is_numeric:
            return array.astype(np.float64, copy=False)
    except (ValueError, OverflowError):
        pass
    raise TypeError(refusal(name, "a real number or an array of them", value))
