"""The options that fit a distribution to a file of life data."""

import argparse
import warnings
from typing import TYPE_CHECKING

from outlast._cli import file_options
from outlast._cli.option_types import add_option, convert_amounts, number, refuse
from outlast._fitting.parametrizations import FAMILIES
from outlast._lib.errors import DataWarning
from outlast._report.blocks import Group, Item, Paragraph
from outlast._report.values import Notation

if TYPE_CHECKING:
    from outlast._cli.fitted import Fitted

FILE_HELP = f"{file_options.FORMATS} of life data (- for standard input)"
FOR_A_FIT = (*file_options.LIFE_COLUMNS, *file_options.FOR_DATES, "failed_value", "family", "shape")
_BEST_ALONE = "What follows rests on the best estimate alone, and ignores its uncertainty."


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("life data")
    group.add_argument(
        "--family",
        type=str.lower,
        choices=FAMILIES,
        help="the distribution to fit (default: weibull)",
    )
    text = "a known shape, to hold fixed; or the range that it lies in, as --shape LOW HIGH"
    add_option(group, "--shape X", text, type=shape)
    file_options.add_for_lives(group)


def shape(text: str) -> float | tuple[float, ...]:
    """The numbers of a range come as one word."""
    values = tuple(map(number, text.split()))
    return values[0] if len(values) == 1 else values


def add_beside(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Adds --data, and returns the place for the option that it stands in for."""
    choice = parser.add_mutually_exclusive_group(required=True)
    add_option(choice, "--data FILE", f"fit the distribution to {FILE_HELP}")
    add(parser)
    return choice


def prepare(
    options: argparse.Namespace, *, sizes_spares: bool = False
) -> tuple["Fitted | None", Notation]:
    """Fits --data, if given, and brings the times among the options to the unit of the lives."""
    if options.data is not None:
        from outlast._cli.fitted import Fitted, read  # the reader is slow to load

        file = read(options.data, options)
        if sizes_spares and file.planned_removals:
            _warn_of_planned_removals(file.planned_removals, options.life_limit is not None)
        convert_amounts(options, file.reading)
        fitted = Fitted(file.data, file.reading, options)
        return fitted, fitted.notation
    refuse(options, (*FOR_A_FIT, *file_options.NAMES), "a file of life data; give --data")
    return None, Notation(unit=convert_amounts(options, None))


def _warn_of_planned_removals(count: int, has_life_limit: bool) -> None:
    warnings.warn(
        f"the file has {count:,} removal{'s' * (count > 1)} without a failure; these take spares "
        f"as well, but this answer counts only failures{' and --life-limit' * has_life_limit}; "
        "outlast plan sizes the stock from all removals",
        DataWarning,
        stacklevel=1,
    )


def items(fitted: "Fitted | None") -> list[Item]:
    """The start of a report that takes a fitted distribution for the true one."""
    return [*fit_items(fitted), Paragraph(_BEST_ALONE)] if fitted else []


def fit_items(fitted: "Fitted | None") -> list[Item]:
    """The start of a report whose distribution may have been fitted."""
    return [Group("fit", fitted.with_source())] if fitted else []
