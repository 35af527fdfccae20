"""Declares options, and turns their text into values."""

import argparse
import math
import warnings
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from outlast._core.distribution import Distribution
from outlast._data.sheets.numerals import read_numeral, value_of
from outlast._data.sheets.reading import Reading
from outlast._data.units import Unit, checked_unit, converted, is_measure
from outlast._families.fixed import Fixed
from outlast._lib import arguments as check
from outlast._lib.errors import DataWarning


class Amount(NamedTuple):
    """A time or a load as it was typed, until `convert_amounts` knows the unit of the lives."""

    text: str
    value: float
    unit: Unit | None


def add_option(parser: argparse._ActionsContainer, usage: str, text: str, **settings: Any) -> None:
    """`usage` is the option's names and the name of its value, as in "--load --at LOAD"."""
    *names, value = usage.split()
    parser.add_argument(*names, metavar=value, help=text, **settings)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these options that the user gave, as the library's keywords."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def refuse(options: argparse.Namespace, names: Iterable[str], use: str) -> None:
    """These options have no use here, and must not seem to have had one."""
    for name in given(options, *names):
        raise ValueError(f"{flag(name)} is for {use}")


def number(text: str) -> int | float:
    """Whether it is whole, finite or in range is for the library to say."""
    try:
        return int(text)
    except ValueError:
        return float(text)


def probability(text: str) -> int | float:
    """0.999 or 99.9%"""
    if not text.rstrip().endswith("%"):
        return number(text)
    try:
        return float(Decimal(text.rstrip()[:-1]).scaleb(-2))
    except ArithmeticError:
        raise ValueError(text) from None


def amount(text: str) -> Amount:
    """8760, "18 months", 1200:30 or "2.5 GPa" """
    try:
        return Amount(text, number(text), None)
    except ValueError:
        text = " ".join(text.split())
    unit, value = read_numeral(text).unit, value_of(text, ".")
    if not is_measure(unit) or math.isnan(value) or "," in text or read_numeral(text).bound:
        raise argparse.ArgumentTypeError(
            f'{text!r} is no number with a unit that we know; write it like 8760, "1.5 years" or '
            '"6 weeks", without commas'
        )
    return Amount(text, value, unit)


AMOUNTS: dict[str, Any] = {"type": amount, "nargs": "+", "action": "extend"}  # for add_option


def age(text: str) -> Amount | str:
    return "steady" if text.strip().lower() == "steady" else amount(text)


def amount_or_distribution(text: str) -> Amount | str:
    return amount(text) if text.lstrip(" +-.")[:1].isdigit() else text


def durations(options: argparse.Namespace, names: Iterable[str]) -> dict[str, Distribution]:
    """Of those `amount_or_distribution` options that are given, once amounts are converted."""
    from outlast._text import parse_distribution  # it loads every model, and `fit` needs none

    found = {}
    for name in names:
        if isinstance(value := getattr(options, name), str):
            found[name] = parse_distribution(flag(name), value)
        elif value is not None:
            found[name] = Fixed(check.non_negative(flag(name), value))
    return found


def assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign or not name.strip():
        raise argparse.ArgumentTypeError(f"write a name, = and a value, got {text!r}")
    return name.strip(), value.strip()


def convert_amounts(options: argparse.Namespace, reading: Reading | None) -> Unit | None:
    """Turns every Amount among the options into a number in the unit of the lives, and gives it."""
    unit = reading.unit if reading else checked_unit(options.unit)
    found = {one for units in reading.units.values() for one in units} if reading else set()

    def in_unit(option: str, typed: object) -> object:
        if not isinstance(typed, Amount):
            return typed
        if typed.unit is None:
            if len(found) > 1 and options.unit is None:
                warnings.warn(
                    f"the file has several units, and {option} {typed.text} was taken in {unit}; "
                    "give it a unit, or state one with --unit",
                    DataWarning,
                    stacklevel=1,
                )
            return typed.value
        if unit is None:
            example = "hours" if typed.unit.kind == "time" else typed.unit
            raise ValueError(
                f"{option} is {typed.text!r}, but nothing says which unit the distribution is in; "
                f"state that with --unit, as in --unit {example}"
            )
        try:
            return converted(typed.value, typed.unit, unit)
        except ValueError as error:
            raise ValueError(f"{option} {typed.text!r}: {error}; give it in {unit}") from None

    for name, typed in vars(options).items():
        is_list = isinstance(typed, list)
        setattr(
            options,
            name,
            [in_unit(flag(name), x) for x in typed] if is_list else in_unit(flag(name), typed),
        )
    return unit
