"""`fit`: the distribution that makes the observed lives most likely."""

import warnings
from dataclasses import dataclass

from numpy.typing import ArrayLike

from outlast._core.adapters import HoldsDistribution
from outlast._core.distribution import Distribution
from outlast._data.life_data import LifeData
from outlast._fitting.diagnostics import warnings_about
from outlast._fitting.selection import select_model
from outlast._lib.errors import DataWarning


@dataclass(frozen=True)
class Fit(HoldsDistribution):
    """A fitted distribution, as `fit` returns it.

    It is accepted wherever a distribution is, and then stands for its best estimate alone.

    Attributes
    ----------
    distribution : Distribution
        The `Weibull`, `Exponential`, `Gamma` or `Lognormal` with the greatest likelihood.
    log_likelihood : float
        The natural logarithm of that likelihood, with densities in the unit of the data.
    aic : float
        Akaike's information criterion: twice the number of fitted parameters, less twice
        `log_likelihood`. Of two fits to the same data, the one with the smaller value is better.
    intervals : dict
        Takes each fitted parameter's name to its 95% profile-likelihood interval, as (low, high).
        A bound that the data do not set is 0 or infinite.

    Examples
    --------
    >>> import outlast as ol
    >>> found = ol.fit([410, 780, 1020, 1650])
    >>> round(found.distribution.shape, 2), round(found.aic, 2)
    (2.32, 63.84)
    >>> [round(bound, 2) for bound in found.intervals["shape"]]
    [0.9, 4.52]
    >>> ol.spares_needed(found, mission=5000, reliability=0.99)
    8
    """

    distribution: Distribution
    log_likelihood: float
    aic: float
    intervals: dict[str, tuple[float, float]]


def fit(data: LifeData | ArrayLike, family: str = "weibull", *, shape: float | None = None) -> Fit:
    """Fit a distribution to life data by maximum likelihood.

    The likelihood is a product over the units. An exact failure gives the density at its age, a
    survivor the probability of lasting that long, and a failure between inspections the probability
    of that interval. Each factor is divided by the probability of reaching the unit's age at entry.

    Parameters
    ----------
    data : LifeData or array_like
        The observed lives, or plain times of failure.
    family : {"weibull", "exponential", "gamma", "lognormal", "best"}, optional
        The family to fit, without a shift. "best" fits them all, and takes the one with the least
        AIC among those whose likelihood has a maximum.
    shape : float, optional
        A known shape, which is held fixed; for a lognormal it is sigma. It does not go with
        "exponential" or "best".

    Returns
    -------
    Fit
        The distribution, its log-likelihood and AIC, and a 95% interval for each fitted parameter.

    Raises
    ------
    ValueError
        If the likelihood has no finite maximum, as with no failure. The message gives the reason.

    Warns
    -----
    DataWarning
        If the data plainly do not follow the family, or the fit is all extrapolation.

    See Also
    --------
    read_life_data : Reads the data from a file.

    Examples
    --------
    Three units have failed, and five are still running at 1,650 hours:

    >>> import outlast as ol
    >>> data = ol.LifeData([410, 780, 1020, 1650], failed=[1, 1, 1, 0], counts=[1, 1, 1, 5])
    >>> life = ol.fit(data).distribution
    >>> round(life.shape, 2), round(life.scale)
    (1.33, 2794)

    An exponential's mean life is the total time in service over the number of failures:

    >>> round(ol.fit(data, "exponential").distribution.scale, 2)
    3486.67

    With a known shape, only the scale is fitted:

    >>> list(ol.fit(data, shape=2).intervals)
    ['scale']
    """
    selection = select_model(data, family, shape)
    best = selection.best
    for message in warnings_about(selection.data, best.distribution):
        warnings.warn(message, DataWarning, stacklevel=2)
    return Fit(best.distribution, best.log_likelihood, best.aic, best.intervals())
