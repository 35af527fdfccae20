"""Every continuous family of SciPy goes through the conformance suite, and keeps SciPy's values."""

import math
import warnings

import numpy as np
import pytest
from checks import close
from core import test_conformance as conformance
from scipy import stats
from scipy.stats._distr_params import distcont

import outlast as ol

# Each check of the suite runs here too, on this module's `distribution`.
globals().update({name: x for name, x in vars(conformance).items() if name.startswith("test_")})

SHAPES = dict(reversed(distcont))
del SHAPES["vonmises"]  # lives on a circle, and is refused
# SciPy takes several milliseconds for each value of these, by quadrature. Run them with -m slow.
SLOW = {"levy_stable", "studentized_range"}
# SciPy's own formulas lose digits in a tail, so results there are promised only a warning.
LOSE_A_TAIL = {"anglit", "cosine", "genhalflogistic", "jf_skew_t", "rdist", *SLOW}
# These may warn too. Two lie so far above zero that their times are coarsely rounded, and the
# density of kstwo is a difference quotient, which is wrong beside its jump.
INEXACT = {"cauchy", "levy_l", "kstwo", *LOSE_A_TAIL}
# The power of each tail that makes one of the first three moments infinite, or nearly.
POWERS = dict.fromkeys(["alpha", "cauchy", "foldcauchy", "halfcauchy", "kappa3", "landau"], 1)
POWERS |= {"skewcauchy": 1, "levy": 0.5, "dpareto_lognorm": 1.5, "rel_breitwigner": 3}
POWERS |= {
    name: SHAPES[name][0]
    for name in ("fisk", "invgamma", "levy_stable", "loglaplace", "lomax", "pareto", "t")
}


@pytest.fixture(
    scope="module",
    params=[pytest.param(x, marks=[pytest.mark.slow] * (x in SLOW)) for x in sorted(SHAPES)],
)
def family(request):
    return request.param


@pytest.fixture(scope="module")
def frozen(family):
    """Moved up, if need be, until hardly any of it is below zero."""
    unfrozen, shapes = getattr(stats, family), SHAPES[family]
    with warnings.catch_warnings(action="ignore"):
        low = unfrozen.support(*shapes)[0]
        loc = math.ceil(-unfrozen.ppf(1e-7, *shapes)) if low == -math.inf else -low
    if family == "levy_stable":
        loc = 100_000  # SciPy's cdf drops from 5e-6 to 0 at -301, where its density goes on
    return unfrozen(*shapes, loc=max(loc, 0))


@pytest.fixture(scope="module")
def converted(frozen):
    return ol.as_distribution(frozen)


def is_quiet(function, t):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(t)
    return not caught


@pytest.fixture
def distribution(family, converted, request, monkeypatch):
    if family == "levy_stable" and "pickle" in request.function.__name__:
        pytest.skip("its settings may change, so it is pickled as its table")
    if family == "levy_stable" and "add_up" in request.function.__name__:
        reason = "SciPy holds its density constant within 0.007 scales of loc; our cdf does not"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    if family in INEXACT:
        warnings.simplefilter("ignore", ol.AccuracyWarning)  # pytest restores the filters
        if "_the_same_distribution" in request.function.__name__:
            # Two tables need agree only where they do not warn.
            tails = converted.cdf, converted.sf
            sure = [t for t in conformance.grid(converted) if all(is_quiet(f, t) for f in tails)]
            assert sure
            monkeypatch.setattr(conformance, "grid", lambda *_: np.array(sure))
    return converted


def test_only_a_tail_that_scipy_cannot_give_is_warned_of(family, distribution):
    t = conformance.grid(distribution, 400)
    warns = not (is_quiet(distribution.cdf, t) and is_quiet(distribution.sf, t))
    assert family in INEXACT if warns else family not in LOSE_A_TAIL


def test_the_middle_is_scipys(family, frozen, distribution):
    with warnings.catch_warnings(action="ignore"):
        t, below = frozen.ppf([0.01, 0.2, 0.45, 0.8, 0.99]), frozen.cdf(0)
        sf, pdf = frozen.sf(t) / (1 - below), frozen.pdf(t) / (1 - below)
    assert is_quiet(distribution.sf, t) or family in {"cauchy", "levy_l", *SLOW}
    assert distribution.sf(t) == close(sf, 1e-7)  # some of SciPy's come from a quadrature
    assert distribution.pdf(t) == close(pdf)


def test_as_the_life_of_a_system(family, distribution):
    """A spare doubles the mean life, and a pair lasts until a life is shorter than the repair."""
    mean, repair = distribution.mean(), distribution.median()
    assert (mean == math.inf) == (POWERS.get(family, 2) <= 1)
    assert ol.ColdStandby(distribution, spares=1).mean() == close(2 * mean, 1e-6)
    lives = 1 + 1 / distribution.cdf(repair)
    if family == "levy_l":  # its quartiles are about a thousand floats apart
        with pytest.warns(ol.AccuracyWarning):
            ol.RepairablePair(distribution, repair).mean()
    else:
        assert ol.RepairablePair(distribution, repair).mean() == close(lives * mean, 1e-8)


def test_the_moments_below_the_power_of_the_tail_are_finite(family, frozen, distribution):
    for order in 1, 2, 3:
        moment = distribution.moment(order)
        assert (moment < math.inf) == (order < POWERS.get(family, math.inf))
        if family in POWERS and moment < math.inf:
            with warnings.catch_warnings(action="ignore"):
                assert moment == close(frozen.moment(order), 1e-6)
