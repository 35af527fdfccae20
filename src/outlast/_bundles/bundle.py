"""The strength of a bundle of fibres that share their load equally."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._bundles import approximations, simulation
from outlast._bundles.asymptotics import BundleAsymptotics, asymptotics_of
from outlast._bundles.exact import MAX_FIBERS, MAX_LOG_ODDS, log_odds_and_error, strength_precision
from outlast._bundles.fiber_loads import boundaries
from outlast._core.adapters import DistributionLike, as_named_distribution, refuse_irregular
from outlast._core.curve_distribution import CurveDistribution
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._core.segments import continuous_ranges
from outlast._kernels.bundles.draw import Quantiles
from outlast._kernels.curves.tabulate import FunctionSampler
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, between, log_expit
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import PRECISIONS, Estimate, Precision, Tails
from outlast._numerics.segment import Segment

MIN_LOAD = 1e-300
_MAX_WALKS = 100  # a curve takes up to twice as many
_MAX_KINK_FIBERS = 40  # at each end; the other fibres' kinks are left for the fit to find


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
        The strength of one fibre, which must be continuous or `Fixed`. Anything that
        `as_distribution` takes will do.
    fibers : int
        The number of fibres, 1 or more.

    Attributes
    ----------
    strength : Distribution
    fibers : int

    Raises
    ------
    ValueError
        If the strength is partly discrete.
    LimitError
        From the exact methods past 1e8 fibres, and from `rvs` past 1e12. `approx_cdf` has no limit.

    See Also
    --------
    BundleChain : Bundles in series.
    WeakestLink : The strength of a fibre at another length.

    Notes
    -----
    A call with up to 100 loads computes each by itself. More loads, densities, quantiles and
    moments come from an interpolant, which costs as much as 100 to 200 loads and is built once.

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
    """

    _quantity = "load per fibre"
    strength: Distribution
    fibers: int
    # Each sample of a curve is a walk, so the first curve ends where a tail is below rounding.
    _precisions = (PRECISIONS[0]._replace(max_log_odds=38.0), *PRECISIONS[:2])

    def __init__(self, strength: DistributionLike, fibers: int) -> None:
        strength = as_named_distribution("strength", strength)
        refuse_irregular("strength", strength)
        if strength._atoms().size and continuous_ranges(strength):
            raise ValueError(
                f"strength must be continuous or Fixed, got {strength._brief()}, which is partly "
                f"discrete: its cdf jumps at {strength._atoms()[0]:g}"
            )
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
            Unless the strength is continuous, has a finite variance, and gives the load curve
            ``x * sf(x)`` one smooth, highest peak. The message names the assumption that fails.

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
        return self.strength._atoms()

    def _kinks(self) -> Floats:
        """Where the load on the last few fibres, or on the first few, passes a kink of theirs."""
        low, high = self.support()
        few = np.arange(1.0, min(self.fibers, _MAX_KINK_FIBERS) + 1)
        shares = np.unique(np.concatenate([few, self.fibers + 1 - few])) / self.fibers
        kinks = np.outer(np.append(self.strength._kinks(), high), shares).ravel()
        return between(kinks, low, high)

    def _raw_moment(self, order: int) -> float:
        # The strongest fibre alone gives the bundle its tail, however far out that starts.
        return super()._raw_moment(order) if self.strength.moment(order) < math.inf else math.inf

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        if t.size > _MAX_WALKS:
            return super()._tail(t, upper)
        return Distribution._tail(self, t, upper)

    def _scalar_tail(self, t: float, upper: bool) -> None:
        """One walk is far cheaper than the curve."""

    def _log_tails(self, times: Times) -> Tails:
        if times.t.size > _MAX_WALKS or self._atoms().size:
            return super()._log_tails(times)
        return Tails.from_log_odds(*self._walk(times))

    def _walk(self, times: Times) -> tuple[Floats, Floats]:
        self._check_limit()
        times = times.with_precision(strength_precision(times.precision, self.fibers))
        first = self.strength._log_tails(times)
        log_odds, errors = first.log_odds, np.zeros(times.t.size)
        if self.fibers == 1:
            return log_odds, errors if first.error is None else first.error
        inner = np.flatnonzero(np.isfinite(log_odds))
        for i, points_at in boundaries(self.strength, self.fibers, times, inner):
            log_odds[i], errors[i] = log_odds_and_error(self.strength, self.fibers, points_at)
        return log_odds, errors

    def _check_limit(self) -> None:
        if self.fibers > MAX_FIBERS:
            raise LimitError(
                f"fibers is {self.fibers:,}, past the exact route's limit of {MAX_FIBERS:,}; use "
                "approx_cdf, which is close at this size, or rvs"
            )

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        if self._atoms().size:
            return ()
        self._check_limit()
        if self._typical_load < MIN_LOAD:
            raise LimitError(
                f"the bundle carries less than the limit of {MIN_LOAD:g}, where floats lose "
                "their digits; give the strength in a smaller unit"
            )
        limit = MAX_LOG_ODDS - 40  # leaves the last piece room to overshoot
        precision = precision._replace(max_log_odds=min(precision.max_log_odds, limit))
        low, high = self.support()
        axis = Axis.over(low, high, self._typical_excess(low))
        middle = axis.coordinate(Times(np.array([self._typical_load])))[0]

        def sample(u: Floats) -> tuple[Floats, Floats]:
            log_odds, errors = self._walk(AxisTimes.at(axis, u, precision))
            return np.where(errors < math.inf, log_odds, log_odds * math.inf), errors

        step = 1.5 / math.sqrt(self.fibers)  # a few standard deviations of the log of the strength
        sampler, start = FunctionSampler(sample), middle if math.isfinite(middle) else 0.0
        return (Segment.sampling(sampler, axis, precision, self._kinks(), step, start),)

    @cached_property
    def _typical_load(self) -> float:
        """The top of the load curve x sf(x), as far as this many fibres reach along it.

        It only starts the fit, so the best point of a grid and then of a finer one will do.
        """
        reach = math.log(self.fibers)
        log_odds = np.linspace(-reach, reach, 201)
        for _ in range(2):
            loads = times_at(self.strength, log_odds).value * np.exp(log_expit(-log_odds))
            top, spacing = log_odds[loads.argmax()], log_odds[1] - log_odds[0]
            log_odds = np.linspace(max(top - spacing, -reach), min(top + spacing, reach), 201)
        return float(loads.max())

    def _typical_excess(self, start: float) -> float:
        excess = self._typical_load - start
        if excess > 0:
            return excess
        # The load curve is highest at the weakest fibre.
        return float(times_at(self.strength, np.array([-math.log(self.fibers)])).value[0]) - start

    @cached_property
    def _quantiles(self) -> Quantiles:
        return simulation.quantiles_of(self.strength)

    def _draws_per_chunk(self) -> int:
        return simulation.bundles_per_chunk(self.fibers)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self._atoms().size:
            return self.strength._draw(generator, count)
        return simulation.simulate(self._quantiles, self.fibers, generator, count)
