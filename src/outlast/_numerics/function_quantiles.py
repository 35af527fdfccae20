"""Equal-tailed bounds on any function of one or two independent standard normal variables.

The plane is cut into parallel lines along which the function rises most. Its level sets cross them
squarely, so the probability of a value below y varies little from line to line, and few lines give
its mean. Along a line the function is taken as linear between its samples, and a cell is halved
while it may hold the bound. Only the order of the values steers that, so the function may jump, be
flat or be infinite.

Across the lines the rule is trapezoidal. If that converges slowly, as where a level set turns back,
Romberg's rule takes over on panels that are halved where they err.
"""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from outlast._lib.arrays import Flags, Floats

_MIN_TRAPEZOID_STEP, _PANEL_WIDTH = 0.25, 2.0
_ROMBERG = np.array([217, 1024, 352, 1024, 436, 1024, 352, 1024, 217]) / 5670
_BOOLE = np.array([7, 0, 32, 0, 12, 0, 32, 0, 7]) / 90
_PILOTS = 8  # points on a circle, whose ranks give the direction of the lines
_MAX_CALLS, _MAX_ROUNDS = 40_000, 600


class _Effort(NamedTuple):
    rtol: float  # of the probability of the tail
    min_width: float  # of a cell


# The line through a cell errs by about the square of its width. Whole values are costly to get, and
# their bound moves only where the tail is within `rtol` of a step.
_SMOOTH, _WHOLE = _Effort(2e-6, 2.0**-12), _Effort(1e-2, 2.0**-7)

# The values at pairs of scores; NaN where the function has none.
Function = Callable[[Floats, Floats], Floats]


class Bound(NamedTuple):
    value: float
    error: float  # in the probability beyond it, relatively, where that misses the aim; or else 0
    unknown: float  # the like, for points without a value that may lie on either side
    scores: tuple[float, float]  # of a point near it


class _Lines:
    """A rule over the offsets of the lines."""

    def __init__(self, reach: float, step: float = 1.0, edges: Floats | None = None) -> None:
        self._reach, self._step, self._edges = reach, step, edges
        if edges is None:
            count = math.floor(reach / step)
            places = np.arange(-count, count + 1)[None]
            nodes, fine, coarse = step * places, np.ones(places.shape), 2.0 * (places % 2 == 0)
        else:
            widths = np.diff(edges)[:, None]
            nodes = edges[:-1, None] + widths * np.linspace(0, 1, _ROMBERG.size)
            fine, coarse = widths * _ROMBERG, widths * _BOOLE
        self.offsets = np.unique(nodes)
        self._places, density = np.searchsorted(self.offsets, nodes), np.exp(-0.5 * nodes**2)
        density /= (density * fine).sum()
        self.weights = np.bincount(self._places.ravel(), (density * fine).ravel()).astype(float)
        self._differences = density * (fine - coarse)

    def errors(self, values: Floats) -> Floats:
        """Of their mean, by panel."""
        centered = (values - self.weights @ values)[self._places]
        result: Floats = np.abs((self._differences * centered).sum(axis=1))
        return result

    def refined(self, errors: Floats) -> "_Lines":
        if self._edges is not None:
            middles = (self._edges[:-1] + self._edges[1:]) / 2
            edges = np.union1d(self._edges, middles[errors > errors.max() / 4])
            return _Lines(self._reach, edges=edges)
        if self._step > _MIN_TRAPEZOID_STEP:
            return _Lines(self._reach, self._step / 2)
        count = math.ceil(self._reach / _PANEL_WIDTH)
        return _Lines(self._reach, edges=_PANEL_WIDTH * np.arange(-count, count + 1, dtype=float))


class _Cells:
    """The stretches between the samples of some lines. In the outermost the function is flat."""

    def __init__(self, lines: _Lines, samples: list[Floats], sign: int) -> None:
        """A line's samples are rows of a place, a value, and 1 if that value is only a guess."""
        places, values, is_guess = np.concatenate(samples).T
        line = np.repeat(np.arange(len(samples)), list(map(len, samples)))
        left = np.flatnonzero(line[1:] == line[:-1])
        self.line, self.starts, self.ends = line[left], places[left], places[left + 1]
        self.first, self.last = sign * values[left], sign * values[left + 1]
        self.least = np.minimum(self.first, self.last)
        self.greatest = np.maximum(self.first, self.last)
        self.is_guess = is_guess[left] + is_guess[left + 1] > 0
        self.is_all_guess = is_guess[left] + is_guess[left + 1] == 2
        self._masses = scipy.special.ndtr(self.ends) - scipy.special.ndtr(self.starts)
        self.weights = self._masses * lines.weights[self.line]

    def shares(self, y: float) -> Floats:
        """Of each cell, the share in which the function is at most y."""
        span = self.greatest - self.least
        inner = np.where(span < math.inf, (y - self.least) / span, 0.5)
        return np.where(self.greatest <= y, 1, np.where(self.least > y, 0, inner))

    def by_line(self, y: float) -> Floats:
        return np.bincount(self.line, self._masses * self.shares(y)).astype(float)

    def quantile(self, p: float) -> tuple[float, float]:
        """With the function linear in each cell; and the nearest value that it is seen to take."""
        seen = np.union1d(self.least, self.greatest).tolist()
        place = bisect.bisect_left(seen, p, hi=len(seen) - 1, key=self._cdf)
        low, high = seen[max(place - 1, 0)], seen[place]
        if low == high:
            return high, high
        below, above = self._cdf(low), self._cdf(math.nextafter(high, low))
        if above <= p:
            return high, high
        share = (p - below) / (above - below)
        nearest = low if share < 0.5 else high
        return (low + share * (high - low) if high - low < math.inf else nearest), nearest

    def is_settled_at(self, y: float, low: float, high: float) -> bool:
        """Whether y is the quantile at each probability in a range, whatever the cells hide."""
        surely, possibly = self.weights @ (self.greatest <= y), self.weights @ (self.least < y)
        return bool(possibly < low and high <= surely)

    def crossing(self, y: float) -> Flags:
        holds: Flags = (self.least <= y) & (y <= self.greatest) & (self.least < self.greatest)
        return holds

    def turning_near(self, y: float) -> Flags:
        """The cells beside an extreme that may reach y between the samples."""
        rises = self.last - self.first
        gaps, larger = y - self.last[:-1], np.maximum(np.abs(rises[:-1]), np.abs(rises[1:]))
        turns = (np.sign(rises[:-1]) == np.sign(gaps)) & (np.sign(rises[1:]) == -np.sign(gaps))
        turns &= np.abs(gaps) < larger
        beside: Flags = np.append(turns, False) | np.append(False, turns)
        return beside

    def _cdf(self, y: float) -> float:
        return float(self.weights @ self.shares(y))


class FunctionQuantiles:
    """With `is_planar` False, the function depends on its second score alone.

    It must have a value at the origin. NumPy's float warnings must be off.
    """

    def __init__(self, function: Function, tail: float, is_planar: bool) -> None:
        self._function, self._tail, self._is_planar = function, tail, is_planar
        self._score = -float(scipy.special.ndtri(tail))
        self._values: dict[tuple[float, float], float] = {}
        self._samples: dict[float, Floats] = {}
        self._direction = 0.0, 1.0
        self._center = float(function(np.zeros(1), np.zeros(1))[0])
        self._is_whole = _are_whole(np.array([self._center]))
        if is_planar:
            self._direction = self._steepest()

    def bound(self, sign: int) -> Bound:
        """The lower one for 1, and the upper for -1."""
        effort, tail = _WHOLE if self._is_whole else _SMOOTH, self._tail
        reach = -float(scipy.special.ndtri(effort.rtol * tail / 10))
        lines, rounds = _Lines(reach if self._is_planar else 0), 0
        while True:
            self._begin(lines.offsets.tolist(), reach)
            if effort is _WHOLE and not self._is_whole:
                self._samples.clear()
                return self.bound(sign)
            cells = _Cells(lines, [self._samples[v] for v in lines.offsets.tolist()], sign)
            y, seen = cells.quantile(tail)
            errors, is_crossing = lines.errors(cells.by_line(y)), cells.crossing(y)
            error, widths = float(errors.sum()), cells.ends - cells.starts
            # On a line of little weight a wider cell does no more harm.
            shares = lines.weights[cells.line] / lines.weights.max()
            is_wide = widths * shares**0.25 > effort.min_width
            is_open = (is_crossing | cells.turning_near(y)) & is_wide & ~cells.is_all_guess
            is_spent = len(self._values) > _MAX_CALLS or (rounds := rounds + 1) > _MAX_ROUNDS
            is_settled = cells.is_settled_at(seen, tail - error, tail + error)
            if is_settled and not (is_open & ~is_crossing).any():
                y, error = seen, 0.0
                break
            if is_spent:
                error += float(cells.weights @ is_open)
                break
            if is_open.any():
                middles = (cells.starts + cells.ends)[is_open] / 2
                self._add(lines.offsets[cells.line[is_open]], middles)
            elif error > effort.rtol * tail + self._unknown(lines, cells, y):
                lines = lines.refined(errors)
            else:
                error = 0.0
                break
        is_flat = (cells.first == seen) & (cells.last == seen) & (widths < math.inf)
        y = seen if self._is_whole or is_flat.any() else y
        is_near = is_crossing | (cells.first == seen)
        near = int((lines.weights[cells.line] * is_near * (widths < math.inf)).argmax())
        scores = self._scores(float(lines.offsets[cells.line[near]]), float(cells.starts[near]))
        return Bound(sign * y, error / tail, self._unknown(lines, cells, y) / tail, scores)

    def _unknown(self, lines: _Lines, cells: _Cells, y: float) -> float:
        """A guess is safe on a line whose known values pass the bound before they end."""
        is_guess = cells.is_guess & (cells.least <= y)
        is_passed = ~cells.is_guess & (cells.least < y)
        is_safe = np.bincount(cells.line, is_passed) > 0
        unknown = float(cells.weights @ (is_guess & ~is_safe[cells.line]))
        return max(unknown, float(cells.weights @ (cells.is_guess & (cells.first == y))))

    def _steepest(self) -> tuple[float, float]:
        """By ranks, which no rising transformation of the function changes."""
        angles = 2 * math.pi * np.arange(_PILOTS) / _PILOTS
        circle = np.round([np.cos(angles), np.sin(angles)], 12)
        values = self._function(*(max(self._score, 1) * circle))
        self._is_whole &= _are_whole(values)
        ranks = (values[:, None] > values).sum(axis=1) - (values[:, None] < values).sum(axis=1)
        x, y = np.round(circle @ ranks, 9).tolist()
        return (x / length, y / length) if (length := math.hypot(x, y)) else (0.0, 1.0)

    def _scores(self, offset: float, place: float) -> tuple[float, float]:
        x, y = self._direction
        return place * x + offset * y, place * y - offset * x

    def _begin(self, offsets: list[float], reach: float) -> None:
        """New lines are sampled at whole scores, within the circle that holds what matters."""
        points = []
        for offset in offsets:
            if offset not in self._samples:
                count = math.floor(math.sqrt(max(reach**2 - offset**2, 0)))
                count = max(count, math.ceil(self._score) + 1)
                points += [(offset, place) for place in range(-count, count + 1)]
        if points:
            self._add(*np.array(points, float).T)

    def _add(self, offsets: Floats, places: Floats) -> None:
        points = list(zip(offsets.tolist(), places.tolist(), strict=True))
        if new := [point for point in points if point not in self._values]:
            found = self._function(*np.array([self._scores(*point) for point in new]).T)
            self._values.update(zip(new, found.tolist(), strict=True))
            self._is_whole &= _are_whole(found)
        values = np.array([self._values[point] for point in points])
        if (is_guess := np.isnan(values)).any():
            values[is_guess] = self._guesses(np.array(points)[is_guess])
        rows = np.column_stack([places, values, is_guess])
        for offset in set(offsets.tolist()):
            line = np.vstack([self._samples.get(offset, rows[:0])[1:-1], rows[offsets == offset]])
            line = line[np.argsort(line[:, 0])][[0, *range(len(line)), -1]]
            line[[0, -1], 0] = -math.inf, math.inf
            self._samples[offset] = line

    def _guesses(self, points: Floats) -> Floats:
        """Where it has no value, the function is taken to go on as it does nearby, without end."""
        known = np.array([(*key, x) for key, x in self._values.items() if not math.isnan(x)])
        nearest = [np.hypot(*(known[:, :2] - point).T).argmin() for point in points]
        return np.where(known[nearest, 2] < self._center, -math.inf, math.inf)


def _are_whole(values: Floats) -> bool:
    """Values that are infinite or unknown do not count against it, and nor do huge ones for it."""
    finite = values[np.isfinite(values)]
    return bool(((finite == np.floor(finite)) & (np.abs(finite) < 2.0**52)).all())
