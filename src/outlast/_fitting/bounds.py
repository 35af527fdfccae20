"""Bounds on a user's function of the life, with its refusals and warnings."""

import math
import numbers
from collections.abc import Callable

import numpy as np

from outlast._core.distribution import Distribution
from outlast._fitting.normal_scores import NormalScores
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.errors import collected_warnings, warn_caller
from outlast._numerics.function_quantiles import FunctionQuantiles

_MAX_UNKNOWN = 0.05  # of a tail; if the function refuses more on which a bound rests, so do we
_MIN_DOUBT = 1e-5  # of a tail; a smaller one is worth no warning
_MIN_WHOLE_DOUBT = 0.01


def bounds_on(
    function: Callable[[Distribution], object],
    life_at: Callable[[float, float], Distribution],
    scores: NormalScores,
    tail: float,
) -> tuple[float, float]:
    """`life_at` takes the logs of the shape and the scale."""
    refusals: list[Exception] = []
    kinds: set[bool] = set()

    def lives(shape_scores: Floats, scale_scores: Floats) -> list[Distribution]:
        logs = (x.tolist() for x in scores.parameters(shape_scores, scale_scores))
        return list(map(life_at, *logs))

    def value(life: Distribution) -> float:
        try:
            found = function(life)
        except (ValueError, ArithmeticError) as error:  # far out, a life may be past any limit
            refusals.append(error)
            return math.nan
        kinds.add(isinstance(found, numbers.Integral | np.bool_))
        found = int(found) if isinstance(found, bool | np.bool_) else found
        result = check.number("function(life)", found, "one number", lambda _: True)
        if math.isnan(result):
            refusals.append(ValueError(f"function(life) must be a number, got nan for {life!r}"))
        return result

    def values(shape_scores: Floats, scale_scores: Floats) -> Floats:
        is_first = not kinds
        found = np.array([value(life) for life in lives(shape_scores, scale_scores)])
        if is_first and refusals:  # at the medians, so the fault is the function's own
            raise refusals[0]
        return found

    with collected_warnings():  # those of lives far from the bounds do not matter
        quantiles = FunctionQuantiles(values, tail, is_planar=not scores.is_shape_known)
        low, high = quantiles.bound(1), quantiles.bound(-1)
    is_whole = kinds == {True}
    for name, bound in ("lower", low), ("upper", high):
        if bound.unknown > _MAX_UNKNOWN:
            refusals[-1].add_note(f"The {name} bound rests on lives for which the function fails.")
            raise refusals[-1]
        if (doubt := bound.error + bound.unknown) > (_MIN_WHOLE_DOUBT if is_whole else _MIN_DOUBT):
            warn_caller(
                f"the probability beyond the {name} bound may be off by about {doubt:.0e}, "
                "relatively, as the function is rough or fails for some lives"
            )
        value(*lives(*np.array(bound.scores)[:, None]))  # for the warnings that do matter
    lower, upper = sorted(int(x) if is_whole and math.isfinite(x) else x for x, *_ in (low, high))
    return lower, upper
