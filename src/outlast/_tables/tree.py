"""Between a distribution that is made of data and the nodes of its file."""

import numpy as np

from outlast._compose.hot_standby import HotStandby
from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.distribution import Distribution
from outlast._families.fixed import Never
from outlast._tables.layout import Kind, Node
from outlast._tables.stored import Stored, StoredCurves, StoredPanels


def node_of(distribution: Distribution) -> Node:
    match distribution:
        case Stored():
            return distribution.node
        case Never():
            return Node(Kind.NEVER)
        case Mixture():
            kind, parameters = Kind.MIXTURE, distribution._shares.tolist()
        case Series():
            kind, parameters = Kind.LEAST, [1]
        case WeakestLink():
            kind, parameters = Kind.LEAST, [distribution.count]
        case HotStandby():
            kind, parameters = (
                Kind.ORDER,
                [distribution.operating, distribution._units - distribution.operating],
            )
        case _:
            raise TypeError(
                f"{distribution._brief()} is not one of outlast's own distributions, and has no file"
            )
    return Node(
        kind, [np.array(parameters, float)], [node_of(part) for part in distribution._parts]
    )


def distribution_of(node: Node) -> Distribution:
    if node.kind is Kind.NEVER:
        return Never()
    if not node.parts:
        return StoredCurves(node) if node.kind is Kind.CURVES else StoredPanels(node)
    parts, parameters = (
        [distribution_of(part) for part in node.parts],
        node.blocks[0].ravel().tolist(),
    )
    if node.kind is Kind.MIXTURE:
        return Mixture(parts, parameters)
    if node.kind is Kind.ORDER:
        return HotStandby(parts[0], operating=int(parameters[0]), spares=int(parameters[1]))
    least = parts[0] if len(parts) == 1 else Series(parts)
    return least if parameters[0] == 1 else WeakestLink(least, parameters[0])
