"""The strength of a bundle of fibres that share their load equally."""

import math
from bisect import bisect_left
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._bundles import approximations, atoms, samples, simulation
from outlast._bundles.asymptotics import BundleAsymptotics, asymptotics_of
from outlast._bundles.exact import (
    MAX_FIBERS,
    MAX_LOG_ODDS,
    log_odds_and_error,
    rough_log_odds,
    strength_precision,
)
from outlast._bundles.fiber_loads import boundaries
from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.curve_distribution import CurveDistribution
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._core.segments import continuous_ranges, segments_of
from outlast._kernels.bundles.draw import Quantiles
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, between, log_complement, log_expit
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import PRECISIONS, STANDARD, Estimate, Precision, Tails
from outlast._numerics.segment import Segment, flat_segment

MIN_LOAD = 1e-300
_MAX_WALKS = 100  # a curve takes up to twice as many
_MAX_KINK_FIBERS = 40  # at each end; the other fibres' kinks are left for the fit to find
_MAX_CURVE_LOG_ODDS = MAX_LOG_ODDS - 40  # leaves the last piece room to overshoot
# The curves between many atoms are dear, so all precisions up to these log-odds share one set. It
# reaches far enough for a chain of 1e28 links.
_SHARED_LOG_ODDS = 210.0
_OUT_OF_RANGE = 1000.0  # stands for log-odds past a curve's precision; the tail underflows to 0
_LEVEL_TOLERANCE = 1e-12  # where log-odds level off, the density is within its absolute error
_TIE = 1e-11  # on log-odds, as a share of max(1, |L|): a walk's error, and far below the promise


class Bundle(CurveDistribution):
    """The greatest load per fibre that a bundle of parallel fibres can carry.

    The fibres have independent strengths, and the load of a broken fibre is shared equally by the
    rest. With n fibres whose strengths in rising order are X_1, ..., X_n, the bundle's strength is
    the largest of ``X_i * (n - i + 1) / n``.

    A bundle is a `Distribution` of that load: ``cdf(x)`` is the exact probability that it fails
    under the total load ``n * x``.

    Parameters
    ----------
    strength : Distribution
        The strength of one fibre: anything that `as_distribution` takes. An atom at 0 is a share
        of fibres that are broken from the start. Mass at infinity is a share that never breaks,
        and one such fibre holds the bundle under any load.
    fibers : int
        The number of fibres, 1 or more.

    Attributes
    ----------
    strength : Distribution
    fibers : int

    Raises
    ------
    LimitError
        From the exact methods past 1e8 fibres, and from `rvs` past 1e12. `approx_cdf` has no limit.
        From all that takes the interpolant, if the strength is periodic, or if its atoms give the
        bundle more than 2,000 jumps; 10,000 if it has no density.

    See Also
    --------
    BundleChain : Bundles in series.
    WeakestLink : The strength of a fibre at another length.

    Notes
    -----
    A call with up to 100 loads computes each by itself. More loads, densities, quantiles and
    moments come from an interpolant, which costs as much as 100 to 200 loads and is built once.

    An atom of the strength at a makes the cdf jump at ``a * m / n``, for each number m of
    survivors. The jump is at the float nearest to that load, with a read as it prints, and the
    bundle fails under that load itself. Each jump adds to the cost of the interpolant.

    References
    ----------
    H. E. Daniels (1945), "The statistical theory of the strength of bundles of threads. I",
    Proceedings of the Royal Society A 183, 405-435.

    Examples
    --------
    >>> import outlast as ol
    >>> bundle = ol.Bundle(ol.Weibull(shape=5, scale=1), fibers=40)
    >>> print(f"{bundle.cdf(0.5):.3g}")
    0.000772
    >>> print(f"{bundle.mean():.4f} {bundle.ppf(1e-6):.4f}")
    0.6248 0.4439

    With a tenth of the fibres broken from the start:

    >>> damaged = ol.Mixture([ol.Fixed(0), ol.Weibull(5, 1)], [0.1, 0.9])
    >>> print(f"{ol.Bundle(damaged, fibers=40).cdf(0.5):.3g}")
    0.0928
    """

    _quantity = "load per fibre"
    strength: Distribution
    fibers: int
    # Each sample of a curve is a walk, so the first curve ends where a tail is below rounding.
    _precisions = (PRECISIONS[0]._replace(max_log_odds=38.0), *PRECISIONS[:2])

    def __init__(self, strength: DistributionLike, fibers: int) -> None:
        strength = as_named_distribution("strength", strength)
        self._set(strength=strength, fibers=check.whole("fibers", fibers, 1))

    @cached_property
    def asymptotics(self) -> BundleAsymptotics:
        """The constants of the normal limit for many fibres.

        Returns
        -------
        BundleAsymptotics

        Raises
        ------
        ValueError
            Unless the strength is continuous, has a finite variance and no period, and gives the
            load curve ``x * sf(x)`` one smooth, highest peak. The message names the assumption
            that fails.

        Warns
        -----
        AccuracyWarning
            If the peak is too sharp for floats to locate.

        Examples
        --------
        >>> import outlast as ol
        >>> print(f"{ol.Bundle(ol.Weibull(5, 1), 40).asymptotics.strength:.6f}")
        0.593399
        """
        return asymptotics_of(self.strength)

    def approx_cdf(self, x: ArrayLike, method: str) -> Any:
        """Approximate the probability of failure by one of the formulas of Smith.

        Parameters
        ----------
        x : float or array_like
            Loads per fibre.
        method : str
            - "normal": Daniels' normal limit.
            - "shifted-normal": the same with a corrected mean (Theorem 3.3).
            - "convolved": the normal limit plus a random shift (3.19).
            - "corrected-lower-tail": for small risks, at loads below ``asymptotics.strength``
              (Theorem 7.1, with its misprinted sign mended).
            - "lower-tail": that theorem as printed, which errs on the unsafe side.

        Returns
        -------
        float or ndarray
            The formula's value in the shape of `x`. It is not clipped to [0, 1].

        Raises
        ------
        ValueError
            If an assumption of `asymptotics` fails, or the bundle has too few fibres for the
            method.

        References
        ----------
        R. L. Smith (1982), "The asymptotic distribution of the strength of a series-parallel
        system with equal load-sharing", The Annals of Probability 10, 137-171.

        Examples
        --------
        >>> import outlast as ol
        >>> bundle = ol.Bundle(ol.Weibull(5, 1), fibers=40)
        >>> for method in "normal", "corrected-lower-tail":
        ...     print(f"{bundle.approx_cdf(0.5, method):.2g}")
        0.017
        0.00096
        >>> print(f"{bundle.cdf(0.5):.2g}")
        0.00077
        """
        return approximations.bundle_cdf(self.strength, self.fibers, x, method)

    def support(self) -> tuple[float, float]:
        return self.strength.support()

    def _arguments(self) -> dict[str, Any]:
        return {"strength": self.strength, "fibers": self.fibers}

    def _atoms(self) -> Floats:
        return self._jumps

    @cached_property
    def _jumps(self) -> Floats:
        if self.strength._periods():
            raise atoms.past_single_loads(
                f"{self.strength._brief()} has a jump or a kink in every period, past the limit "
                "of what a bundle's interpolant can hold"
            )
        if self._is_certain or not self.strength._atoms().size:
            return self.strength._atoms()
        self._check_limit()
        with np.errstate(all="ignore"):
            return atoms.bundle_atoms(self.strength, self.fibers, self._rough_log_odds)

    def _is_defective(self) -> bool:
        return self.strength._is_defective()

    @property
    def _is_certain(self) -> bool:
        low, high = self.support()
        return low == high

    @cached_property
    def _is_discrete(self) -> bool:
        return self._is_certain or atoms.is_discrete(self.strength)

    def _kinks(self) -> Floats:
        """Where the load on the last few fibres, or on the first few, passes a kink of theirs."""
        low, high = self.support()
        few = np.arange(1.0, min(self.fibers, _MAX_KINK_FIBERS) + 1)
        shares = np.unique(np.concatenate([few, self.fibers + 1 - few])) / self.fibers
        kinks = np.setdiff1d(np.append(self.strength._kinks(), high), self.strength._atoms())
        return between(np.outer(kinks, shares).ravel(), low, high)

    def _raw_moment(self, order: int) -> float:
        # The strongest fibre alone gives the bundle its tail, however far out that starts.
        return super()._raw_moment(order) if self.strength.moment(order) < math.inf else math.inf

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        if t.size <= _MAX_WALKS:
            return Distribution._tail(self, t, upper)
        values, error = super()._tail(t, upper)
        if self._is_defective():
            # Within its tolerance of its limit, a curve is too level to stay monotone.
            ever, never = (self._tail(np.array([math.inf]), side).value for side in (False, True))
            left = values - never if upper else ever - values
            values[left < _LEVEL_TOLERANCE * min(ever[0], never[0])] = never if upper else ever
        return Estimate(values, error)

    def _scalar_tail(self, t: float, upper: bool) -> None:
        """One walk is far cheaper than the curve."""

    def _log_tails(self, times: Times) -> Tails:
        if self._is_certain:
            return self.strength._log_tails(times)
        if times.t.size > _MAX_WALKS:
            return super()._log_tails(times)
        log_odds, errors = self._walk(times)
        # Finite, so that it does not count for the larger tail.
        return Tails.from_log_odds(log_odds, np.where(errors < math.inf, errors, abs(log_odds)))

    def _log_rate(self, times: Times, is_hazard: bool) -> Estimate:
        if self._is_discrete:
            return Estimate(np.full(times.t.size, -math.inf))
        return super()._log_rate(times, is_hazard)

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        if self._is_certain:
            return self.strength._quantile(log_odds, precision)
        t, error = super()._quantile(log_odds, precision)
        if (jumps := self._atoms()).size:
            # Log-odds that a jump reaches, but for the error of the walk, give that jump.
            lowered = log_odds - _TIE * np.maximum(np.abs(log_odds), 1)
            earlier = super()._quantile(lowered, precision).value
            t = np.minimum(t, np.append(jumps, math.inf)[np.searchsorted(jumps, earlier)])
            if error is not None:
                # A jump is in its place, even if it ends past the reach of the curves.
                reach = min(precision.max_log_odds, _MAX_CURVE_LOG_ODDS)
                error[(error > reach) & (np.abs(log_odds) < reach) & np.isin(t, jumps)] = 0
        return Estimate(t, error)

    def _walk(self, times: Times) -> tuple[Floats, Floats]:
        self._check_limit()
        times = times.with_precision(strength_precision(times.precision, self.fibers))
        first = self.strength._log_tails(times)
        log_odds, errors = first.log_odds, np.zeros(times.t.size)
        if self.fibers == 1:
            return log_odds, errors if first.error is None else first.error
        inner = np.flatnonzero(np.isfinite(log_odds))
        limit = math.inf
        if self._is_defective():
            # Under an infinite load it fails if every fibre does, and no walk may round past that.
            end = self.strength._log_tails(Times(np.array([math.inf]), times.precision))
            limit = float(
                (self.fibers * end.log_cdf - log_complement(self.fibers * end.log_cdf))[0]
            )
            log_odds[times.t == math.inf], inner = limit, inner[times.t[inner] < math.inf]
        for i, points_at in boundaries(self.strength, self.fibers, times, inner):
            log_odds[i], errors[i] = log_odds_and_error(self.strength, self.fibers, points_at)
        return np.minimum(log_odds, limit), errors

    def _rough_log_odds(self, loads: Floats) -> Floats:
        times = Times(loads, strength_precision(PRECISIONS[1], self.fibers))
        log_odds = self.strength._log_tails(times).log_odds
        inner = np.flatnonzero(np.isfinite(log_odds))
        for i, points_at in boundaries(self.strength, self.fibers, times, inner):
            log_odds[i] = rough_log_odds(self.strength, self.fibers, points_at)
        return log_odds

    def _check_limit(self) -> None:
        if self.fibers > MAX_FIBERS:
            raise LimitError(
                f"fibers is {self.fibers:,}, past the exact route's limit of {MAX_FIBERS:,}; use "
                "approx_cdf, which is close at this size, or rvs"
            )

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        if self._is_certain:
            return ()
        self._check_limit()
        ranges = continuous_ranges(self)
        reach = min(precision.max_log_odds, _MAX_CURVE_LOG_ODDS)
        if len(ranges) > 1:
            reach = _SHARED_LOG_ODDS if reach <= _SHARED_LOG_ODDS else _MAX_CURVE_LOG_ODDS
            if reach != precision.max_log_odds:
                return segments_of(self, precision._replace(max_log_odds=reach))
        precision = precision._replace(max_log_odds=reach)
        if self._is_defective():
            precision = precision._replace(tolerance=min(precision.tolerance, _LEVEL_TOLERANCE))
        if not self._is_regular:
            return self._segments_between_atoms(ranges, precision)
        if self._typical_load < MIN_LOAD:
            raise LimitError(
                f"the bundle carries less than the limit of {MIN_LOAD:g}, where floats lose "
                "their digits; give the strength in a smaller unit"
            )
        return (self._fitted(self._axis(*ranges[0]), precision),)

    @property
    def _is_regular(self) -> bool:
        """Whether its log-odds rise from -inf to inf without a jump."""
        return not (self._atoms().size or self._is_defective())

    def _axis(self, low: float, high: float) -> Axis:
        return Axis.over(low, high, self._typical_excess(low) if high == math.inf else 0.0)

    def _fitted(self, axis: Axis, precision: Precision) -> Segment:
        middle = axis.coordinate(Times(np.array([self._typical_load])))[0]
        step = 1.5 / math.sqrt(self.fibers)  # a few standard deviations of the log of the strength
        sampler = FunctionSampler(samples.by_walks(self._walk, axis, precision))
        start = middle if math.isfinite(middle) else 0.0
        return Segment.sampling(sampler, axis, precision, self._known_kinks, step, start)

    def _segments_between_atoms(
        self, ranges: list[tuple[float, float]], precision: Precision
    ) -> tuple[Segment, ...]:
        def log_odds_at(load: float) -> float:
            return float(self._walk(Times(np.array([load]), precision))[0][0])

        starts, ends = (np.array(side, float) for side in zip(*ranges, strict=True))
        lasts: Floats = np.where(ends < math.inf, np.nextafter(ends, 0), ends)
        first = bisect_left(lasts.tolist(), -precision.max_log_odds, key=log_odds_at)
        stop = bisect_left(starts.tolist(), precision.max_log_odds, first, key=log_odds_at)
        # A bound on the upper tail tells a moment whether that counts. But a rising curve ends in
        # a ray, from which the log-odds must not fall back.
        above = precision.max_log_odds + 1 if self._is_discrete else _OUT_OF_RANGE
        counts = first, stop - first, starts.size - stop
        levels = np.repeat([-_OUT_OF_RANGE, math.nan, above], counts)
        flat = np.flatnonzero(np.isnan(levels) & ((starts == lasts) | self._is_discrete))
        log_odds, errors = self._walk(Times(starts[flat], precision))
        # Only a fitted curve records an error.
        is_sure = errors <= STANDARD.tolerance * np.maximum(np.abs(log_odds), 1)
        levels[flat[is_sure]] = log_odds[is_sure]

        def segment(index: int) -> Segment:
            axis = self._axis(*ranges[index])
            if not math.isnan(levels[index]):
                return flat_segment(axis, levels[index], precision)
            if axis.is_bounded and (fit := samples.polynomial_segment(self._walk, axis, precision)):
                return fit
            return self._fitted(axis, precision)

        return tuple(map(segment, range(starts.size)))

    @cached_property
    def _typical_load(self) -> float:
        """The top of the load curve x sf(x), as far as this many fibres reach along it.

        It only starts the fit, so the best point of a grid and then of a finer one will do.
        """
        reach = math.log(self.fibers)
        log_odds = np.linspace(-reach, reach, 201)
        for _ in range(2):
            loads = times_at(self.strength, log_odds).value * np.exp(log_expit(-log_odds))
            if self._is_defective():
                loads[loads == math.inf] = 0
            top, spacing = log_odds[loads.argmax()], log_odds[1] - log_odds[0]
            log_odds = np.linspace(max(top - spacing, -reach), min(top + spacing, reach), 201)
        return float(loads.max())

    def _typical_excess(self, start: float) -> float:
        excess = self._typical_load - start
        if excess > 0:
            return excess
        # The load curve is highest at the weakest fibre.
        weakest = float(times_at(self.strength, np.array([-math.log(self.fibers)])).value[0])
        if self._is_regular or start < weakest < math.inf:
            return weakest - start
        excess = self.strength._typical_excess(start)
        return excess if 0 < excess < math.inf else start or 1.0

    @cached_property
    def _quantiles(self) -> Quantiles | None:
        return None if self.strength._periods() else simulation.quantiles_of(self.strength)

    def _check_draws(self, count: int) -> None:
        if self.strength._periods():
            self.strength._check_draws(count * self.fibers)

    def _draws_per_chunk(self) -> int:
        return simulation.bundles_per_chunk(self.strength, self.fibers)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self._is_certain:
            return self.strength._draw(generator, count)
        return simulation.simulate(self.strength, self._quantiles, self.fibers, generator, count)
