"""`posterior`: all the lives that the data allow, each with its probability."""

import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._data.life_data import LifeData
from outlast._families.family import Family
from outlast._fitting.bounds import bounds_on
from outlast._fitting.conditional import Conditional, Conditionals
from outlast._fitting.diagnostics import warnings_about
from outlast._fitting.normal_scores import SCALE_SCORES, NormalScores
from outlast._fitting.parametrizations import PARAMETRIZATIONS
from outlast._fitting.sample import Sample
from outlast._fitting.selection import check_failures_at_zero, checked_data, checked_shapes
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.errors import DataWarning, warn_inaccurate
from outlast._lib.sharing import cached_property
from outlast._numerics.interpolated_density import InterpolatedDensity

_DEFAULT_SHAPES = {
    "exponential": (1.0, 1.0),
    "weibull": (0.2, 50.0),
    "gamma": (0.2, 50.0),
    "lognormal": (0.02, 5.0),
}
_MIN_SHAPE, _MAX_SHAPE = 1e-3, 1e6  # past these a life spans all floats, or is as good as fixed
_MAX_CONFIDENCE = 1 - 1e-9  # the normal scores reach far enough for this
_RTOL = 1e-6
_MAX_KEPT = 2000  # conditionals; a model asks for some tens
# The data tell the ends of a range apart if their log densities differ by half the 99% point of
# chi-squared(1). Nobody chose the default range, so a peak within one deviation of its end counts.
_SIGNIFICANT_DROP, _DEFAULT_END_DROP, _GIVEN_END_DROP = 3.32, 0.5, 1e-6


class Posterior(UncertainLife):
    """What life data say of a life's parameters, as `posterior` returns it.

    It is accepted as the `life` of `ColdStandby`, `spares_needed`, `RenewalProcess`, `Stock`,
    `stock_needed`, `Part` and `best_replacement`, which average their answers over it. It is not a
    `Distribution`: all units share one life, and it is only unknown which.

    Attributes
    ----------
    data : LifeData
        The observed lives.
    family : str
        The name of the family.
    shape : float, tuple of float, or None
        The known shape or its range, as it was given.

    Examples
    --------
    >>> import outlast as ol
    >>> life = ol.posterior([410, 780, 1020, 1650], shape=(1, 4))
    >>> life
    posterior(<LifeData: 4 failures, 0 survivors>, shape=(1.0, 4.0))
    >>> [round(bound, 1) for bound in life.interval(lambda life: life.shape)]
    [1.1, 3.3]
    """

    data: LifeData
    family: str
    shape: float | tuple[float, float] | None
    _range: tuple[float, float]
    _conditionals: Conditionals
    _shapes: InterpolatedDensity | None
    _kept: dict[float, Conditional]

    def __init__(
        self,
        data: LifeData | ArrayLike,
        family: str = "weibull",
        *,
        shape: float | tuple[float, float] | None = None,
    ) -> None:
        family = _checked_family(family)
        low, high = _DEFAULT_SHAPES[family] if shape is None else checked_shapes(family, shape)
        if low < _MIN_SHAPE or high > _MAX_SHAPE:
            raise ValueError(check.refusal("shape", f"from {_MIN_SHAPE} to {_MAX_SHAPE:g}", shape))
        if shape is not None:
            shape = (low, high) if check.is_sequence(shape) else low
        data = checked_data(data)
        _check_is_proper(data, family, shape is not None)
        try:
            check_failures_at_zero(data, family, low if low == high else None)
        except ValueError as reason:
            raise ValueError(str(reason)) from None
        with np.errstate(all="ignore"):
            conditionals = Conditionals(PARAMETRIZATIONS[family], Sample.of(data), (low, high))
            self._set(data=data, family=family, shape=shape, _range=(low, high), _kept={})
            self._set(_conditionals=conditionals, _shapes=None)
            if math.log(low) < math.log(high):
                edges = np.array([math.log(low), math.log(high)])
                shapes = InterpolatedDensity(conditionals.log_weights, edges, conditionals.noise)
                self._set(_shapes=shapes)
            error = self._given(self._median_log_shape).error
        if (error := max(error, self._shapes.error if self._shapes else 0)) > _RTOL:
            warn_inaccurate(f"the density of {self!r}", error, _RTOL)

    def interval(
        self, function: Callable[[Distribution], Any], confidence: float = 0.9
    ) -> tuple[float, float]:
        """Equal-tailed bounds on any figure that depends on the life.

        Parameters
        ----------
        function : callable
            Takes a `Weibull`, `Exponential`, `Gamma` or `Lognormal` to one number. It is called
            one to ten thousand times, or a few hundred if its values are whole. It may jump or be
            infinite, and may raise a `ValueError` for lives far beyond the bounds.
        confidence : float, optional
            The probability between the bounds. Half of the rest lies beyond each, so the lower
            bound at 0.9 is a one-sided bound with 95% confidence.

        Returns
        -------
        low, high : float
            Good to about 1e-6 for a smooth function. For one with whole values they are values
            that it takes, and the probability beyond each is right to about 1% of itself.

        Warns
        -----
        AccuracyWarning
            If the function is too rough for that, or warns for a life at a bound.

        Examples
        --------
        None of 62 units has failed in 6.2e7 cycles. With a shape of 2, the age by which 1% fail
        is at least this, with 95% confidence:

        >>> import outlast as ol
        >>> life = ol.posterior(ol.LifeData([6.2e7], failed=False, counts=62), shape=2)
        >>> print(f"{life.interval(lambda life: life.ppf(0.01))[0]:.4g}")
        2.828e+07
        """
        if not callable(function):
            allowed = "a function of a life, such as lambda life: life.ppf(0.1)"
            raise TypeError(check.refusal("function", allowed, function))
        tail = _tail(confidence)
        with np.errstate(all="ignore"):
            return bounds_on(function, self._life_at, self._scores, tail)

    def __repr__(self) -> str:
        family = "" if self.family == "weibull" else f", {self.family!r}"
        shape = "" if self.shape is None else f", shape={self.shape!r}"
        return f"posterior({self.data!r}{family}{shape})"

    if not TYPE_CHECKING:  # or a type checker would accept every name

        def __getattr__(self, name: str) -> NoReturn:
            message = f"'Posterior' object has no attribute {name!r}"
            is_parameter = name in ("scale", "mu", "sigma", "distribution")
            if not name.startswith("_") and (is_parameter or hasattr(Distribution, name)):
                message += (
                    ", as it stands for many lives. Use .interval(lambda life: ...) for bounds on "
                    "a figure, ColdStandby(posterior, spares=0) for the life of one unit averaged "
                    "over it, or outlast.fit for the best estimate alone"
                )
            raise AttributeError(message)

    def _arguments(self) -> dict[str, Any]:
        return {"data": self.data, "family": self.family, "shape": self.shape}

    def _quantile_bounds(self, probabilities: ArrayLike, confidence: float = 0.9) -> Floats:
        """As `interval` of `ppf`, but quick: a row of lower bounds, and a row of upper ones."""
        p = np.atleast_1d(np.asarray(probabilities, float))
        log_odds = np.log(p) - np.log1p(-p)
        return self._time_bounds(lambda life: life._w_at(log_odds), confidence)

    def _mean_bounds(self, confidence: float = 0.9) -> tuple[float, float]:
        """As `interval` of `mean`, but quick."""
        bounds = self._time_bounds(lambda life: np.array([life._log_unit_moment(1)]), confidence)
        return float(bounds[0, 0]), float(bounds[1, 0])

    def _shape_sf(self, shape: float = 1.0) -> float:
        """The probability of a greater shape; above 1, a Weibull or gamma life wears out."""
        return self._shapes.sf(math.log(shape)) if self._shapes else float(self._range[0] > shape)

    def _shape_quantiles(self, probabilities: ArrayLike) -> Floats:
        p = np.asarray(probabilities, float)
        if self._shapes is None:
            return np.full(p.shape, self._range[0])
        return np.exp(self._shapes.quantile(np.log(p) - np.log1p(-p)))

    def _warnings_about_range(self) -> list[str]:
        if self._shapes is None:
            return []
        logs = self._shapes.log_density(np.array([self._shapes.low, self._shapes.high]))
        near = _DEFAULT_END_DROP if self.shape is None else _GIVEN_END_DROP
        peak = self._shapes.log_peak
        if logs.max() < peak - near or logs.min() > peak - _SIGNIFICANT_DROP:
            return []
        (low, high), end = self._range, "lower" if logs[0] > logs[1] else "upper"
        return [
            f"the data push the {PARAMETRIZATIONS[self.family].shape_name} against the {end} end "
            f"of its range, {low:g} to {high:g}, so bounds and averages rest on that end; unless "
            "it is known to hold, give a wider shape=(low, high)"
        ]

    def _life(self, shape: float, scale: float) -> Family:
        shape = min(max(shape, self._range[0]), self._range[1])  # exp(log(shape)) may round past
        scale = math.log(scale) if self.family == "lognormal" else scale
        return PARAMETRIZATIONS[self.family].distribution(shape, scale)

    def _log_shapes(self, log_mass: float) -> tuple[float, float]:
        if self._shapes is None:
            return self._median_log_shape, self._median_log_shape
        return self._shapes.bounds(log_mass - math.log(2))

    def _shape_log_density(self, log_shapes: Floats) -> Floats:
        assert self._shapes is not None
        return self._shapes.log_density(log_shapes)

    def _log_scales(self, log_shape: float, log_mass: float, power: float) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            return self._given(log_shape).bounds(log_mass - math.log(2), power)

    def _scale_log_density(self, log_shape: float, log_scales: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self._given(log_shape).log_density(log_scales)

    def _has_moment(self, order: float) -> bool:
        """At great scales, each failure, exact or not, gives a Weibull or gamma likelihood the
        factor scale^-shape, and a lognormal one a normal tail. At small scales all fall faster than
        any power, but for a lognormal whose units all entered late: scale^(Σ log(t/entry)/sigma²).
        """
        data, (low, high) = self.data, self._range
        if self.family != "lognormal":
            return max(data.failures, 1) * low > order
        is_exposed = (data.times > data.entry) & (data.counts > 0)
        with np.errstate(all="ignore"):
            exposure = data.counts[is_exposed] @ np.log(data.times / data.entry)[is_exposed]
        return bool(exposure / high**2 > -order)

    @cached_property
    def _typical(self) -> Distribution:
        with np.errstate(all="ignore"):
            log_scales = self._given(self._median_log_shape).quantiles()
        return self._life_at(self._median_log_shape, float(log_scales[SCALE_SCORES.size // 2]))

    def _draw(self, generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        log_shapes, log_scales = self._scores.parameters(*generator.standard_normal((2, count)))
        return np.clip(np.exp(log_shapes), *self._range), log_scales

    @cached_property
    def _median_log_shape(self) -> float:
        if self._shapes is None:
            return math.log(self._range[0])
        return float(self._shapes.quantile(np.zeros(1))[0])

    @cached_property
    def _scores(self) -> NormalScores:
        with np.errstate(all="ignore"):
            shapes = self._shapes or self._median_log_shape
            return NormalScores(shapes, lambda x: self._conditionals.at(x).quantiles())

    def _given(self, log_shape: float) -> Conditional:
        if (found := self._kept.get(log_shape)) is None:
            if len(self._kept) > _MAX_KEPT:
                self._kept.clear()
            found = self._kept[log_shape] = self._conditionals.at(log_shape)
        return found

    def _time_bounds(self, log_times: Callable[[Family], Floats], confidence: float) -> Floats:
        """On times that are proportional to the scale, given by their logs in the life's unit."""

        def shifts(log_shape: float) -> Floats:
            life = self._life(math.exp(log_shape), 1.0)
            return math.log(life._unit) + log_times(life)

        with np.errstate(all="ignore"):
            return np.exp(self._scores.shifted_bounds(shifts, _tail(confidence)))


def posterior(
    data: LifeData | ArrayLike,
    family: str = "weibull",
    *,
    shape: float | tuple[float, float] | None = None,
) -> Posterior:
    """Weigh every life of a family by how well it explains life data.

    The weight is the likelihood of `fit`, times a prior that is flat in the logs of the scale and
    of the shape. With no failure, each shape keeps its prior weight and the scale is Weibayes':
    scale^-shape is exponential, with the sum of age^shape over the units as its rate. Nothing is
    sampled, so an answer is the same in every run.

    Parameters
    ----------
    data : LifeData or array_like
        The observed lives, or plain times of failure.
    family : {"weibull", "exponential", "gamma", "lognormal"}, optional
        The family, without a shift. Only the first two do without failures.
    shape : float or (float, float), optional
        A known shape, or the range that it lies in; for a lognormal it is sigma. The default is
        (0.2, 50), or (0.02, 5) for a lognormal. With fewer than two failures it must be given,
        except for an exponential, which has none.

    Returns
    -------
    Posterior
        Give it as the `life` of a model, or ask its `interval` for bounds.

    Raises
    ------
    ValueError
        If the data cannot settle the life, as when no unit is known to have lasted at all.

    Warns
    -----
    DataWarning
        If the data push the shape against an end of its range, and wherever `fit` warns.

    See Also
    --------
    fit : The best estimate alone.

    Examples
    --------
    Four failures leave the life in doubt, and that doubt takes more spares:

    >>> import outlast as ol
    >>> times = [410, 780, 1020, 1650]
    >>> life = ol.posterior(times)
    >>> [round(bound) for bound in life.interval(lambda life: life.ppf(0.1))]
    [32, 704]
    >>> ol.spares_needed(ol.fit(times), mission=5000, reliability=0.99)
    8
    >>> ol.spares_needed(life, mission=5000, reliability=0.99)
    13
    """
    found = Posterior(data, family, shape=shape)
    messages = warnings_about(found.data, found._typical) if found.data.failures else []
    for message in found._warnings_about_range() + messages:
        warnings.warn(message, DataWarning, stacklevel=2)
    return found


def _checked_family(family: object) -> str:
    family = family.lower() if isinstance(family, str) else family
    if isinstance(family, str) and family == "best":
        raise ValueError(
            "family must name one family for a posterior, got 'best'; with no failure take "
            "'weibull', and otherwise fit(data, 'best') shows which one fits best"
        )
    return check.one_of("family", family, PARAMETRIZATIONS)


def _check_is_proper(data: LifeData, family: str, has_shape: bool) -> None:
    if not ((data.times > data.entry) & (data.counts > 0)).any():
        raise ValueError(
            "no unit is known to have lasted for any time while it was observed, so nothing rules "
            "out ever shorter lives; add the units that are still running"
        )
    if not data.failures and family not in ("weibull", "exponential"):
        raise ValueError(
            f"the data hold no failure, so nothing rules out ever longer {family} lives; the "
            "families weibull and exponential have a rule for that (Weibayes)"
        )
    if data.failures < 2 and family != "exponential" and not has_shape:
        raise ValueError(
            f"the data hold {'one' if data.failures else 'no'} failure, and it takes two to tell "
            f"the {PARAMETRIZATIONS[family].shape_name}; give shape= a known value, or its range "
            "as shape=(low, high)"
        )


def _tail(confidence: object) -> float:
    level = check.open_probability("confidence", confidence)
    if level > _MAX_CONFIDENCE:
        raise ValueError(check.refusal("confidence", "at most 1 - 1e-9", confidence))
    return (1 - level) / 2
