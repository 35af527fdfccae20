"""The blocks that a report is made of.

Labels and titles are for people, and keys for programs. A fact with both is stated once and serves
both. A plain dict, wherever a fact or a block may stand, is for programs alone.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from outlast._report.values import Fact, Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Facts: TypeAlias = Sequence[Fact | dict[str, Any]]


class Paragraph(NamedTuple):
    title: Value
    text: Value = ""


class FactList(NamedTuple):
    """Facts, one under another. An empty title continues the block above."""

    title: Value
    facts: Facts


class FactTable(NamedTuple):
    """Rows whose facts have the same labels, which head the columns.

    With a key, programs get a list with an object for each row. People see no table without rows.
    """

    title: Value
    rows: Sequence[Facts]
    key: str | None = None


class Group(NamedTuple):
    """Programs get these items as an object under the key. People see them in its place."""

    key: str
    items: "Sequence[Item]"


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
