"""The parts of a report.

Labels and titles are for people, and keys for programs. A fact with both is stated once and serves
both. A plain dict, wherever a fact or a block may stand, is for programs alone.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from outlast._report.values import EXACT_DIGITS, Probability, Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fact(NamedTuple):
    """People are not shown one whose value is None."""

    label: Value
    value: "Value | None"
    key: str | None = None


class Paragraph(NamedTuple):
    title: Value
    text: Value = ""


class FactList(NamedTuple):
    """Facts, one under another. An empty title continues the block above."""

    title: Value
    facts: "Facts"


class FactTable(NamedTuple):
    """Rows whose facts have the same labels, which head the columns.

    With a key, programs get a list with an object for each row. People see no table without rows.
    """

    title: Value
    rows: "Sequence[Facts]"
    key: str | None = None


class Group(NamedTuple):
    """Programs get these items as an object under the key. People see them in its place."""

    key: str
    items: "Sequence[Item]"


Facts: TypeAlias = Sequence[Fact | dict[str, Any]]
Block: TypeAlias = Paragraph | FactList | FactTable
Item: TypeAlias = Block | Group | dict[str, Any]
Picture: TypeAlias = "Callable[[Figure], None]"


class Report(NamedTuple):
    items: Sequence[Item]
    picture: "Picture | None" = None  # drawn only on request, since it takes more work
    status: int = 0  # the exit code


def visible_blocks(items: Sequence[Item]) -> Iterator[Block]:
    for item in items:
        if isinstance(item, Group):
            yield from visible_blocks(item.items)
        elif isinstance(item, Paragraph | FactList) or (isinstance(item, FactTable) and item.rows):
            yield item


def visible_facts(facts: Facts) -> list[tuple[Value, Value]]:
    """The labels and their values."""
    return [(x.label, x.value) for x in facts if isinstance(x, Fact) and x.value is not None]


def reliability_and_risk(reliability: float, risk: float, digits: int = EXACT_DIGITS) -> list[Fact]:
    return [
        Fact("reliability", Probability(reliability, risk, digits), "reliability"),
        Fact("risk", Probability(risk, reliability, digits), "risk"),
    ]
