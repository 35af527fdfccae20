"""Parses the command line, runs one subcommand, and turns errors into one message."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from outlast import AccuracyWarning, __version__
from outlast._cli import bundle, catalog, export, fit, kit, pair, plot_file, spares, standby
from outlast._cli.report import Report
from outlast._data.tables.options import for_command

_COMMANDS = {
    "standby": standby,
    "spares": spares,
    "kit": kit,
    "pair": pair,
    "bundle": bundle,
    "fit": fit,
    "catalog": catalog,
    "export": export,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a later option could make one that scripts rely on ambiguous.
    parser = _Parser(
        prog="outlast", description="Exact reliability of systems with spares.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"outlast {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=f"example: outlast {name} {module.EXAMPLE}",
            allow_abbrev=False,
        )
        module.add_options(command)
        command.add_argument("--json", action="store_true", help="print JSON for programs")
    return parser


def _run(argv: Sequence[str] | None) -> int:
    options = _parser().parse_args(argv)
    picture = getattr(options, "plot", None)
    if picture is not None:
        plot_file.check_ready(picture)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        warnings.simplefilter("always", UserWarning)
        report: Report = _COMMANDS[options.command].run(options)
        if picture is not None and report.draw:
            plot_file.save(picture, report.draw)
    messages = list(dict.fromkeys(for_command(str(warning.message)) for warning in caught))
    for message in messages:
        print(f"outlast: warning: {message}", file=sys.stderr)
    text = report.as_json(messages) if options.json else report.as_text()
    encoding = sys.stdout.encoding or "utf-8"
    if text:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    return report.status


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(argv)
    except BrokenPipeError:
        # The reader has left; keep the interpreter's last flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        print(f"outlast: error: {for_command(str(error)) or 'out of memory'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
