"""`outlast kit`"""

import argparse
from dataclasses import asdict
from functools import partial
from itertools import pairwise

from outlast._cli import file_options, pictures, plot_file
from outlast._cli.option_types import number
from outlast._cli.report import Report, chances, columns, figure, printable
from outlast._data.parts import read_parts
from outlast._data.table import Table
from outlast._standby.kit import Kit, Part, frontier_kits, optimize_kit

SUMMARY = "The best kit of spares for several part types."
EXAMPLE = "parts.csv --mission 8760 --budget 25000"


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a CSV, TSV or XLSX table (- for standard input) with the columns name, life (or "
        "shape and scale), operating and cost",
    )
    parser.add_argument(
        "--mission", type=number, required=True, metavar="TIME", help="the time to last"
    )
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--budget", type=number, metavar="COST", help="the most to spend")
    goal.add_argument(
        "--reliability", type=number, metavar="P", help="the chance of lasting, such as 0.999"
    )
    goal.add_argument(
        "--risk", type=number, metavar="P", help="the chance of not lasting, such as 1e-9"
    )
    parser.add_argument(
        "--frontier", action="store_true", help="also list the best kit at each lower cost"
    )
    file_options.add(parser, headings=True)
    plot_file.add(parser, "the frontier of risk against cost")


def run(options: argparse.Namespace) -> Report:
    parts, table = read_parts(options.file, file_options.stated(options))
    file_options.warn_of_notes(table)
    kind = next(k for k in ("budget", "reliability", "risk") if getattr(options, k) is not None)
    goal = getattr(options, kind)
    kit = optimize_kit(parts, mission=options.mission, **{kind: goal})

    aim = f"{kind} at {'least' if kind == 'reliability' else 'most'} {goal!r}"
    summary = [
        ["mission", figure(options.mission)],
        ["budget", _money(goal)] if kind == "budget" else ["target", aim],
        ["cost", _money(kit.cost)],
        *zip(("reliability", "risk"), chances(kit.reliability, kit.risk), strict=True),
    ]
    if kit.gap:
        objective = "risk" if kind == "budget" else "cost"
        summary.append(
            ["gap", f"not proved the best: up to {kit.gap:.1e} of the {objective} may be saved"]
        )
    if kit.reliability < 1e-60:
        summary.append(["note", "no kit within the budget has a reliability of even 1e-60"])
    title = f"Spares in the kit: {sum(kit.spares.values()):,}\n"
    paragraphs = [title + columns(summary), _contents(parts, kit), _source(table, len(parts))]
    data = asdict(kit) | {
        "mission": float(options.mission),
        "goal": {kind: goal},
        "parts": [part._arguments() | {"life": repr(part.life)} for part in parts],
        **file_options.data(table),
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


def _source(table: Table, count: int) -> str:
    rows = file_options.rows(table)
    if "operating" not in table.columns:
        rows.append(["operating", "no column, so 1 of each"])
    return f"Part types read: {count:,}\n" + columns(rows)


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
        [_money(kit.cost), *chances(kit.reliability, kit.risk), change]
        for kit, change in zip(kits, changes, strict=True)
    )
    title = "Frontier" if is_complete else "Frontier (too many to list: those on the convex hull)"
    return f"{title}\n" + columns([["cost", "reliability", "risk", "change"], *rows])
