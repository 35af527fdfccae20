"""Checks of users' arguments. Each error names the argument, its value and what is allowed."""

import datetime
import math
import numbers
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np

from outlast._lib.arrays import Floats

_BARE_TYPES = {float, int, np.float64, np.int64}
_Number = numbers.Real | Decimal


def refusal(name: str, allowed: str, value: object) -> str:
    shown = value.item() if isinstance(value, np.generic) else value
    return f"{name} must be {allowed}, got {reprlib.repr(shown)}"


def bare(name: str, value: Any) -> None:
    """Refuses what NumPy would turn into numbers by dropping a mask or a unit."""
    if isinstance(value, list | tuple):
        kinds = set(map(type, value)) - _BARE_TYPES
        for item in (item for item in value if type(item) in kinds) if kinds else ():
            bare(name, item)
        return
    if type(value) in _BARE_TYPES:
        return
    if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise ValueError(
            f"{name} has masked values, which would count like any others; leave them out, as with "
            ".compressed(), or fill them in"
        )
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind in ("m", "M") or isinstance(value, datetime.timedelta):
        raise TypeError(
            f"{name} is a date or a duration, and must be a plain number in the unit of the lives; "
            "divide a duration by that unit, as in duration / np.timedelta64(1, 'h')"
        )
    if kind == "O" and type(value) is np.ndarray:
        bare(name, value.ravel().tolist())
    if unit := unit_of(value):
        raise TypeError(
            f"{name} has the unit {unit}, and must be a plain number in the unit of the lives; "
            "convert it to that unit, and pass its magnitude"
        )


def unit_of(value: object) -> str:
    """Of a quantity of pint, astropy, unyt and the like; nothing for a pure number."""
    for attribute in ("units", "unit"):
        # A pandas Series answers to its labels, and xarray to its notes, as if to attributes.
        if isinstance(value, np.ndarray) or hasattr(type(value), attribute):
            unit = str(getattr(value, attribute, None) or "")
            if unit and "dimensionless" not in unit:
                return unit
    return ""


def number(name: str, value: object, allowed: str, holds: Callable[[float], bool]) -> float:
    bare(name, value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, _Number):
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


def exactly_one(**arguments: object) -> str:
    """The name of the one that is not None."""
    given = [name for name, value in arguments.items() if value is not None]
    if len(given) != 1:
        names, values = list(arguments), [f"{name}={value!r}" for name, value in arguments.items()]
        wanted, got = (f"{', '.join(words[:-1])} and {words[-1]}" for words in (names, values))
        raise ValueError(f"give exactly one of {wanted}, got {got}")
    return given[0]


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(refusal(name, "one of " + ", ".join(map(repr, choices)), value))
    return value


def is_sequence(value: object) -> bool:
    if getattr(value, "ndim", None) == 0:
        return False
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def sequence(name: str, value: Any, allowed: str) -> list[Any]:
    bare(name, value)
    if not is_sequence(value):
        raise TypeError(refusal(name, allowed, value))
    items = list(value)
    if not items:
        raise ValueError(refusal(name, f"{allowed}, with at least one", value))
    return items


def real_array(name: str, value: object) -> Floats:
    bare(name, value)
    try:
        array = np.asarray(value)
        objects = array.flat if array.dtype.kind == "O" else ()
        if array.dtype.kind in "fiuO" and all(isinstance(x, _Number) for x in objects):
            return array.astype(np.float64, copy=False)
    except (ValueError, OverflowError):
        pass
    raise TypeError(refusal(name, "a real number or an array of them", value))
