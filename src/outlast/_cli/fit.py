"""`outlast fit`"""

import argparse
import warnings
from functools import partial

from outlast._cli import data_options, plot_file
from outlast._cli.fitted import Fitted, counts, counts_in_words, read, what_was_read
from outlast._cli.option_types import add_option
from outlast._data.lives.durations import LifeFile
from outlast._report.blocks import Group, Item, Paragraph, Report
from outlast._report.pictures.fit import Paper, weibull_papers
from outlast._report.values import Value

EXAMPLE = "failures.csv --family best"


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=data_options.FILE_HELP)
    add_option(parser, "--by COLUMN", "fit each value of this column on its own")
    data_options.add(parser)
    plot_file.add(parser, "the data, the fit and its bounds on Weibull paper")


def run(options: argparse.Namespace) -> Report:
    file = read(options.file, options, options.by)
    if options.by is not None:
        return _by_group(file, options)
    fitted = Fitted(file.data, file.reading, options)
    fits: dict[Value, Paper] = {"Weibull probability plot": fitted.paper}
    return Report(
        [*fitted.with_source(), *fitted.bounds()], partial(weibull_papers, fits, file.reading.unit)
    )


def _by_group(file: LifeFile, options: argparse.Namespace) -> Report:
    """A group that has no fit does not stop the others."""
    fits: dict[Value, Paper] = {}
    groups, refusals = [], []
    for name, lives in file.groups.items():
        title = name or "(blank)", " (", counts_in_words(lives), ")"
        try:
            fitted = Fitted(lives, file.reading, options, name)
        except ValueError as error:
            warnings.warn(f"the group {name!r} has no fit: {error}", stacklevel=1)
            refusals.append(f"for {name!r}, {error}")
            items: list[Item] = [Paragraph(("No fit of ", title)), {"error": str(error)}]
        else:
            fits[title], items = fitted.paper, [*fitted.items(("Fit of ", title)), *fitted.bounds()]
        groups.append(Group(name, [counts(lives), *items]))
    if not fits:
        raise ValueError(f"no group of {options.by!r} has a fit; {refusals[0]}")
    items = [what_was_read(file.data, file.reading), {"by": options.by}, Group("groups", groups)]
    return Report(items, partial(weibull_papers, fits, file.reading.unit))
