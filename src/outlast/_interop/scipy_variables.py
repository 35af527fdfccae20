"""SciPy's new-style distributions, which it calls random variables."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from outlast._compose.mixture import Mixture
from outlast._core.adapters import as_named_distribution
from outlast._core.distribution import Distribution
from outlast._interop.discrete import on_whole_numbers
from outlast._interop.foreign import FrozenScipy
from outlast._interop.foreign_family import quietly


class _Variable(FrozenScipy):
    """One that has no classic family, so it is given one of its own."""

    _variable: Any

    def __init__(self, variable: Any, frozen: Any, name: str) -> None:
        super().__init__(frozen, name)
        self._set(_variable=variable)

    def __repr__(self) -> str:
        return f"as_distribution({self._variable})"

    def _arguments(self) -> dict[str, Any]:
        return {"variable": id(self._variable)}


def convert(name: str, variable: Any) -> Distribution | None:
    kinds = {kind.__name__ for kind in type(variable).__mro__ if kind.__module__[:6] == "scipy."}
    if "_ProbabilityDistribution" not in kinds:
        return None
    if "Mixture" in kinds:
        parts = [as_named_distribution(name, part) for part in variable.components]
        return Mixture(parts, variable.weights.tolist())
    if hasattr(variable, "outlast_distribution"):
        return as_named_distribution(name, variable.outlast_distribution)
    start = variable.support()[0]
    if np.ndim(start) or np.isnan(start):
        raise ValueError(f"{name} must have one valid number for each parameter, got {variable}")
    if "DiscreteDistribution" in kinds:
        return on_whole_numbers(name, variable)
    inner, shift, scale = variable, 0.0, 1.0
    while type(inner).__name__ == "ShiftedScaledDistribution" and inner.scale > 0:
        inner, shift, scale = inner._dist, shift + scale * inner.loc, scale * inner.scale
    classic = _classic(inner, float(shift), float(scale))
    # The parts of a variable are not SciPy's public interface, so check what was made of them.
    if classic is not None and _agree(variable, classic):
        return as_named_distribution(name, classic)
    frozen = _own_family(inner)(loc=float(shift), scale=float(scale))
    frozen = frozen if _agree(variable, frozen) else _own_family(variable)()
    return _Variable(variable, frozen, name)


def _agree(variable: Any, frozen: Any) -> bool:
    probabilities = np.array([0.01, 0.4, 0.95])
    restored = quietly(variable.cdf, quietly(frozen.ppf, probabilities))
    return np.allclose(restored, probabilities, rtol=1e-9, atol=0)


def _classic(variable: Any, shift: float, scale: float) -> Any:
    stats = sys.modules["scipy.stats"]
    if isinstance(variable, stats.Normal):
        return stats.norm(shift + scale * variable.mu, scale * variable.sigma)
    if isinstance(variable, stats.Uniform):
        return stats.uniform(shift + scale * variable.a, scale * (variable.b - variable.a))
    family = getattr(getattr(variable, "_pdf_formula", None), "__self__", None)
    if not isinstance(family, stats.rv_continuous):
        return None
    shapes = (family.shapes or "").replace(",", " ").split()
    return family(*(float(getattr(variable, shape)) for shape in shapes), loc=shift, scale=scale)


def _own_family(variable: Any) -> Any:
    methods = {"pdf": "pdf", "logpdf": "logpdf", "cdf": "cdf", "sf": "ccdf", "ppf": "icdf"}

    def method(name: str) -> Callable[[Any, Any], Any]:
        return lambda self, x: getattr(variable, name)(x)

    members: dict[str, Any] = {f"_{old}": method(new) for old, new in methods.items()}
    members["_rvs"] = lambda self, size, random_state: variable.sample(size, rng=random_state)
    low, high = map(float, variable.support())
    family = type("Variable", (sys.modules["scipy.stats"].rv_continuous,), members)
    return family(a=low, b=high, name="variable")
