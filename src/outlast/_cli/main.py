"""Parses the command line, runs one subcommand, and turns errors into one message."""

import argparse
import importlib
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from outlast import __version__
from outlast._cli.messages import without_keywords
from outlast._lib.errors import AccuracyWarning

# Each has a module of its name beside this one, with `EXAMPLE`, `add_options` and `run`.
_COMMANDS = {
    "plan": "The stock to hold and the removals to expect, for every part in a maintenance log.",
    "standby": "How long a system with spares lasts.",
    "spares": "How many spares a mission needs. It assumes no resupply, and new units unless "
    "--ages is given; for a store that is resupplied, use outlast stock.",
    "stock": "How many spares to keep, of one part or many, in a store that is resupplied.",
    "kit": "The best kit of spares for several part types.",
    "pair": "How long two units with repair last, and how often to maintain them.",
    "replace": "When to replace a unit before it fails, what that saves, and the spares it takes.",
    "bundle": "How much load a bundle of fibres, or a chain of bundles, carries.",
    "fit": "The life distribution that fits a file of failures.",
    "catalog": "The spares of every part in a table, for a mission or with resupply.",
    "export": "Save a distribution as a table file, for load_table and the C evaluator.",
}
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    """Only the module of the command that is named gets loaded, and NumPy with it."""
    # No abbreviations: a later option could make one that scripts rely on ambiguous.
    parser = _Parser(
        prog="outlast", description="Exact reliability of systems with spares.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"outlast {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    named = next((word for word in argv if word in _COMMANDS), None)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == named:
            module = importlib.import_module(f"outlast._cli.{name}")
            module.add_options(command)
            command.add_argument("--json", action="store_true", help="print JSON for programs")
            command.epilog = f"example: outlast {name} {module.EXAMPLE}"
            command.set_defaults(run=module.run, plot=None)
    return parser.parse_args(_with_ranges_joined(argv))


def _with_ranges_joined(argv: Sequence[str]) -> list[str]:
    """An option with a varying number of values would take the file in --shape 2 FILE for one."""
    words: list[str] = []
    for word in argv:
        if words[-2:-1] == ["--shape"] and _NUMBER.fullmatch(word):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _run(options: argparse.Namespace) -> int:
    # These load NumPy, which --help does without.
    from outlast._cli import plot_file
    from outlast._report.blocks import Report
    from outlast._report.to_json import to_json
    from outlast._report.to_text import to_text

    if options.plot is not None:
        plot_file.check_ready(options.plot)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        warnings.simplefilter("always", UserWarning)
        report: Report = options.run(options)
        if options.plot is not None and report.picture:
            plot_file.save(options.plot, report.picture)
    messages = list(dict.fromkeys(without_keywords(warning.message) for warning in caught))
    for message in messages:
        print(f"outlast: warning: {message}", file=sys.stderr)
    render, encoding = to_json if options.json else to_text, sys.stdout.encoding or "utf-8"
    if text := render([*report.items, {"warnings": messages}]):
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    return report.status


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(_parse(sys.argv[1:] if argv is None else argv))
    except BrokenPipeError:
        # The reader has left; keep the interpreter's last flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        print(f"outlast: error: {without_keywords(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
