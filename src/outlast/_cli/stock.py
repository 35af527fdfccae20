"""`outlast stock`"""

import argparse

from outlast._cli import (
    data_options,
    file_options,
    fleet_options,
    plans,
    plot_file,
    stock_options,
    stock_part,
)
from outlast._cli.option_types import add_option, amount, flag, number, refuse
from outlast._report.blocks import Report

EXAMPLE = (
    '--life "Weibull(2.2, 12000)" --unit hours --operating 20 --lead-time "6 weeks" --fill-rate 99%'
)
_FOR_ONE_PART = ("operating", "order_quantity", "risk", "availability", "spares")
_FOR_A_MISSION = ("ages", "mission", "switch")
_FOR_STORED_SPARES = ("spare_life", "dormancy", "shelf_life")
_FOR_A_TABLE = ("budget", "backorders", "frontier", "column", "headings")


def add_options(parser: argparse.ArgumentParser) -> None:
    source = data_options.add_beside(parser)
    add_option(source, "--life DISTRIBUTION", 'the life of one part, such as "Weibull(2.2, 12000)"')
    columns = f"name, {file_options.LIFE}, operating, cost, lead_time and perhaps life_limit"
    file_options.add_parts_file(source, f"{columns}, for many parts", nargs="?")
    text = 'the time from an order to its arrival, such as "6 weeks"; in a table, where it has none'
    add_option(parser, "--lead-time TIME", text, type=amount)
    stock_options.add_fleet(parser)
    fleet_options.add_life_limit(parser)
    goal = parser.add_mutually_exclusive_group(required=True)
    stock_options.add_targets(goal)
    add_option(goal, "--spares N", "for one part, a stock to rate", type=number)
    add_option(goal, "--budget COST", "for a table, the most to spend", type=number)
    text = "for a table, the largest mean number of positions that wait"
    add_option(goal, "--backorders N", text, type=number)
    group = parser.add_argument_group("a table of parts")
    plans.add_frontier(group, "plan")
    file_options.add_column_names(group)
    plot_file.add(parser, "risk against spares, or for a table, backorders against cost")
    for name in _FOR_A_MISSION + _FOR_STORED_SPARES:  # or their values would be taken for FILE
        add_option(parser, f"{flag(name)} VALUE", argparse.SUPPRESS, nargs="+")
    parser.set_defaults(frontier=None)


def run(options: argparse.Namespace) -> Report:
    use = "a mission, as in outlast spares; a stock is always for a fleet long in service"
    refuse(options, _FOR_A_MISSION, use)
    use = "a mission, as in outlast spares; a stock's units have one life, and do not age in store"
    refuse(options, _FOR_STORED_SPARES, use)
    if options.file is None:
        refuse(options, _FOR_A_TABLE, "a table of parts, given as FILE")
        return stock_part.report(options)
    from outlast._cli import stock_table  # the reader is slow to load

    refuse(options, _FOR_ONE_PART, "one part, and outlast catalog takes each part of a table alone")
    refuse(options, ["life_limit"], "one part; give a table a column 'life_limit'")
    refuse(options, data_options.FOR_A_FIT, "a file of life data, given as --data")
    return stock_table.report(options)
