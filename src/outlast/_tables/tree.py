"""Between a distribution and the nodes of its file."""

import math
from collections.abc import Sequence
from functools import singledispatch

import numpy as np

from outlast._compose.hot_standby import HotStandby
from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.contract import Contract
from outlast._core.distribution import Distribution
from outlast._core.panel_distribution import PanelDistribution
from outlast._core.segments import has_curves
from outlast._core.table_format import Kind, Node, curves_node
from outlast._families import Fixed, Never
from outlast._numerics.precision import SAVED
from outlast._tables.given_failure import defective_node
from outlast._tables.stored import StoredCurves, StoredPanels, panels_node


def node_of(distribution: Contract) -> Node:
    if has_curves(distribution):
        return curves_node(distribution, SAVED)
    return node_without_curves(distribution)


@singledispatch
def node_without_curves(distribution: Contract) -> Node:
    """A composition keeps its form, and each of its parts becomes a node."""
    parameters: Sequence[float]
    match distribution:
        case StoredPanels():
            return distribution.node
        case PanelDistribution():
            return _panel_distribution_node(distribution)
        case Never():
            return Node(Kind.NEVER)
        case Mixture():
            kind, parameters = Kind.MIXTURE, distribution._shares.tolist()
        case Series():
            kind, parameters = Kind.LEAST, [1]
        case WeakestLink():
            kind, parameters = Kind.LEAST, [distribution.count]
        case HotStandby(operating=operating):
            kind, parameters = Kind.ORDER, [operating, distribution._units - operating]
        case _ if not distribution._periods():
            return defective_node(distribution)
        case _:
            raise TypeError(f"{distribution._brief()} is not outlast's own, and has no file")
    return Node(kind, [np.array(parameters, float)], [*map(node_of, distribution._parts)])


def _panel_distribution_node(distribution: PanelDistribution) -> Node:
    if not distribution._is_certain:
        return panels_node(distribution)
    time, probabilities = distribution._span[0], np.exp(distribution._log_fails_and_never).tolist()
    if time == math.inf:
        return node_of(Never())
    if distribution._is_defective():
        return node_of(Mixture([Fixed(time), Never()], probabilities))
    return node_of(Fixed(time))


def distribution_of(node: Node) -> Distribution:
    if node.kind is Kind.NEVER:
        return Never()
    if not node.parts:
        return StoredCurves(node) if node.kind is Kind.CURVES else StoredPanels(node)
    parts = [distribution_of(part) for part in node.parts]
    parameters = node.blocks[0].ravel().tolist()
    if node.kind is Kind.MIXTURE:
        return Mixture(parts, parameters)
    if node.kind is Kind.ORDER:
        return HotStandby(parts[0], operating=int(parameters[0]), spares=int(parameters[1]))
    least = parts[0] if len(parts) == 1 else Series(parts)
    return least if parameters[0] == 1 else WeakestLink(least, parameters[0])
