"""The answer averaged over all lives that the data allow, as `spares` and `stock` report it."""

import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np

from outlast._data.life_data import last_ages
from outlast._lib.errors import LimitError
from outlast._lib.time_limit import time_limit
from outlast._report.blocks import Item, Paragraph
from outlast._report.values import Notation, Number, Value, counted, joined

if TYPE_CHECKING:
    from outlast._cli.fitted import Fitted
    from outlast._core.distribution import Distribution
    from outlast._fitting.posterior import Posterior

Answer = TypeVar("Answer")

AVERAGED, BEST = "with the uncertainty", "best estimate alone"
RECOMMENDED = "<- recommended: the least that meets the target"
BEST_COUNT = "<- the best estimate's count"
BEST_RISK = "risk by the best estimate"
MAX_SECONDS = 30  # of processor time for an average, where there is a best estimate to give
MAX_SPARES = 5000  # by the best estimate; with more, one step of an average may pass that time
_IN_PYTHON = "; Python has no such limit, with outlast.posterior(data) as the life"
_WIDE_RISK_RATIO, _WIDE_COUNT_SHARE = 2, 0.2  # either makes a difference worth explaining
_FEW_FAILURES = 10
_FAR_BEYOND = 1.5  # times the greatest age in the data
_MIN_UNSEEN_SHARE = 0.1  # of the units, that must outlive the data for greater ages to matter
_END_LOG_ODDS = math.log(0.975 / 0.025)  # of the shape's 95% interval
_LOOSE_SHAPE_RATIO, _PINNED_SHAPE_RATIO = 2, 1.2  # of its ends


class Attempt(NamedTuple, Generic[Answer]):
    """An averaged answer and what it assumes, or why there is none."""

    answer: Answer | None
    items: list[Item]


def best_or_posterior(fitted: "Fitted") -> "Distribution | Posterior":
    return fitted.distribution if fitted.has_estimate else _posterior(fitted)


def _posterior(fitted: "Fitted") -> "Posterior":
    if fitted.posterior is None:
        raise ValueError(fitted.posterior_refusal)
    return fitted.posterior


def attempt(
    fitted: "Fitted | None", best_count: int | None, answer: "Callable[[Posterior], Answer]"
) -> Attempt[Answer]:
    """A refusal is an error only where there is no best estimate to give."""
    if fitted is None:
        return Attempt(None, [])
    try:
        with warnings.catch_warnings(record=True) as caught:  # void if no answer comes
            warnings.simplefilter("always")
            if best_count is None:
                found = answer(_posterior(fitted))
            elif best_count > MAX_SPARES:
                raise LimitError(f"past {MAX_SPARES:,} spares it takes too long{_IN_PYTHON}")
            else:
                with time_limit(MAX_SECONDS, f"it took more than {MAX_SECONDS} s{_IN_PYTHON}"):
                    found = answer(_posterior(fitted))
    except ValueError as error:
        if best_count is None:
            way_out = "and the data give no best estimate; state a life with --life"
            raise (
                error if isinstance(error, LimitError) else ValueError(f"{error}, {way_out}")
            ) from None
        title = "This is the best estimate alone, which ignores the uncertainty of the fit."
        why = Paragraph(title, f"There is no answer with that uncertainty: {error}.")
        return Attempt(None, [why, {"predictive": None, "predictive_refused": str(error)}])
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    if not fitted.data.failures:
        return Attempt(found, [_weibayes(fitted)])
    if isinstance(fitted.shape, tuple):
        low, high = fitted.shape
        return Attempt(found, [Paragraph(("It assumes a shape from ", low, " to ", high, "."))])
    return Attempt(found, [])


def _weibayes(fitted: "Fitted") -> Paragraph:
    life = _posterior(fitted)
    shape: Value = "a constant failure rate"
    if isinstance(life.shape, tuple):
        shape = "a Weibull shape from ", life.shape[0], " to ", life.shape[1]
    elif life.shape is not None:
        shape = "a Weibull shape of ", life.shape
    return Paragraph(
        ("No unit has failed, so this is the Weibayes answer, which assumes ", shape, "."),
        "It is cautious: it takes the life to be what it would be if one unit failed now.",
    )


def title(label: str, count: int, best_count: int | None) -> Value:
    if best_count is None:
        return label, count
    beside = ("; the best estimate alone gives ", best_count) if best_count != count else ""
    return label, count, " with the uncertainty of the fit", beside or ", and also without it"


def differ_widely(count: int, best_count: int, risk: float, claimed_risk: float) -> bool:
    """`risk` is the averaged one of `best_count`, which the best estimate holds to the claim."""
    is_far = abs(count - best_count) >= max(2, _WIDE_COUNT_SHARE * best_count)
    return is_far or risk > _WIDE_RISK_RATIO * claimed_risk


def explanation(fitted: "Fitted", age: float, span: str, shown: Notation) -> Paragraph:
    """Why the answers differ, and what would help. In the span, a unit can reach that age."""
    life, failures = _posterior(fitted), fitted.data.failures
    causes: list[Value] = []
    remedies = ["more records"]
    if failures < _FEW_FAILURES:
        causes.append(("the data hold only ", counted(failures, "failure")))
    seen = float(last_ages(life.data).max())
    if age > _FAR_BEYOND * seen and fitted.typical.sf(seen) > _MIN_UNSEEN_SHARE:
        ages = shown.amount(age), " while the records end at ", shown.amount(seen)
        causes.append((span, " reaches an age of ", ages))
        # With the shape pinned, a failure at any age narrows the one thing left: the scale.
        remedies = remedies if _is_pinned(life.shape) else ["records of older units"]
    if life._shapes is not None:
        name = "sigma" if life.family == "lognormal" else "shape"
        low, high = np.exp(life._shapes.quantile(np.array([-1, 1]) * _END_LOG_ODDS)).tolist()
        if is_loose := high > _LOOSE_SHAPE_RATIO * low:
            causes.append((f"the {name} may be anywhere from ", _rough(low), " to ", _rough(high)))
        if is_loose or life.shape is None:
            known = "a tighter" if life.shape else "a"
            remedies.insert(
                0, f"{known} range for the {name} from similar parts (--shape LOW HIGH)"
            )
    loose = counted(failures, "failure"), " fix the life less closely than this question needs"
    *first, last = causes or [loose]
    because = (joined(", ", first), ", and " if first else "", last)
    remedy = " or ".join(remedies)
    return Paragraph(
        ("The two differ because ", because, "."),
        f"{remedy[0].upper()}{remedy[1:]} could narrow the gap.",
    )


def _is_pinned(shape: float | tuple[float, float] | None) -> bool:
    return shape[1] < _PINNED_SHAPE_RATIO * shape[0] if isinstance(shape, tuple) else bool(shape)


def _rough(value: float) -> Number:
    return Number(value, 2)
