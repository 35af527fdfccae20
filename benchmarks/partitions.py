"""The partition iterator beside SymPy's, and the rate of the streamed sum."""

from collections import deque

from measure import best_time, compare
from sympy.utilities.iterables import ordered_partitions, partitions

import outlast as ol
from outlast._standby.patterns import pattern_count


def run() -> None:
    seconds = best_time(lambda: deque(ol.partitions(55), 0))[0]
    for peer in (partitions, ordered_partitions):
        peer_seconds = best_time(lambda peer=peer: deque(peer(55), 0))[0]
        compare("The 451,276 partitions of 55", seconds, f"SymPy's {peer.__name__}", peer_seconds)
    for operating, spares, t in (100, 80, 0.8), (10, 100, 9.0), (4, 500, 110.0):
        system = ol.ColdStandby(ol.Weibull(1.5, 1), operating=operating, spares=spares)
        seconds, total = best_time(lambda system=system, t=t: system.sf_by_partitions(t))
        print(
            f"Sum for {operating} operating, {spares} spares: "
            f"{pattern_count(operating, spares) / seconds / 1e6:.0f} million partitions a second, "
            f"{abs(total / system.sf(t) - 1):.0e} from the convolution"
        )
