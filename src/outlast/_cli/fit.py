"""`outlast fit`"""

import argparse
from functools import partial

from outlast._cli import data_options, pictures, plot_file
from outlast._cli.report import Report

SUMMARY = "The life distribution that fits a file of failures."
EXAMPLE = "failures.csv --family best"


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=data_options.FILE_HELP)
    data_options.add(parser)
    plot_file.add(parser, "the data and the fit on Weibull paper")


def run(options: argparse.Namespace) -> Report:
    fitted = data_options.fit_file(options.file, options)
    draw = partial(pictures.weibull_paper, fitted.file.data, fitted.contest)
    return Report(fitted.data(), fitted.paragraphs(), draw)
