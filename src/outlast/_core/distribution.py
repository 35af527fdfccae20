"""The base class: the public methods of every distribution, derived from the contract."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

import outlast._lib.providers  # in this form, so that an annotation can name `outlast.Table`
from outlast._core import pointwise, quantiles
from outlast._core.contract import Contract
from outlast._core.moments import moment_by_quadrature
from outlast._core.plot import draw
from outlast._core.pointwise import Checked, elementwise, inverse_elementwise, tail_elementwise
from outlast._core.segments import segments_from_tails, segments_of
from outlast._lib import arguments as check
from outlast._lib.arrays import EPSILON, Floats, between
from outlast._lib.errors import LimitError
from outlast._lib.parallel import RandomState, chunk_generators, over_chunks, thread_count
from outlast._numerics.axis import Times
from outlast._numerics.precision import (
    FLOOR_LOG_ODDS,
    PRECISIONS,
    STANDARD,
    Estimate,
    Precision,
    sum_of_errors,
)
from outlast._numerics.segment import Segment

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_ORDER = 1000  # the quadrature of a moment grows with its order
MAX_DRAWS = 10**10  # 80 GB


class Distribution(Contract):
    """The distribution of a life or a strength: that of a component, a system or a table.

    It is the base class of them all, and any of them can be a component of another. They are
    immutable, picklable and safe to share between threads, and their `repr` is the call that makes
    them. The methods have SciPy's names.

    The smaller of `cdf` and `sf` is right to nine digits down to 1e-60, unless a class says
    otherwise. A result that may miss this comes with an `AccuracyWarning`.

    Examples
    --------
    >>> import outlast as ol
    >>> system = ol.ColdStandby(ol.Weibull(2, 1000), spares=2)
    >>> isinstance(system, ol.Distribution)
    True
    >>> print(f"{system.sf(2000):.4f} {system.mean():.1f}")
    0.7860 2658.7
    """

    @tail_elementwise
    def cdf(self, t: Floats) -> Checked:
        """The probability of failure at or before t: the risk.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> print(f"{ol.Weibull(2, 1000).cdf(1):.6e}")
        9.999995e-07
        """
        return Checked(*self._tail(t, False), self._rtol)

    @tail_elementwise
    def sf(self, t: Floats) -> Checked:
        """The probability of outliving t: the reliability, or survival function.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> ol.Weibull(2, 1000).sf([500, 1000]).round(4)
        array([0.7788, 0.3679])
        """
        return Checked(*self._tail(t, True), self._rtol)

    @elementwise
    def logcdf(self, t: Floats) -> Checked:
        """The log of `cdf`, also where that underflows.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(200, 1000).logcdf(1), 2)
        -1381.55
        """
        return pointwise.log_tail(self._log_tails, t, False, self._rtol)

    @elementwise
    def logsf(self, t: Floats) -> Checked:
        """The log of `sf`, also where that underflows.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).logsf(50_000), 2)
        -2500.0
        """
        return pointwise.log_tail(self._log_tails, t, True, self._rtol)

    @elementwise
    def pdf(self, t: Floats) -> Checked:
        """The density of the continuous part. A jump of the cdf adds nothing to it.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1).pdf(1), 4)
        0.7358
        """
        return pointwise.density(self._log_density, self._log_tails, t)

    @elementwise
    def logpdf(self, t: Floats) -> Checked:
        """The log of `pdf`, also where that underflows.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Exponential(1).logpdf(2000), 2)
        -2000.0
        """
        return pointwise.log_density(self._log_density, t)

    @elementwise
    def hazard(self, t: Floats) -> Checked:
        """The failure rate, `pdf / sf`; infinite from the end of a bounded support on.

        {of_time_or_load}

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).hazard(500), 6)
        0.001
        """
        log_hazard, error, rtol = pointwise.log_hazard(self._log_hazard, t)
        end = self.support()[1]
        if end < math.inf:
            log_hazard[t >= end] = math.inf
        return Checked(np.exp(log_hazard), error, rtol)

    @inverse_elementwise
    def ppf(self, q: Floats) -> Checked:
        """The least time at which `cdf` reaches the probability q.

        {of_probability}

        Examples
        --------
        The B10 life, by which a tenth of the units have failed:

        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).ppf(0.1), 1)
        324.6
        """
        return quantiles.of_probabilities(self, q, False)

    @inverse_elementwise
    def isf(self, q: Floats) -> Checked:
        """The least time at which `sf` has fallen to the probability q.

        {of_probability}

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).isf(1e-30), 1)
        8311.3
        """
        return quantiles.of_probabilities(self, q, True)

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The range of possible values.

        Returns
        -------
        low, high : float
            The least and the greatest.

        Examples
        --------
        >>> import outlast as ol
        >>> ol.Weibull(2, 1000, shift=50).support()
        (50.0, inf)
        """

    def mean(self) -> float:
        """The expected value: for a life, the mean time to failure.

        Returns
        -------
        float
            `inf` if it diverges.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).mean(), 1)
        886.2
        """
        return self.moment(1)

    def var(self) -> float:
        """The variance.

        Returns
        -------
        float
            `inf` if it diverges.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Gamma(3, 10).var(), 1)
        300.0
        """
        mean = self.mean()
        return moment_by_quadrature(self, 2, center=mean, pivot=mean)

    def std(self) -> float:
        """The standard deviation.

        Returns
        -------
        float
            `inf` if it diverges.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).std(), 1)
        463.3
        """
        return math.sqrt(self.var())

    def median(self) -> float:
        """The least time at which `cdf` reaches a half.

        Returns
        -------
        float
            `inf` if more than half of the units never fail.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).median(), 1)
        832.6
        """
        return self.ppf(0.5)

    def moment(self, order: int) -> float:
        """The mean of a whole power of the value.

        Parameters
        ----------
        order : int
            The power, from 0 to 1,000.

        Returns
        -------
        float
            `inf` if it diverges.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Exponential(10).moment(3), 1)
        6000.0
        """
        order = check.whole("order", order, 0)
        if order > MAX_ORDER:
            raise LimitError(f"order is {order:,}, past the limit of {MAX_ORDER:,}")
        return self._raw_moment(order) if order else 1.0

    @overload
    def interval(self, confidence: float) -> tuple[float, float]: ...
    @overload
    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]: ...
    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The range that holds a share of the distribution, with equal tails outside it.

        Parameters
        ----------
        confidence : float or array_like
            The share, from 0 to 1.

        Returns
        -------
        low, high : float or ndarray
            The ends of the range.

        Examples
        --------
        >>> import outlast as ol
        >>> [round(end) for end in ol.Weibull(2, 1000).interval(0.9)]
        [226, 1731]
        """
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
        """Random values. A system simulates its own mechanism, so they check its exact figures.

        Parameters
        ----------
        size : int or sequence of int, optional
            The shape of the sample.
        random_state : int or numpy.random.Generator, optional
            The seed. One seed gives one result, whatever `workers` is.
        workers : int, default 1
            The number of threads, or -1 for all cores.

        Returns
        -------
        float or ndarray
            A float if `size` is not given.

        Examples
        --------
        >>> import outlast as ol
        >>> lives = ol.Weibull(2, 1000).rvs(1_000_000, random_state=1)
        >>> round(float((lives > 500).mean()), 2)
        0.78
        """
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

    def tabulate(self) -> "outlast.Table":
        """The same distribution as data, which is evaluated and sampled at a fixed, small cost.

        Returns
        -------
        Table
            It can be saved to a file, and evaluated from C.

        Examples
        --------
        >>> import outlast as ol
        >>> table = ol.ColdStandby(ol.Weibull(2, 1000), spares=2).tabulate()
        >>> round(table.sf(2000), 4)
        0.786
        """
        return cast("outlast.Table", outlast._lib.providers.call("tabulate", self))

    def to_scipy(self) -> Any:
        """The same distribution as one of SciPy's random variables. Needs SciPy 1.16 or later.

        Returns
        -------
        object
            An instance of a class from `scipy.stats.make_distribution`.

        Examples
        --------
        >>> import outlast as ol
        >>> life = ol.Weibull(2, 1000).to_scipy()
        >>> print(f"{life.cdf(500, 1000):.4f}")
        0.4109
        """
        return outlast._lib.providers.call("to_scipy", self)

    def ff(self, t: ArrayLike) -> Any:
        """`cdf`, under the name that RePyability calls.

        Parameters
        ----------
        t : float or array_like
            The times.

        Returns
        -------
        float or ndarray
            The probability of failure by each.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Weibull(2, 1000).ff(500), 4)
        0.2212
        """
        return self.cdf(t)

    def random(self, size: int | Sequence[int]) -> Floats:
        """`rvs` as RePyability calls it: seeded by a draw from NumPy's global generator.

        Parameters
        ----------
        size : int or sequence of int
            The shape of the sample.

        Returns
        -------
        ndarray
            The random values.

        Examples
        --------
        >>> import outlast as ol
        >>> ol.Weibull(2, 1000).random(5).shape
        (5,)
        """
        return self.rvs(size, int.from_bytes(np.random.bytes(16), "little"))  # noqa: NPY002

    def plot(self, kind: str = "sf", ax: "Axes | None" = None) -> "Axes":
        """Draw one function of the distribution. Needs the `plot` extra.

        Parameters
        ----------
        kind : {"sf", "cdf", "pdf", "hazard", "logsf", "logcdf"}, default "sf"
            The function. The last two draw `sf` and `cdf` on a log axis.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default on pyplot's current axes.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import outlast as ol
        >>> from matplotlib.figure import Figure
        >>> ol.Weibull(2, 1000).plot("hazard", Figure().subplots()).get_ylabel()
        'hazard'
        """
        return draw(self, kind, ax)

    # The defaults of the contract.

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        tails = self._log_tails(Times(t))
        error = tails.log_tail_error(upper)
        if error is not None:
            error[tails.log_tail(upper) < -FLOOR_LOG_ODDS] = 0
        return Estimate(np.exp(tails.log_tail(upper)), error)

    def _log_hazard(self, times: Times) -> Estimate:
        density, tails = self._log_density(times), self._log_tails(times)
        rounding = np.where(np.isfinite(tails.log_sf), -4 * EPSILON * tails.log_sf, 0.0)
        error = sum_of_errors(density.error, tails.log_tail_error(True), rounding)
        return Estimate(density.value - tails.log_sf, error)

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        return quantiles.from_tails(self, log_odds, precision)

    def _raw_moment(self, order: int) -> float:
        return moment_by_quadrature(self, order, center=0.0, pivot=self.median())

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        return segments_from_tails(self, precision)

    def _typical_excess(self, start: float) -> float:
        """The median of the finite mass beyond `start`."""
        if self._is_defective():
            log_cdf, log_sf, _ = self._log_tails(Times(np.array([start, math.inf])))
            halfway = np.logaddexp(log_cdf[:1], log_cdf[1:]) - np.logaddexp(*log_sf)
            if not np.isfinite(halfway[0]):
                return math.inf
        else:
            log_odds = self._log_tails(Times(np.array([start]))).log_odds
            halfway = np.logaddexp(0, log_odds + math.log(2))
        return float(self._quantile(halfway, STANDARD).value[0]) - start

    def _breakpoints(self, low: float, high: float) -> Floats:
        points = [self._atoms(), self._kinks(), np.array(self.support())]
        points += [each.breakpoints for each in segments_of(self, PRECISIONS[1]).rising.values()]
        return between(np.concatenate(points), low, high)
