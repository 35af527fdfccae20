"""The figures of a store whose life is only estimated: those of a `Pipeline`, averaged.

The counts at each shape and scale are capped at a few times the levels asked for, so that a rare
life with an enormous demand costs little. The backorders beyond the cap come from the exact mean.
"""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outlast._core.averaging import AVERAGE_FLOOR, AVERAGE_RTOL, DECISION_RTOL, Averaging
from outlast._kernels.renewal.stock import stock_odds
from outlast._lib.arrays import Floats, log_expit, saturating_exp
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import Estimate
from outlast._renewal.pipeline import OnOrder, StockFigures, check_on_order
from outlast._renewal.positions import MAX_SPARES
from outlast._renewal.scaled_counts import MIN_DIFFERENCE, ScaledCounts
from outlast._renewal.uncertain_positions import UncertainPositions

_MIN_CAP, _CAP_FACTOR, _MAX_CAP = 16, 3, 2**19  # the cap is a power of 2, so that levels share it
_LEAST_TERM = 1e-120  # far below what counts, since a figure's log must be smooth in the scale
_NEGLIGIBLE = 1e-20
_OMITTED = AVERAGE_FLOOR * AVERAGE_RTOL / 10
_BLOCK = 8  # levels that are averaged together, since plans and tables ask for neighbours
_TRIALS = 8  # levels in one round of a search
_SHARES = {"risk": "fill_rate", "shortage": "", "unavailability": "availability"}


class _Node(NamedTuple):
    on_order: OnOrder
    pessimistic: OnOrder | None
    beyond: float  # the mean excess of the units on order over the cap
    is_capped: bool
    log_mean_life: float
    log_wait: float  # of the mean wait for each backorder


class AveragedPipeline:
    """Every figure is its own mean over the life. Its `mean_life` is one over the mean rate."""

    rtol, floor, max_on_order = AVERAGE_RTOL, AVERAGE_FLOOR, MAX_SPARES

    def __init__(self, positions: UncertainPositions, lead_time: float) -> None:
        self._positions, self._lead_time = positions, lead_time
        self._lock = threading.RLock()
        self._averagings: dict[tuple[float, float, bool], Averaging] = {}
        self._shapes: dict[tuple[Averaging, float], ScaledCounts] = {}
        self._nodes: dict[tuple[ScaledCounts, float, int], _Node] = {}
        self._known: dict[tuple[str, int, int], tuple[float, float]] = {}
        mean_life = min(positions.life._typical.mean(), positions.life_limit or math.inf)
        self._typical_on_order = positions.count * (lead_time / mean_life)
        check_on_order(self._typical_on_order)

    @cached_property
    def mean_life(self) -> float:
        return saturating_exp(-float(self._mean(["rate"], [0], 1).value[0]))

    def figures(self, spares: int, quantity: int = 1) -> StockFigures:
        return StockFigures(*(self.figure(x, spares, quantity)[0] for x in StockFigures._fields))

    def figure(self, name: str, spares: int, quantity: int = 1) -> tuple[float, float]:
        """That attribute of a `Stock`, and its absolute error."""
        is_long_wait = name == "mean_wait" and self._is_overdrawn(spares, quantity)
        if is_long_wait and not self._positions.life._has_moment(1):
            return math.inf, 0.0
        with self._lock:
            if (name, spares, quantity) not in self._known:
                self._learn(name, spares, quantity)
            return self._known[name, spares, quantity]

    def _is_overdrawn(self, spares: int, quantity: int) -> bool:
        """Whether a failure may wait for later ones to complete an order, however long it takes."""
        return spares + 1 < quantity and self._positions.life_limit is None

    def _learn(self, name: str, spares: int, quantity: int) -> None:
        levels, names = [spares], ["risk", "backorders"]
        if any(level != spares for _, level, _ in self._known):  # more levels may follow
            first = spares - spares % _BLOCK
            levels = list(range(first, first + _BLOCK))
        if name == "mean_wait" and self._is_overdrawn(spares, quantity):
            levels, names = [spares], ["long_wait"]
        elif name not in ("fill_rate", *names):
            levels, names = [spares], ["shortage", "unavailability", "on_hand", "wait"]
        rows = np.array(self._mean(names, levels, quantity)).reshape(2, len(names), -1)
        for column, logs, errors in zip(names, *rows, strict=True):
            with np.errstate(all="ignore"):
                found = self._figures_of(column, logs)
            for key, (values, sizes) in found.items():
                # The lives that the average leaves out may matter below the floor.
                omitted = _OMITTED * (sizes > 0) * (self._lead_time if column == "wait" else 1)
                bounds = sizes * errors + omitted
                for level, value, error in zip(levels, values, bounds, strict=True):
                    self._known.setdefault((key, level, quantity), (float(value), float(error)))

    def _figures_of(self, column: str, logs: Floats) -> dict[str, tuple[Floats, Floats]]:
        """Each with what its relative error is of."""
        if column in _SHARES:
            logs = np.where(np.abs(logs) > 500, logs * math.inf, logs)  # as averaging clips them
            share, rest = np.exp(log_expit(logs)), np.exp(log_expit(-logs))
            smaller = np.minimum(share, rest)
            return {column: (share, smaller), _SHARES[column]: (rest, smaller)}
        values = np.exp(logs) * (self._lead_time if column == "wait" else 1.0)
        return {"mean_wait" if column.endswith("wait") else column: (values, values)}

    def least_level(self, name: str, target: float, quantity: int) -> tuple[int, dict[int, float]]:
        """The least level at which the log-odds of that share are at most `target`.

        Also the absolute errors of that level and the one below, where they leave it in doubt.
        """
        floor = min(math.exp(-abs(target)) / 10, 1e-3)
        known: dict[int, tuple[float, float, bool]] = {}
        mean = self._typical_on_order
        trials = np.linspace(mean, 2 * mean + _TRIALS - 1, _TRIALS) + (quantity - 1) / 2
        rtol = DECISION_RTOL
        size = 1 if name == "risk" else self._positions.count  # to give that of the backorders
        while True:
            levels = sorted({int(level) for level in trials})
            values, errors = self._mean([name], levels, quantity, rtol, floor)
            assert errors is not None
            for level, value, error in zip(levels, values.tolist(), errors.tolist(), strict=True):
                known[level] = value - target, error, rtol < DECISION_RTOL
            high = min((level for level in known if known[level][0] <= 0), default=None)
            low = max((level for level in known if high is None or level < high), default=-1)
            rtol = DECISION_RTOL
            if high is None:
                if low > MAX_SPARES + quantity:
                    raise LimitError(
                        f"more than the limit of {MAX_SPARES:,} spares would be needed, since the "
                        "life is so uncertain; narrow the range of its shape, or ease the target"
                    )
                trials = np.linspace(low + 1, 2 * low + _TRIALS, _TRIALS)
            elif high - low > 1:
                trials = np.linspace(low + 1, high - 1, _TRIALS)
            else:
                ends = {level: known[level] for level in (low, high) if level >= 0}
                if all(
                    is_fine or abs(excess) > 2 * max(error, DECISION_RTOL)
                    for excess, error, is_fine in ends.values()
                ):
                    return high, {
                        level: error * math.exp(min(target + excess, 0)) * size
                        for level, (excess, error, _) in ends.items()
                        if error > max(abs(excess), self.rtol)
                    }
                trials, rtol = np.arange(max(low - 1, 0), high + 2, dtype=float), AVERAGE_RTOL / 2

    def rough_rate(self) -> float:
        """The mean rate of failures at one position, to a decision's accuracy."""
        return saturating_exp(float(self._mean(["rate"], [0], 1, DECISION_RTOL, 1e-3).value[0]))

    def rough_risks(self, levels: Sequence[int], floor: float) -> Estimate:
        """Their log-odds at rising levels, to a decision's accuracy down to `floor`."""
        return self._mean(["risk"], levels, 1, DECISION_RTOL, floor)

    def _mean(
        self,
        names: Sequence[str],
        levels: Sequence[int],
        quantity: int,
        rtol: float = AVERAGE_RTOL / 2,
        floor: float = AVERAGE_FLOOR,
    ) -> Estimate:
        """The log-odds of shares, or the logs of other figures, for each name at each level."""
        life, key = self._positions.life, (floor, rtol, "long_wait" in names)
        cap = min(1 << (_CAP_FACTOR * levels[-1] + _MIN_CAP - 1).bit_length(), _MAX_CAP)
        spares = np.array(levels, float)

        def answers(log_shape: float, log_scales: Floats) -> tuple[Floats, Floats]:
            if (counts := self._shapes.get((averaging, log_shape))) is None:
                ends, precision = averaging.log_scales(log_shape), averaging.precision
                arguments = self._lead_time, self._positions.life_limit, self._positions.count
                counts = ScaledCounts(life._life_at(log_shape, 0.0), ends, *arguments, precision)
                self._shapes[averaging, log_shape] = counts
            if names == ["rate"]:
                logs = -np.array([[counts.log_mean_life(x)] for x in log_scales.tolist()])
                return logs, np.zeros(logs.shape)
            nodes = [self._node(counts, x, cap) for x in log_scales.tolist()]
            logs = self._logs(nodes, [node.on_order for node in nodes], names, spares, quantity)
            errors = np.zeros(logs.shape)
            if any(node.pessimistic for node in nodes):
                worse = [node.pessimistic or node.on_order for node in nodes]
                errors = np.abs(self._logs(nodes, worse, names, spares, quantity) - logs)
            if levels[-1] >= cap:
                errors[[node.is_capped for node in nodes]] = 1.0
            return logs, np.nan_to_num(errors, posinf=1.0) if errors.any() else errors

        with self._lock:
            if key not in self._averagings:
                powers = (-1, 1) if "long_wait" in names else (-1,)
                self._averagings[key] = Averaging(life, floor, powers, rtol=2 * rtol)
            averaging = self._averagings[key]
            is_log_odds = [name in _SHARES for name in names for _ in levels]
            has_floor = names[0] not in ("rate", "long_wait")
            return averaging.mean(answers, is_log_odds, rtol, has_floor=has_floor)

    def _logs(
        self,
        nodes: list[_Node],
        on_orders: list[OnOrder],
        names: Sequence[str],
        spares: Floats,
        quantity: int,
    ) -> Floats:
        rows = np.empty((4, len(nodes), spares.size))
        for index, on_order in enumerate(on_orders):
            stock_odds(*on_order, spares, quantity, rows[:, index])
        beyond, _, log_mean_life, log_wait = np.array([node[2:] for node in nodes]).T[..., None]
        rows[2] += beyond
        logs = dict(zip(("risk", "shortage", "backorders", "on_hand"), np.log(rows), strict=True))
        logs["unavailability"] = each = logs["backorders"] - math.log(self._positions.count)
        logs["wait"], logs["long_wait"] = each + log_wait, each + log_mean_life
        return np.concatenate([logs[name] for name in names], axis=1)

    def _node(self, counts: ScaledCounts, log_scale: float, cap: int) -> _Node:
        if (node := self._nodes.get((counts, log_scale, cap))) is not None:
            return node
        operating, log_mean_life = self._positions.count, counts.log_mean_life(log_scale)
        lives = counts.lives(log_mean_life)
        least, mean = _LEAST_TERM * min(lives or 1, 1), operating * lives
        for one, pessimistic, lower_cap in counts.attempts(log_scale, lives, cap):
            on_order = OnOrder.of(one, operating, least, cap)
            if (
                lower_cap == cap
                or operating * one.new.at(lower_cap) < _NEGLIGIBLE
                or all(pmf.values[: cap - pmf.first].sum() < _NEGLIGIBLE for pmf in on_order)
            ):
                worse = pessimistic and OnOrder.of(pessimistic, operating, least, cap)
                break
        pmf = on_order.at_random
        if (last := pmf.at(cap)) > MIN_DIFFERENCE * min(mean, 1):
            beyond = max(mean - pmf.first - float(pmf.values @ np.arange(pmf.values.size)), 0.0)
        else:  # as for a geometric tail
            beyond = last and last * (last / max(pmf.at(cap - 1), last / cap))
        node = _Node(
            on_order, worse, beyond, last > _NEGLIGIBLE, log_mean_life, -math.log(lives or 1)
        )
        self._nodes[counts, log_scale, cap] = node
        return node
