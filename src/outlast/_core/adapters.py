"""Checks the arguments that take a distribution."""

from typing import TypeAlias, cast

from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._lib import arguments as check
from outlast._lib import providers

# Other libraries' models share no base class, so they are checked at run time.
DistributionLike: TypeAlias = Distribution | object


class HoldsDistribution:
    """A result that stands for its `distribution` wherever one is accepted."""

    distribution: Distribution


def as_distribution(obj: DistributionLike) -> Distribution:
    """The `Distribution` for another library's model; one of ours as it is.

    Every argument that takes a distribution passes through this, so you need it only to call the
    methods of the result.

    Parameters
    ----------
    obj : object
        A SciPy distribution, frozen or new style, or a result of `scipy.stats.ecdf`; a parametric
        model of lifelines, reliability, surpyval or relife; a Kaplan-Meier or Nelson-Aalen fit of
        the first three; a `Fit`; or a `Distribution`.

    Returns
    -------
    Distribution
        A continuous one with a negligible mass below zero (a normal five or more deviations above
        it) is conditioned on being positive. A discrete family loses its tails past 1e-100.

    Raises
    ------
    ValueError
        If it has more mass below zero.
    LimitError
        If a discrete family has more than 100,000 values between those tails.

    Warns
    -----
    DataWarning
        If an estimate from data ends above 0. The units that are left are taken never to fail.

    Examples
    --------
    >>> import outlast as ol
    >>> from scipy import stats
    >>> ol.as_distribution(stats.weibull_min(2, scale=1000))
    Weibull(shape=2.0, scale=1000.0)
    >>> round(ol.as_distribution(stats.invgauss(0.5, scale=100)).mean(), 3)
    50.0
    """
    return obj if isinstance(obj, Distribution) else as_named_distribution("obj", obj)


def as_named_distribution(name: str, obj: object) -> Distribution:
    """`name` is the argument's, for the message of an error."""
    if isinstance(obj, Distribution):
        if obj._is_averaged:
            raise TypeError(
                f"{name} cannot be a system whose life is a Posterior: each copy of it would get "
                "a life of its own, which hides the risk that they share. Use the Posterior's "
                ".interval for bounds on the whole answer, or outlast.fit for the best estimate"
            )
        return obj
    if isinstance(obj, HoldsDistribution):
        return obj.distribution
    if isinstance(obj, UncertainLife):
        raise TypeError(
            f"{name} cannot be a Posterior here: all units share one unknown life, so only a whole "
            "answer can be averaged over it. Give it as the one life of ColdStandby, "
            "spares_needed, RenewalProcess, Stock, stock_needed, Part or best_replacement; use its "
            ".interval for bounds on anything else, or outlast.fit for the best estimate alone"
        )
    return cast(Distribution, providers.call("from_foreign", name, obj))


def as_distributions(name: str, items: object) -> tuple[Distribution, ...]:
    checked = check.sequence(name, items, "a list of distributions")
    return tuple(as_named_distribution(f"{name}[{i}]", item) for i, item in enumerate(checked))
