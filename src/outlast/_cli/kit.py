"""`outlast kit`"""

import argparse
from dataclasses import asdict
from functools import partial
from itertools import pairwise

from outlast._cli import file_options, pictures, plot_file
from outlast._cli.option_types import amount, convert_amounts, number, probability
from outlast._cli.report import Figures, Report, columns, printable
from outlast._data.parts.kit_table import read_parts
from outlast._planning.kit import Kit, Part, frontier_kits, optimize_kit

SUMMARY = "The best kit of spares for several part types."
EXAMPLE = "parts.csv --mission 8760 --budget 25000"


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"{file_options.FORMATS} (- for standard input) with the columns name, life (or "
        "shape and scale, or MTBF), operating and cost",
    )
    parser.add_argument(
        "--mission",
        type=amount,
        required=True,
        metavar="TIME",
        help='the time to last, such as 8760 or "18 months"',
    )
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--budget", type=number, metavar="COST", help="the most to spend")
    goal.add_argument(
        "--reliability",
        type=probability,
        metavar="P",
        help="the chance of lasting, as 0.999 or 99.9%%",
    )
    goal.add_argument(
        "--risk", type=probability, metavar="P", help="the chance of not lasting, such as 1e-9"
    )
    parser.add_argument(
        "--frontier", action="store_true", help="also list the best kit at each lower cost"
    )
    file_options.add_for_parts(parser)
    plot_file.add(parser, "the frontier of risk against cost")


def run(options: argparse.Namespace) -> Report:
    parts, reading = read_parts(options.file, file_options.stated(options))
    file_options.warn_of_doubts(reading)
    shown = Figures(unit=convert_amounts(options, reading))
    kind = next(k for k in ("budget", "reliability", "risk") if getattr(options, k) is not None)
    goal = getattr(options, kind)
    kit = optimize_kit(parts, mission=options.mission, **{kind: goal})

    aim = f"{kind} at {'least' if kind == 'reliability' else 'most'} {goal!r}"
    summary = [
        ["mission", shown.amount(options.mission)],
        ["budget", _money(goal)] if kind == "budget" else ["target", aim],
        ["cost", _money(kit.cost)],
        *zip(("reliability", "risk"), shown.chances(kit.reliability, kit.risk), strict=True),
    ]
    if kit.gap:
        objective = "risk" if kind == "budget" else "cost"
        summary.append(
            ["gap", f"not proved the best: up to {kit.gap:.1e} of the {objective} may be saved"]
        )
    if kit.reliability < 1e-60:
        summary.append(["note", "no kit within the budget has a reliability of even 1e-60"])
    title = f"Spares in the kit: {sum(kit.spares.values()):,}\n"
    source = f"Part types read: {len(parts):,}\n" + columns(file_options.rows(reading))
    paragraphs = [source, title + columns(summary), _contents(parts, kit)]
    data = asdict(kit) | {
        "mission": float(options.mission),
        "goal": {kind: goal},
        "parts": [part._arguments() | {"life": repr(part.life)} for part in parts],
        **file_options.data(reading),
    }
    if not options.frontier and options.plot is None:
        return Report(data, paragraphs)
    kits, is_complete = frontier_kits(parts, options.mission, kit.cost)
    if options.frontier:
        data |= {"frontier": list(map(vars, kits)), "frontier_is_complete": is_complete}
        paragraphs.append(_frontier(kits, is_complete))
    return Report(data, paragraphs, partial(pictures.kit_frontier, kits, kit))


def _money(amount: float) -> str:
    return f"{amount:,.14g}"


def _contents(parts: list[Part], kit: Kit) -> str:
    rows = (
        [
            printable(part.name),
            f"{spares:,}",
            _money(part.cost),
            _money(part.cost * spares),
            f"{part.operating:,}",
            part.life._brief(),
        ]
        for part, spares in zip(parts, kit.spares.values(), strict=True)
    )
    return columns([["part", "spares", "each", "cost", "operating", "life"], *rows])


def _frontier(kits: list[Kit], is_complete: bool) -> str:
    changes = ["no spares"] + [
        ", ".join(
            f"{count - before.spares[name]:+} {printable(name)}"
            for name, count in kit.spares.items()
            if count != before.spares[name]
        )
        for before, kit in pairwise(kits)
    ]
    rows = (
        [_money(kit.cost), *Figures().chances(kit.reliability, kit.risk), change]
        for kit, change in zip(kits, changes, strict=True)
    )
    title = "Frontier" if is_complete else "Frontier (too many to list: those on the convex hull)"
    return f"{title}\n" + columns([["cost", "reliability", "risk", "change"], *rows])
