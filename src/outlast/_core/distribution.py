"""The one abstraction: the distribution of a life or a strength."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from outlast._core import pointwise
from outlast._core.plot import draw
from outlast._core.pointwise import (
    Checked,
    elementwise,
    inverse_elementwise,
    tail_elementwise,
)
from outlast._core.to_scipy import new_style_scipy
from outlast._lib import arguments as check
from outlast._lib.arrays import EPSILON, NO_POINTS, Floats, between, least_float
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._lib.parallel import RandomState, chunk_generators, over_chunks, thread_count
from outlast._lib.sharing import cached_property, lock_of
from outlast._lib.value import Value
from outlast._numerics.axis import Axis, Times
from outlast._numerics.moments import moment_about
from outlast._numerics.periodic.moments import rippled_moment
from outlast._numerics.precision import (
    FLOOR_LOG_ODDS,
    PRECISIONS,
    RTOL,
    SAVED,
    Estimate,
    Precision,
    Tails,
    sum_of_errors,
)
from outlast._numerics.quantile_search import least_times
from outlast._numerics.segment import Segment, quantiles, segment_blocks
from outlast._tables.layout import Kind, Node

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from outlast._tables.table import Table

MAX_ORDER = 1000
MAX_DRAWS = 10**10
_KEPT_TABLES = 8
_MAX_BISECTED = 2000  # for more quantiles at once, a table or a search pays


class Distribution(Value):
    """The distribution of a life or a strength: a component, a system or a table.

    Distributions are immutable, picklable and safe to share between threads. The pointwise
    functions give a float for a scalar and an array for an array-like, and NaN for NaN;
    `workers` is a number of threads, or -1 for all cores.
    """

    __module__ = "outlast"

    @tail_elementwise
    def cdf(self, t: Floats) -> Checked:
        """The probability of failure at or before t."""
        return Checked(*self._tail(t, False), self._rtol)

    @tail_elementwise
    def sf(self, t: Floats) -> Checked:
        """The probability of outliving t."""
        return Checked(*self._tail(t, True), self._rtol)

    @elementwise
    def logcdf(self, t: Floats) -> Checked:
        """The log of `cdf`, also where that underflows."""
        return pointwise.log_tail(self._log_tails, t, False, self._rtol)

    @elementwise
    def logsf(self, t: Floats) -> Checked:
        """The log of `sf`, also where that underflows."""
        return pointwise.log_tail(self._log_tails, t, True, self._rtol)

    @elementwise
    def pdf(self, t: Floats) -> Checked:
        """The density of the continuous part."""
        return pointwise.density(self._log_density, self._log_tails, t)

    @elementwise
    def logpdf(self, t: Floats) -> Checked:
        """The log of `pdf`, also where that underflows."""
        return pointwise.log_density(self._log_density, t)

    @elementwise
    def hazard(self, t: Floats) -> Checked:
        """The failure rate, `pdf / sf`; infinite from the end of a bounded support on."""
        log_hazard, error, rtol = pointwise.log_hazard(self._log_hazard, t)
        end = self.support()[1]
        if end < math.inf:
            log_hazard[t >= end] = math.inf
        return Checked(np.exp(log_hazard), error, rtol)

    @inverse_elementwise
    def ppf(self, q: Floats) -> Checked:
        """The least time at which `cdf` reaches the probability q."""
        return self._inverse(q, False)

    @inverse_elementwise
    def isf(self, q: Floats) -> Checked:
        """The least time at which `sf` has fallen to the probability q."""
        return self._inverse(q, True)

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value."""

    def mean(self) -> float:
        """The expected value; `inf` if it diverges."""
        return self.moment(1)

    def var(self) -> float:
        """The variance; `inf` if it diverges."""
        return self._central_moment(2)

    def std(self) -> float:
        """The standard deviation; `inf` if it diverges."""
        return math.sqrt(self.var())

    def median(self) -> float:
        """The least time at which `cdf` reaches a half."""
        return self.ppf(0.5)

    def moment(self, order: int) -> float:
        """The mean of the given whole power; `inf` if it diverges."""
        order = check.whole("order", order, 0)
        if order > MAX_ORDER:
            raise LimitError(f"order is {order:,}, past the limit of {MAX_ORDER:,}")
        return self._raw_moment(order) if order else 1.0

    @overload
    def interval(self, confidence: float) -> tuple[float, float]: ...
    @overload
    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]: ...
    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The range that holds this share of the distribution, with equal tails outside it."""
        share = check.real_array("confidence", confidence)
        if ((share < 0) | (share > 1)).any():
            raise ValueError(check.refusal("confidence", "a probability from 0 to 1", confidence))
        return self.ppf((1 - share) / 2), self.isf((1 - share) / 2)

    @overload
    def rvs(
        self, size: None = None, random_state: RandomState = None, *, workers: int = 1
    ) -> float: ...
    @overload
    def rvs(
        self, size: int | Sequence[int], random_state: RandomState = None, *, workers: int = 1
    ) -> Floats: ...
    def rvs(
        self,
        size: int | Sequence[int] | None = None,
        random_state: RandomState = None,
        *,
        workers: int = 1,
    ) -> float | Floats:
        """Random values. One seed gives one result, whatever `workers` is."""
        check.bare("random_state", random_state)
        lengths: Any = () if size is None else size if check.is_sequence(size) else [size]
        shape = [check.whole("size", length, 0) for length in lengths]
        threads, generator_for = thread_count(workers), chunk_generators(random_state)
        if math.prod(max(length, 1) for length in shape) > MAX_DRAWS:
            raise LimitError(f"size is past the limit of {MAX_DRAWS:.0e} values; draw in batches")
        self._check_draws(math.prod(shape))
        chunk = self._draws_per_chunk()
        values = np.empty(math.prod(shape))

        def draw(part: slice) -> None:
            values[part] = self._draw(generator_for(part.start), part.stop - part.start)

        over_chunks(draw, values.size, chunk, threads)
        return float(values[0]) if size is None else values.reshape(shape)

    def tabulate(self) -> "Table":
        """The same distribution as data, which is evaluated and sampled at a fixed, small cost."""
        from outlast._tables.table import Table  # a subclass, so it cannot load first

        return Table(self)

    def to_scipy(self) -> Any:
        """The same distribution as a new-style SciPy distribution. Needs SciPy 1.16 or later."""
        return new_style_scipy(self)

    def ff(self, t: ArrayLike) -> Any:
        """`cdf`, under the name that RePyability calls."""
        return self.cdf(t)

    def random(self, size: int | Sequence[int]) -> Floats:
        """`rvs` as RePyability calls it: seeded by a draw from NumPy's global generator."""
        return self.rvs(size, int.from_bytes(np.random.bytes(16), "little"))  # noqa: NPY002

    def plot(self, kind: str = "sf", ax: "Axes | None" = None) -> "Axes":
        """Draw "sf", "cdf", "pdf", "hazard", "logsf" or "logcdf", and return the axes.

        The last two are drawn on a log axis. Needs the `plot` extra.
        """
        return draw(self, kind, ax)

    # What a subclass provides. NumPy's float warnings are off while these run.

    @abstractmethod
    def _log_tails(self, times: Times) -> Tails: ...

    @abstractmethod
    def _log_density(self, times: Times) -> Estimate:
        """The error is absolute on the log."""

    @abstractmethod
    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        """A new, contiguous array, which the caller may change or hand to a kernel."""

    # What it may improve on.

    _quantity = "time"  # what it is the distribution of, for the label of an axis
    _precisions: tuple[Precision, ...] = (
        PRECISIONS  # the tables that quantiles and moments try in turn
    )

    @property
    def _tails_per_chunk(self) -> int:
        return pointwise.CHUNK

    @property
    def _rtol(self) -> float:
        return RTOL

    def _atoms(self) -> Floats:
        """The times at which the cdf jumps, rising; only the first ones, if they are endless."""
        return NO_POINTS

    def _periods(self) -> tuple[float, ...]:
        """The fixed periods with which the distribution ripples."""
        return ()

    def _is_defective(self) -> bool:
        """Whether it has mass at infinity."""
        return False

    def _breaks(self, low: float, high: float) -> Floats:
        """Rising times in (low, high), jumps among them, between which Gauss fits both tails.

        The rule has 16 points. A distribution with periods is asked for a few thousand of them at
        most.
        """
        points = [self._atoms(), self._kinks(), np.array(self.support())]
        points += [segment.breaks for segment in self._segments(PRECISIONS[1])]
        return between(np.concatenate(points), low, high)

    def _leaves(self) -> tuple["Distribution", ...]:
        """The distributions that it is made of, as far down as there are periods."""
        return (self,)

    def _kinks(self) -> Floats:
        """Times inside the support at which the density is known not to be smooth."""
        return NO_POINTS

    def _check_draws(self, count: int) -> None:
        """Refuse a sample that would take too long."""

    def _draws_per_chunk(self) -> int:
        return 1 << 16

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        """The error is relative, and left out below the floor of the promise."""
        tails = self._log_tails(Times(t))
        error = tails.log_tail_error(upper)
        if error is not None:
            error[tails.log_tail(upper) < -FLOOR_LOG_ODDS] = 0
        return Estimate(np.exp(tails.log_tail(upper)), error)

    def _lone_tail(self, t: float, upper: bool) -> float | None:
        """The same value at one time without arrays, if there is a way that needs no warning."""
        return None

    def _log_hazard(self, times: Times) -> Estimate:
        density, tails = self._log_density(times), self._log_tails(times)
        rounding = np.where(np.isfinite(tails.log_sf), -4 * EPSILON * tails.log_sf, 0.0)
        error = sum_of_errors(density.error, tails.log_tail_error(True), rounding)
        return Estimate(density.value - tails.log_sf, error)

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        """The least times at which the log-odds reach finite log-odds; the error is on those."""

        def log_odds_at(t: Floats) -> Floats:
            return self._log_tails(Times(t, precision)).log_odds

        if log_odds.size <= _MAX_BISECTED:
            t = least_float(lambda t: log_odds_at(t) >= log_odds, *self.support(), log_odds.size)
        elif self._is_irregular():
            t = least_times(log_odds_at, log_odds, self.support(), self._atoms(), self._periods())
        else:
            return self._quantile_by_table(log_odds, precision)
        return Estimate(t, self._log_tails(Times(t, precision)).error)

    def _raw_moment(self, order: int) -> float:
        return self._moment_by_quadrature(0.0, order, self.median())

    def _central_moment(self, order: int) -> float:
        mean = self.mean()
        return self._moment_by_quadrature(mean, order, mean) if mean < math.inf else math.inf

    def _skewness(self) -> float:
        """For a finite variance above 0."""
        mean = self.mean()
        return self._moment_by_quadrature(mean, 3, mean, self.std())

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        return tuple(
            Segment.of_function(self._log_tails, self._axis(*ends), precision, self._kinks())
            for ends in self._stretches()
        )

    def _typical_excess(self, start: float) -> float:
        """How far above `start` the distribution beyond it lies, roughly."""
        log_odds = self._log_tails(Times(np.array([start]))).log_odds
        halfway = np.logaddexp(0, log_odds + math.log(2))
        return float(self._quantile(halfway, PRECISIONS[0]).value[0]) - start

    def _irregular_as_data(self) -> "Distribution":
        """The same distribution with only data at its leaves, where curves cannot stand in for it."""
        return self

    # Shared machinery.

    def _as_data(self) -> "Distribution":
        from outlast._tables.stored import StoredCurves  # a subclass

        if self._is_irregular():
            return self._irregular_as_data()
        return StoredCurves(self._curves_node(SAVED))

    def _curves_node(self, precision: Precision) -> Node:
        head = np.array([self._rtol, *self.support()])
        blocks = segment_blocks(self._segments(precision))
        return Node(Kind.CURVES, (head, self._atoms(), self._kinks(), *blocks))

    def _is_irregular(self) -> bool:
        """Whether curves cannot stand in for it."""
        return bool(self._periods()) or self._is_defective()

    def _stretches(self) -> list[tuple[float, float]]:
        """The support, cut at the atoms."""
        return list(pairwise(sorted({*self.support(), *self._atoms().tolist()})))

    def _axis(self, low: float, high: float) -> Axis:
        excess = self._typical_excess(low) if high == math.inf else high - low
        return Axis.over(low, high, excess if 0 < excess < math.inf else max(low * EPSILON, 1.0))

    @cached_property
    def _tables(self) -> dict[Precision, tuple[Segment, ...]]:
        return {}

    def _segments(self, precision: Precision) -> tuple[Segment, ...]:
        """The distribution as curves, built once for each precision."""
        segments = self._tables.get(precision)
        if segments is not None:
            return segments
        with lock_of(self), np.errstate(all="ignore"):
            if precision not in self._tables:
                segments = self._build_segments(precision)
                for stale in [key for key in self._tables if key not in self._precisions][
                    :-_KEPT_TABLES
                ]:
                    del self._tables[stale]
                self._tables[precision] = segments
            return self._tables[precision]

    def _quantile_by_table(self, log_odds: Floats, precision: Precision) -> Estimate:
        segments = self._segments(precision)
        if self._atoms().size:
            return quantiles(segments, log_odds, self.support()[1])
        u = segments[0].curve.inverse(log_odds)
        return Estimate(segments[0].axis.time(u), segments[0].log_odds(u).error)

    def _inverse(self, p: Floats, upper: bool) -> Checked:
        log_odds = (np.log(p) - np.log1p(-p)) * (-1 if upper else 1)
        sign, is_inner = -1 if upper else 1, np.isfinite(log_odds)
        if self._is_defective():
            # The probabilities decide which quantiles are finite; their log-odds round otherwise.
            is_late = sign * p > sign * self._tail(np.array([math.inf]), upper).value
            capped = np.where(is_late, math.inf, np.minimum(log_odds, self._last_log_odds()))
            log_odds, is_inner = np.where(is_inner, capped, log_odds), is_inner & ~is_late
        t, error = self._times_at(log_odds)
        atoms = self._atoms()
        if atoms.size:
            # A probability that equals the cdf at an atom, but for rounding, gives that atom.
            reached = sign * self._tail(atoms, upper).value * (1 + sign * 4 * EPSILON)
            first = np.append(atoms, math.inf)[np.searchsorted(reached, sign * p)]
            if self._periods():
                rounding = 4 * EPSILON * (np.abs(log_odds) + 1 / (1 - p))
                first = np.minimum(first, self._jumps_at(log_odds - rounding))
            t = np.where(is_inner, np.minimum(t, first), t)
        return Checked(t, error, self._rtol)

    def _jumps_at(self, log_odds: Floats) -> Floats:
        """The times of the jumps that hold these log-odds, listed or not; elsewhere `inf`."""
        t = self._times_at(log_odds).value
        before, after = (self._log_tails(Times(x)).log_odds for x in (np.nextafter(t, 0), t))
        return np.where(after - before > 1e-13 * np.maximum(np.abs(log_odds), 1), t, math.inf)

    def _last_log_odds(self) -> float:
        """The log-odds of a finite value."""
        return float(self._log_tails(Times(np.array([math.inf]))).log_odds[0])

    def _times_at(self, log_odds: Floats) -> Estimate:
        """Quantiles at any log-odds; the error is on the log-odds that they reach."""
        low, high = self.support()
        if self._is_defective():
            last = self._last_log_odds()
            is_late = log_odds - last > 16 * EPSILON * min(
                max(abs(last), 1), PRECISIONS[-1].max_log_odds
            )
            log_odds = np.where(is_late, math.inf, np.minimum(log_odds, last))
        t = np.where(np.isnan(log_odds), math.nan, np.where(log_odds < 0, low, high))
        error, left = None, np.isfinite(log_odds)
        for tier in self._precisions:
            chosen = (
                left
                if tier is self._precisions[-1]
                else left & (np.abs(log_odds) <= tier.max_log_odds)
            )
            if chosen.any():
                t[chosen], found = self._quantile(log_odds[chosen], tier)
                if found is not None:
                    error = np.zeros(t.size) if error is None else error
                    error[chosen] = found / pointwise.leeway(log_odds[chosen])
            left = left & ~chosen
        return Estimate(t, error)

    def _moment_by_quadrature(
        self, center: float, order: int, pivot: float, unit: float = 1.0
    ) -> float:
        if pivot == math.inf or self._is_defective():
            return math.inf
        # A heavy tail may start only far out, where just the higher moments feel it.
        least_depth = 0 if order <= 2 else PRECISIONS[0 if order <= 8 else 1].max_log_odds
        tiers = [tier for tier in self._precisions if tier.max_log_odds >= least_depth]
        with np.errstate(all="ignore"):
            if self._periods():
                value, error = rippled_moment(self, center, order, unit, tiers)
            else:
                for tier in tiers:
                    value, error = moment_about(self._segments(tier), center, order, pivot, unit)
                    if error <= 0.01 * self._rtol:
                        break
        if error > self._rtol:
            warn_inaccurate(f"the moment of order {order} of {self._brief()}", error, self._rtol)
        return value
