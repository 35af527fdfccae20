"""What every distribution must do. A new family or model joins by a line in CASES."""

import copy
import math
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
import scipy
from checks import assert_sample_follows, close
from irregular_laws import Escaping, Train
from scipy import stats

import outlast as ol
from outlast._kernels.tables.saved import SavedTable

WEAR = ol.Weibull(2.2, 12_000)
JUMPY = ol.Mixture([ol.Fixed(1), ol.Fixed(2.5), ol.Gamma(2, 1)], [0.2, 0.3, 0.5])


def serviced(strategy, inspection=4000):
    return ol.RepairablePair(
        WEAR,
        ol.Lognormal(7.5, 0.5),
        inspection=inspection,
        maintenance=ol.Gamma(2, 400),
        strategy=strategy,
    )


PAIR = ol.RepairablePair(WEAR, ol.Lognormal(7.5, 0.5))
PAIR_WITH_JUMPS = ol.RepairablePair(
    ol.Weibull(2, 3), ol.Exponential(0.3), inspection=0.7, maintenance=ol.Exponential(0.2)
)
# Only maintenance takes long enough to stop it, and none follows a dropped inspection.
PAIR_THAT_MAY_ESCAPE = ol.RepairablePair(
    stats.uniform(3, 2), 2, inspection=1, maintenance=4, strategy="economical"
)
DISCRETE_PAIR_THAT_MAY_ESCAPE = ol.RepairablePair(
    ol.Mixture([ol.Fixed(3), ol.Fixed(5)], [0.25, 0.75]),
    2,
    inspection=1,
    maintenance=4,
    strategy="economical",
)
PAIR_THAT_NEVER_FAILS = ol.RepairablePair(stats.uniform(5, 5), 2)
CASES = {
    "exponential": ol.Exponential(3, shift=1),
    "weibull": WEAR,
    "weibull-falling": ol.Weibull(0.4, 1e-9),
    "weibull-narrow": ol.Weibull(50, 1e15),
    "gamma": ol.Gamma(2.5, 4, shift=0.5),
    "gamma-small": ol.Gamma(0.3, 1),
    "gamma-large": ol.Gamma(4000, 1),
    "lognormal": ol.Lognormal(2, 0.8),
    "fixed": ol.Fixed(7),
    "mixture": ol.Mixture([ol.Exponential(1), ol.Weibull(3, 1e5)], [0.3, 0.7]),
    "mixture-atoms": JUMPY,
    "mixture-of-systems": ol.Mixture([ol.ColdStandby(WEAR, spares=2), WEAR], [0.5, 0.5]),
    "scipy-invgauss": ol.as_distribution(stats.invgauss(0.5, scale=2)),
    "scipy-uniform": ol.as_distribution(stats.uniform(1, 2)),
    "scipy-normal": ol.as_distribution(stats.norm(10, 2)),
    "standby": ol.ColdStandby(WEAR, operating=4, spares=6),
    "standby-no-spares": ol.ColdStandby(ol.Exponential(1), operating=3, spares=0),
    "standby-shifted": ol.ColdStandby(ol.Exponential(1, shift=1), operating=2, spares=4),
    "standby-bounded": ol.ColdStandby(stats.uniform(), operating=2, spares=3),
    "standby-wide": ol.ColdStandby(ol.Lognormal(0, 1), operating=5000, spares=20),
    "standby-nested": ol.ColdStandby(
        ol.ColdStandby(WEAR, operating=2, spares=1), operating=2, spares=2
    ),
    "standby-fixed": ol.ColdStandby(ol.Fixed(2), operating=3, spares=7),
    "standby-fixed-switch": ol.ColdStandby(ol.Fixed(2), operating=2, spares=5, switch=0.9),
    "standby-part-fixed": ol.ColdStandby([ol.Fixed(1), ol.Weibull(2, 1)], spares=3),
    "standby-fleet": ol.ColdStandby(
        [WEAR, WEAR, ol.Gamma(3, 3000)], spares=4, ages=[0, 30_000, 500], switch=0.97
    ),
    "hot": ol.HotStandby(WEAR, operating=2, spares=3),
    "hot-large": ol.HotStandby(ol.Lognormal(0, 1), operating=10**6, spares=3000),
    "hot-atoms": ol.HotStandby(JUMPY, operating=2, spares=1),
    "series": ol.Series([WEAR, ol.Exponential(50_000), ol.ColdStandby(WEAR, spares=1)]),
    "series-atoms": ol.Series([JUMPY, ol.Fixed(4), stats.uniform(0, 6)]),
    "weakest": ol.WeakestLink(ol.ColdStandby(WEAR, spares=3), 1e18),
    "weakest-fraction": ol.WeakestLink(ol.Gamma(3, 1), 0.1),
    "weakest-atoms": ol.WeakestLink(JUMPY, 2.5),
    "bundle": ol.Bundle(ol.Weibull(5, 1), 40),
    "bundle-large": ol.Bundle(ol.Lognormal(0, 0.3), 2000),
    "bundle-bounded": ol.Bundle(stats.uniform(1, 3), 3),
    "bundle-fixed": ol.Bundle(ol.Fixed(2), 10),
    "chain": ol.BundleChain(ol.Weibull(5, 1), 10, 20),
    "chain-long": ol.BundleChain(ol.Weibull(10, 1), 300, 10**18),
    "table": WEAR.tabulate(),
    "table-atoms": JUMPY.tabulate(),
    "table-of-system": ol.ColdStandby(WEAR, operating=2, spares=3).tabulate(),
    "periodic-series": ol.Series([Train(0.7, 0.05, 0.5), ol.Weibull(2, 30), Escaping(0.2)]),
    "periodic-hot": ol.HotStandby(Train(24.0, 1e-6, 0.3), operating=2, spares=1),
    "periodic-table": ol.WeakestLink(Train(0.1, 1e-3), 2.5).tabulate(),
    "escaping-mixture": ol.Mixture([JUMPY, Escaping(0.5), Train(0.7, 0.1)], [0.3, 0.4, 0.3]),
    "escaping-table": ol.HotStandby(Escaping(0.4), spares=1).tabulate(),
    "escaping-series-that-ends": ol.Series([Escaping(0.5), ol.Exponential(10)]),
    "never": ol.Series([Escaping(0.0)]),
    "pair": PAIR,
    "pair-random-inspection": serviced("sliding", ol.Gamma(4, 1000)),
    "pair-rigid": serviced("rigid"),
    "pair-sliding": serviced("sliding"),
    "pair-economical": serviced("economical"),
    "pair-jumps": PAIR_WITH_JUMPS,
    "pair-fixed-life": ol.RepairablePair(ol.Fixed(0.7), ol.Exponential(0.2)),
    "pair-escaping": DISCRETE_PAIR_THAT_MAY_ESCAPE,
    "pair-never": PAIR_THAT_NEVER_FAILS,
    "pair-table": PAIR.tabulate(),
    "pair-table-periodic": PAIR_WITH_JUMPS.tabulate(),
    "pair-table-escaping": ol.Mixture([DISCRETE_PAIR_THAT_MAY_ESCAPE, PAIR], [0.5, 0.5]).tabulate(),
    "pair-table-rare": ol.RepairablePair(
        WEAR, ol.Exponential(20), inspection=4000, maintenance=ol.Exponential(300)
    ).tabulate(),
    "pair-standby": ol.ColdStandby(PAIR, spares=1),
    "pair-series": ol.Series([PAIR_WITH_JUMPS, PAIR_THAT_NEVER_FAILS, ol.Weibull(2, 30)]),
    "pair-series-that-ends": ol.Series([PAIR_THAT_MAY_ESCAPE, ol.Exponential(10)]),
    "pair-mixture": ol.Mixture([PAIR_WITH_JUMPS, PAIR_THAT_MAY_ESCAPE, WEAR], [0.5, 0.3, 0.2]),
    "pair-weakest": ol.WeakestLink(serviced("rigid"), 12),
    "pair-hot-table": ol.HotStandby(PAIR_WITH_JUMPS, operating=2, spares=1).tabulate(),
}
POINTWISE = ["pdf", "cdf", "sf", "logpdf", "logcdf", "logsf", "hazard", "ppf", "isf"]
SMALL = np.array([1e-59, 1e-40, 1e-20, 1e-9, 1e-4, 0.01, 0.1, 0.3, 0.5])


@pytest.fixture(params=CASES)
def law(request):
    return CASES[request.param]


def tolerance(law):
    """Pairs are held to their promise. The rest meet 1e-9, also where they promise less."""
    return 1e-7 if "RepairablePair" in repr(law) else 1e-9


def spread(law, chances):
    """Finite times with these shares of the finite values below them, and above them."""
    ever, never = law.cdf(math.inf), law.sf(math.inf)
    if not ever:
        return np.geomspace(1e-9, 1e9, 19)
    t = np.concatenate([law.ppf(ever * chances), law.isf(never + ever * chances)])
    return np.unique(t[t < math.inf] if law._is_defective() else t)


def grid(law, points=40):
    return spread(law, np.geomspace(1e-59, 0.5, points))


def late_breaks(law):
    """Those of twenty periods in the middle of the law."""
    start = spread(law, np.array([0.5]))[0]
    stop = start + 20 * max(law._periods())
    return np.union1d(law._breakpoints(start, stop), np.linspace(start, stop, 5))


def atoms_and_masses(law, breaks=()):
    """The listed atoms, and the later ones among the given breaks."""
    atoms = law._atoms()
    if law._periods():
        atoms = np.union1d(atoms, breaks)
    return atoms, law.cdf(atoms) - law.cdf(np.nextafter(atoms, -1))


def quadrature(law):
    """Gauss nodes and weights, by panel, between quantiles; and the panels' edges."""
    chances = np.concatenate([np.geomspace(1e-30, 0.01, 300), np.linspace(0.01, 0.5, 100)])
    edges = np.concatenate([spread(law, chances), law._atoms(), law._kinks()])
    if law._periods():
        edges = np.append(edges, law._breakpoints(0, min(edges.max(), resolved_until(law))))
    edges = edges[edges > 0]
    return gauss(np.unique(np.append(edges, np.geomspace(edges.min(), edges.max(), 300))))


def resolved_until(law):
    return 1000 * min(law._periods(), default=math.inf)


def gauss(edges):
    nodes, weights = np.polynomial.legendre.leggauss(20)
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + nodes), half * weights, edges


def test_tails_sum_to_one_and_match_their_logs(law):
    t = grid(law)
    np.testing.assert_allclose(law.cdf(t) + law.sf(t), 1, rtol=0, atol=1e-14)
    np.testing.assert_allclose(np.exp(law.logcdf(t)), law.cdf(t), rtol=1e-9)
    np.testing.assert_allclose(np.exp(law.logsf(t)), law.sf(t), rtol=1e-9)


def test_tails_are_monotone_also_below_the_floor(law):
    inner = grid(law)
    t = np.concatenate(
        [np.linspace(a, b, 30, endpoint=False) for a, b in pairwise(inner)] or [inner]
    )
    t = np.concatenate([t, np.geomspace(1e-300, 1e300, 2000)])
    # Times within rounding of each other may give values within rounding of each other.
    t = np.unique([float(f"{value:.9e}") for value in t])
    assert (np.diff(law.cdf(t)) >= 0).all()
    assert (np.diff(law.sf(t)) <= 0).all()


def test_ends_of_the_support(law):
    low, high = law.support()
    assert (law.ppf(0), law.ppf(1), law.isf(1), law.isf(0)) == (low, high, low, high)
    before = [-math.inf, -1, np.nextafter(low, -1)]
    assert (law.cdf(before) == 0).all()
    assert (law.sf(before) == 1).all()
    assert (law.pdf(before) == 0).all()
    assert (law.hazard(before) == 0).all()
    assert (law.logcdf(before) == -math.inf).all()
    if law._is_defective():
        assert (high, law.pdf(high)) == (math.inf, 0)
        assert law.sf(high) > 0
        assert law.cdf(high) + law.sf(high) == close(1, 1e-14)
        assert law.cdf(1e300) == close(law.cdf(high), tolerance(law))
    else:
        assert (law.cdf(high), law.sf(high), law.cdf(math.inf), law.pdf(math.inf)) == (1, 0, 1, 0)
    assert np.isnan(law.ppf([-0.1, 1.1])).all()


def test_quantiles_invert_both_tails(law):
    for quantile, tail, sign in ((law.ppf, law.cdf, 1), (law.isf, law.sf, -1)):
        t = quantile(SMALL)
        is_reached = sign * SMALL <= sign * tail(math.inf)
        assert (t[~is_reached] == math.inf).all()
        t, chances = t[is_reached], SMALL[is_reached]
        step = sign * 8 * np.spacing(t)
        assert (tail(t + step) >= chances * (1 - tolerance(law))).all()
        assert (tail(t - step) <= chances * (1 + tolerance(law))).all()


def test_many_quantiles_at_once_agree_with_a_few(law):
    chances = np.linspace(0.0011, 0.9987, 2500)
    many, few = law.ppf(chances)[::100], law.ppf(chances[::100])
    np.testing.assert_allclose(law.cdf(many), law.cdf(few), rtol=tolerance(law))


def test_quantile_of_the_cdf_at_an_atom_is_that_atom(law):
    atoms, masses = atoms_and_masses(law, late_breaks(law) if law._periods() else ())
    atoms = atoms[masses > 1e-9]
    np.testing.assert_array_equal(law.ppf(law.cdf(atoms)), atoms)


def test_density_and_atoms_add_up_to_the_cdf(law):
    edges = quadrature(law)[2]
    assert_mass_adds_up(law, edges[edges < resolved_until(law)])
    if law._periods():
        assert_mass_adds_up(law, late_breaks(law))


def assert_mass_adds_up(law, edges):
    t, weights, _ = gauss(edges)
    atoms, masses = atoms_and_masses(law, edges)
    continuous = np.append(0, np.cumsum((law.pdf(t) * weights).sum(axis=1)))
    jumps = np.append(0, np.cumsum(masses))[np.searchsorted(atoms, edges, "right")]
    found, expected = continuous + jumps - jumps[0], law.cdf(edges) - law.cdf(edges[0])
    np.testing.assert_allclose(found, expected, atol=max(1e-8, tolerance(law)))


def test_hazard_and_log_density_follow_from_the_density(law):
    t = spread(law, np.array([1e-6, 0.1, 0.4]))
    t = t[(law.sf(t) > 0) & ~np.isin(t, law._atoms())]
    np.testing.assert_allclose(law.hazard(t), law.pdf(t) / law.sf(t), rtol=1e-8)
    np.testing.assert_allclose(np.exp(law.logpdf(t)), law.pdf(t), rtol=1e-8)


def test_moments_agree_with_the_sf(law):
    assert law.median() == law.ppf(0.5)
    assert law.interval(0.5) == (law.ppf(0.25), law.isf(0.25))
    if law._is_defective():
        assert [law.mean(), law.var(), law.std(), law.moment(3)] == [math.inf] * 4
        return
    t, weights, edges = quadrature(law)
    rel = tolerance(law)
    if law._periods():
        # Past its breaks the rule only samples the ripple, which is a fraction of a period's loss.
        rel += 0.1 * law.sf(resolved_until(law)) * max(law._periods()) / law.std()
    raw = [edges[0] ** k + np.sum(k * t ** (k - 1) * law.sf(t) * weights) for k in (1, 2, 3)]
    assert [law.moment(k) for k in range(4)] == close([1, *raw], rel)
    assert law.mean() == close(raw[0], rel)
    assert law.var() + law.mean() ** 2 == close(raw[1], rel)
    assert law.std() ** 2 == close(law.var())


def test_draws_follow_the_cdf(law):
    assert_sample_follows(law, law.rvs(20_000, random_state=1))


def test_one_seed_gives_one_result_for_any_workers(law):
    size = 2 * min(law._draws_per_chunk(), 1 << 17) + 5
    first = law.rvs(size, random_state=5)
    np.testing.assert_array_equal(law.rvs(size, random_state=5, workers=3), first)
    low, high = law.support()
    assert low == high or (law.rvs(size, random_state=6) != first).any()


@pytest.mark.parametrize("name", POINTWISE)
def test_shapes(law, name):
    function = getattr(law, name)
    x = 0.37 if name in ("ppf", "isf") else law.ppf(0.37) * 1.01
    assert type(function(x)) is float
    assert math.isnan(function(math.nan))
    assert function([]).shape == (0,)
    block = np.full((4, 6), x)[::2, ::2]
    block.flags.writeable = False
    np.testing.assert_allclose(function(block), np.full((2, 3), function(x)), rtol=1e-14)
    np.testing.assert_allclose(function([x, math.nan], workers=-1), [function(x), math.nan], 1e-14)


def test_shapes_of_draws(law):
    assert type(law.rvs(random_state=0)) is float
    assert law.rvs(0).shape == (0,)
    assert law.rvs((2, 3), np.random.default_rng(0)).shape == (2, 3)
    assert law.rvs(4, np.random.RandomState(0)).shape == (4,)


def test_pickle_and_repr_make_the_same_law(law):
    t = grid(law, 5)
    rebuilt = eval(repr(law), vars(ol) | {"scipy": scipy, "Train": Train, "Escaping": Escaping})
    for twin in (pickle.loads(pickle.dumps(law)), copy.deepcopy(law), rebuilt):
        assert twin == law
        assert hash(twin) == hash(law)
        np.testing.assert_array_equal(twin.cdf(t), law.cdf(t))
    assert b"outlast._" not in pickle.dumps(law)


def test_immutable(law):
    with pytest.raises(AttributeError, match="immutable"):
        law.scale = 2


def test_threads_share_one_law(law):
    fresh, t = copy.deepcopy(law), np.tile(grid(law), 1000)
    with ThreadPoolExecutor(3) as pool:
        for values in pool.map(lambda workers: fresh.sf(t, workers=workers), [1, 2, 3]):
            np.testing.assert_array_equal(values, law.sf(t))


def test_table_is_the_same_law(law):
    table, t = law.tabulate(), grid(law)
    assert isinstance(table, ol.Table)
    np.testing.assert_allclose(table.cdf(t), law.cdf(t), rtol=tolerance(law), atol=1e-69)
    np.testing.assert_allclose(table.sf(t), law.sf(t), rtol=tolerance(law), atol=1e-69)
    assert table.mean() == close(law.mean(), tolerance(law))


def test_its_file_is_the_same_law_in_python_and_in_c(law, tmp_path):
    law.tabulate().save(tmp_path / "a")
    table, in_c = ol.load_table(tmp_path / "a"), SavedTable((tmp_path / "a").read_bytes())
    atoms = law._atoms()[:20]
    t = np.concatenate([grid(law), atoms, np.nextafter(atoms, 0), [-1, 0, math.inf, math.nan]])
    assert table == law.tabulate()
    assert table.support() == close(law.support(), 1e-14)
    assert (*in_c.ppf(np.array([0.0, 1.0])),) == table.support()
    for upper, tail in enumerate((law.cdf, law.sf)):
        np.testing.assert_allclose(in_c.tail(t, upper), tail(t), tolerance(law), 1e-69)
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(in_c.pdf(t), table.pdf(t), 1e-9, 1e-300)
    q = np.concatenate([SMALL, [0.77, 0.999], in_c.tail(atoms, False)])
    # Where the cdf is flat to rounding, times far apart are the same quantile.
    found, expected = in_c.ppf(q), table.ppf(q)
    differs = ~np.isclose(found, expected, 1e-9, 1e-300)
    assert (table.pdf(expected[differs]) > 0).all()
    np.testing.assert_allclose(table.cdf(found[differs]), q[differs], 1e-13)
