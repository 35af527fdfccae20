"""The parametric models of lifelines, reliability, surpyval and relife."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.adapters import as_named_distribution
from outlast._core.distribution import Distribution
from outlast._families.fixed import Fixed, Never
from outlast._families.lognormal import Lognormal
from outlast._lib.arrays import Floats

_Families = dict[str, Callable[..., Distribution]]
_AGREEMENT = 1e-6  # some libraries clip their arguments, and a normal life loses 3e-7 below zero


class NotCarriedOverError(ValueError):
    """The model is of a kind that has no counterpart here."""


def scipy_distribution(
    family: str, *shapes: Any, scale: Any = 1.0, shift: Any = 0.0
) -> Distribution:
    """By SciPy's name for the family. One that we have becomes our own."""
    from scipy import stats  # every one of the libraries has loaded it

    frozen = getattr(stats, family)(*map(float, shapes), loc=float(shift), scale=float(scale))
    return as_named_distribution("the model", frozen)


def lognormal(mu: Any, sigma: Any, shift: Any = 0.0) -> Distribution:
    if shift >= 0:
        return Lognormal(float(mu), float(sigma), shift=float(shift))
    return scipy_distribution("lognorm", sigma, scale=math.exp(mu), shift=shift)


def generalized_gamma(mu: Any, sigma: Any, skew: Any, shift: Any = 0.0) -> Distribution:
    """In the form of Prentice (1974)."""
    if skew == 0:
        return lognormal(mu, sigma, shift)
    log_scale = mu + 2 * sigma / skew * math.log(abs(skew))
    if abs(log_scale) > 600:
        raise NotCarriedOverError("it is too close to a lognormal distribution; fit that instead")
    shapes = skew**-2, skew / sigma
    return scipy_distribution("gengamma", *shapes, scale=math.exp(log_scale), shift=shift)


def with_extremes(distribution: Distribution, dead: Any, mortal: Any) -> Distribution:
    """A share `dead` fails at once, and a share `mortal`, which includes those, ever fails."""
    shares = (Fixed(0), dead), (distribution, mortal - dead), (Never(), 1 - mortal)
    parts, weights = zip(*((part, float(share)) for part, share in shares if share), strict=True)
    return parts[0] if len(parts) == 1 else Mixture(parts, weights)


# Each takes the parameters in the library's own order; a last one, g, is an offset.
_LIFELINES: _Families = {
    "WeibullFitter": lambda scale, rho: scipy_distribution("weibull_min", rho, scale=scale),
    "ExponentialFitter": lambda scale: scipy_distribution("expon", scale=scale),
    "LogNormalFitter": lognormal,
    "LogLogisticFitter": lambda alpha, beta: scipy_distribution("fisk", beta, scale=alpha),
    "GeneralizedGammaFitter": lambda mu, log_sigma, q: generalized_gamma(
        mu, math.exp(log_sigma), q
    ),
}
_SURPYVAL: _Families = {
    "Weibull": lambda a, b, g: scipy_distribution("weibull_min", b, scale=a, shift=g),
    "Exponential": lambda rate, g: scipy_distribution("expon", scale=1 / rate, shift=g),
    "Gamma": lambda a, rate, g: scipy_distribution("gamma", a, scale=1 / rate, shift=g),
    "LogNormal": lognormal,
    "Galton": lognormal,
    "LogLogistic": lambda a, b, g: scipy_distribution("fisk", b, scale=a, shift=g),
    "ExpoWeibull": lambda a, b, mu, g: scipy_distribution("exponweib", mu, b, scale=a, shift=g),
    "Rayleigh": lambda sigma, g: scipy_distribution(
        "weibull_min", 2, scale=sigma * 2**0.5, shift=g
    ),
    "GeneralizedGamma": generalized_gamma,
    "BirnbaumSaunders": lambda a, b, g: scipy_distribution("fatiguelife", a, scale=b, shift=g),
    "InverseGaussian": lambda mu, lam, g: scipy_distribution(
        "invgauss", mu / lam, scale=lam, shift=g
    ),
    "Gompertz": lambda a, rate, g: scipy_distribution("gompertz", rate / a, scale=1 / a, shift=g),
    "Normal": lambda mu, sigma, g: scipy_distribution("norm", scale=sigma, shift=mu + g),
    "Gauss": lambda mu, sigma, g: scipy_distribution("norm", scale=sigma, shift=mu + g),
    "Logistic": lambda mu, sigma, g: scipy_distribution("logistic", scale=sigma, shift=mu + g),
    "Gumbel": lambda mu, sigma, g: scipy_distribution("gumbel_l", scale=sigma, shift=mu + g),
    "GumbelLEV": lambda mu, sigma, g: scipy_distribution("gumbel_r", scale=sigma, shift=mu + g),
    "Uniform": lambda a, b, g: scipy_distribution("uniform", scale=b - a, shift=a + g),
    "Beta": lambda a, b, g: scipy_distribution("beta", a, b, shift=g),
    "ExactEventTime": lambda time, g: Fixed(float(time + g)),
}
_RELIABILITY: _Families = {
    "Weibull_Distribution": _SURPYVAL["Weibull"],
    "Exponential_Distribution": _SURPYVAL["Exponential"],
    "Gamma_Distribution": lambda a, b, g: scipy_distribution("gamma", b, scale=a, shift=g),
    "Lognormal_Distribution": lognormal,
    "Loglogistic_Distribution": _SURPYVAL["LogLogistic"],
    "Normal_Distribution": lambda mu, sigma: scipy_distribution("norm", scale=sigma, shift=mu),
    "Gumbel_Distribution": lambda mu, sigma: scipy_distribution("gumbel_l", scale=sigma, shift=mu),
    "Beta_Distribution": lambda a, b: scipy_distribution("beta", a, b),
}
_RELIFE: _Families = {
    "Weibull": lambda shape, rate: scipy_distribution("weibull_min", shape, scale=1 / rate),
    "Exponential": lambda rate: scipy_distribution("expon", scale=1 / rate),
    "Gamma": lambda shape, rate: scipy_distribution("gamma", shape, scale=1 / rate),
    "Gompertz": lambda shape, rate: scipy_distribution("gompertz", shape, scale=1 / rate),
    "LogLogistic": lambda shape, rate: scipy_distribution("fisk", shape, scale=1 / rate),
}


def _family(
    families: _Families, name: str, parameters: Callable[[], Sequence[Any]]
) -> Distribution:
    if name not in families:
        raise NotCarriedOverError(
            f"{name} is not one of {', '.join(families)}; a model with covariates or a discrete "
            "family has no counterpart, so fit a family to its data"
        )
    values = list(parameters())
    if not values or any(value is None or np.isnan(value) for value in values):
        raise NotCarriedOverError("it has no parameters yet; fit it first")
    return families[name](*values)


def _from_lifelines(model: Any, parameters: Sequence[Any] | None = None) -> Distribution:
    fitted = getattr(model, "_fitted_parameters_", [None]) if parameters is None else parameters
    if type(model).__name__ != "MixtureCureFitter":
        return _family(_LIFELINES, type(model).__name__, lambda: fitted)
    return with_extremes(_from_lifelines(model._base_fitter, fitted[1:]), 0, 1 - (fitted[0] or 0))


def _from_reliability(model: Any) -> Distribution:
    match type(model).__name__:
        case "Mixture_Model":
            return Mixture(map(_from_reliability, model.distributions), model.proportions)
        case "Competing_Risks_Model":
            return Series(map(_from_reliability, model.distributions))
        case "DSZI_Model":
            base = _from_reliability(model._DSZI_Model__base_distribution)
            return with_extremes(base, model.ZI, model.DS)
    return _family(_RELIABILITY, type(model).__name__, lambda: model.parameters)


def _from_surpyval(model: Any) -> Distribution:
    kind = type(model).__name__
    name = model.dist.name if kind in ("Parametric", "MixtureModel") else f"{kind}()"
    if kind == "MixtureModel":
        parts = [_family(_SURPYVAL, name, [*row, 0].copy) for row in model.params]
        return Mixture(parts, list(model.w))
    distribution = _family(_SURPYVAL, name, lambda: [*model.params, model.gamma])
    mortal = model.lfp_p if hasattr(model, "lfp_p") else model.p  # renamed in later releases
    distribution, ratio = with_extremes(distribution, model.f0, mortal), getattr(model, "hr", 1)
    return distribution if ratio == 1 else WeakestLink(distribution, ratio)


def _from_relife(model: Any) -> Distribution:
    parameters = getattr(model, "get_params", lambda: model.params)
    return _family(_RELIFE, type(model).__name__, parameters)


class _Library(NamedTuple):
    distribution: Callable[[Any], Distribution]
    survival: Callable[[Any, Floats], Any]


_LIBRARIES = {
    "lifelines": _Library(_from_lifelines, lambda model, t: model.survival_function_at_times(t)),
    "reliability": _Library(_from_reliability, lambda model, t: model.SF(t, show_plot=False)),
    "surpyval": _Library(_from_surpyval, lambda model, t: model.sf(t)),
    "relife": _Library(_from_relife, lambda model, t: model.sf(t)),
}


def convert(name: str, model: Any) -> Distribution | None:
    package = type(model).__module__.partition(".")[0]
    if package not in _LIBRARIES:
        return None
    if package == "reliability":  # its fitters hold the model
        model = getattr(model, "best_distribution", getattr(model, "distribution", model))
    library = _LIBRARIES[package]
    try:
        distribution = library.distribution(model)
        # A release that changes a convention must not pass unnoticed.
        probabilities = np.array([0.03, 0.3, 0.6, 0.97]) * distribution.cdf(math.inf)
        t = distribution.ppf(probabilities) * 1.001 + 1e-300
        gap = np.abs(np.ravel(library.survival(model, t)) - distribution.sf(t)).max()
        if not gap <= _AGREEMENT:
            raise NotCarriedOverError(f"its own survival function differs from ours by {gap:.2g}")
    except (ValueError, TypeError, AttributeError, ArithmeticError) as error:
        raise ValueError(
            f"{name} is a {type(model).__name__} of {package} that cannot be carried over: {error}"
        ) from None
    return distribution
