"""Random systems whose spares age, differ or have atoms, each against a second route."""

import functools
import math
import operator
from functools import partial

import numpy as np
import spare_oracles as exact
import stock_oracles
from spare_oracles import dead_on_arrival, discrete, partly_immune
from sweeps import stocks
from sweeps.valid_systems import (
    Comparison,
    any_scale,
    continuous,
    count,
    exact_tails,
    family,
    smaller_tail,
    spread,
)

import outlast as ol

MAX_CHAIN_STEPS = 5000


def against(rng, distribution, tails, promise=1e-9, size=2):
    depths = 0.5 * 10 ** -(59 * rng.random(size) ** 2)
    for t in exact.times_and_atoms(distribution, depths, size):
        yield from smaller_tail(distribution, t, *tails(t), promise)


def against_draws(rng, distribution):
    """The share of 20,000 draws below one of them, to 5.5 of its standard errors."""
    draws = distribution.rvs(20_000, rng)
    t = min(float(np.quantile(draws, rng.uniform(0.2, 0.8), method="lower")), 1e300) * (1 + 1e-9)
    if (share := np.mean(draws <= t)) > 0.1:
        allowed = 5.5 * math.sqrt(max(1 - share, 1e-4) / (share * draws.size))
        what = f"{distribution!r}.cdf({t!r})"
        yield Comparison(what, partial(distribution.cdf, t), share, allowed)


def any_share(rng):
    return [spread(rng, 1e-12, 0.5), rng.uniform(0.02, 0.98), 1 - spread(rng, 1e-6, 0.5)][
        rng.integers(3)
    ]


def rounded(x):
    """To three digits, so that sums of such times are equal or are far apart."""
    return float(f"{x:.2e}")


def erlang(rng, scale, most=3):
    return ol.Gamma(int(rng.integers(1, most + 1)), scale)


def gamma(rng, scale):
    return ol.Gamma(spread(rng, 0.1, 100), scale)


def any_ages(rng, typical, most):
    """New, steady, or of a few ages."""
    kind = rng.integers(4)
    if kind == 0:
        return {"ages": [rounded(typical * spread(rng, 1e-3, 3)) for _ in range(count(rng, 1, 3))]}
    return {"operating": count(rng, 1, most)} | ({"ages": "steady"} if kind == 1 else {})


def in_stages(rng, way):
    """Large stores of exponential lives in closed form, and small ones by a Markov chain."""
    scale, pace = any_scale(rng), any_share(rng)
    if way == "shelf_life":
        pace *= spread(rng, 1, 30)
    if rng.random() < 0.5:
        size = {"operating": count(rng, 1, 1e5), "spares": count(rng, 0, 100)}
        store = {way: pace if way == "dormancy" else ol.Exponential(scale / pace)}
        system = ol.WarmStandby(ol.Exponential(scale), **size, **store)
        rates = 1 / scale, pace / scale
        yield from against(
            rng, system, partial(exact.warm_exponential_tails, *rates, *size.values())
        )
        return
    keywords = any_ages(rng, scale, 3)
    keywords[way] = pace if way == "dormancy" else erlang(rng, scale / pace)
    life = erlang(rng, scale)
    if rng.random() < 0.3:
        keywords["spare_life"] = erlang(rng, scale * spread(rng, 0.2, 5))
    elif rng.random() < 0.3 and keywords.get("ages") != "steady":
        life = (dead_on_arrival, partly_immune)[rng.integers(2)](life, any_share(rng))
    system = ol.WarmStandby(life, spares=count(rng, 1, 5), **keywords)
    chain = exact.StoreChain(system)
    for t in exact.times_and_atoms(system, 0.5 * 10 ** -(59 * rng.random(3) ** 2)):
        if chain.fastest * t < MAX_CHAIN_STEPS:
            yield from smaller_tail(system, t, *chain.tails(t))


def warm_spares(rng):
    yield from in_stages(rng, "dormancy")
    life, size = continuous(rng, any_scale(rng)), {"operating": count(rng, 1, 30)}
    size["spares"] = count(rng, 0, 12)
    yield from against_draws(rng, ol.WarmStandby(life, dormancy=any_share(rng), **size))
    # Not 1 itself, which needs no convolution.
    system, hot = ol.WarmStandby(life, dormancy=1 - 2**-53, **size), ol.HotStandby(life, **size)
    is_shifted = any(part.shift for part in getattr(life, "components", [life]))
    yield from against(rng, system, partial(exact_tails, hot), 1e-6 if is_shifted else 1e-9)


def shelf_lives(rng):
    yield from in_stages(rng, "shelf_life")
    life = continuous(rng, any_scale(rng))
    shelf_life = family(rng, life.median() * spread(rng, 0.1, 30))
    if rng.random() < 0.3:
        shelf_life = ol.Series([shelf_life, ol.Fixed(shelf_life.median())])
    keywords = any_ages(rng, life.median() / 3, 30) | {"spares": count(rng, 0, 12)}
    yield from against_draws(rng, ol.WarmStandby(life, shelf_life=shelf_life, **keywords))


def unlike_spares(rng):
    scale = any_scale(rng)
    size = {"operating": count(rng, 1, 1e4), "spares": count(rng, 0, 100)}
    size["ages"] = "steady" if rng.random() < 0.25 else None
    system = ol.ColdStandby(gamma(rng, scale), spare_life=gamma(rng, scale), **size)
    yield from against(rng, system, exact.cold_tails(system))
    system = ol.ColdStandby(continuous(rng, scale), spare_life=continuous(rng, scale), **size)
    yield from against_draws(rng, system)


def sums(rng):
    scale, size = any_scale(rng), count(rng, 2, 8)
    parts = [gamma(rng, scale) for _ in range(size)]
    tails = functools.reduce(operator.add, map(exact.GammaTerms.of, parts)).tails
    yield from against(rng, ol.Sum(parts), tails)
    scales = [scale * spread(rng, 1e-4, 1e4) for _ in range(size)]
    total = ol.Sum([ol.Exponential(each) for each in scales])
    yield from against(rng, total, partial(exact.stages_in_a_row, [1 / each for each in scales]))
    total = ol.Sum([continuous(rng, scale) for _ in range(min(size, 4))])
    # The area under the sf, since the mean itself need not look at the curve.
    area = ol.Series([total, ol.Fixed(1e305)]).mean
    yield Comparison(f"the area of {total!r}", area, sum(part.mean() for part in total.parts), 1e-6)
    yield from against_draws(rng, total)


def dead_spares(rng):
    life = dead_on_arrival(gamma(rng, any_scale(rng)), any_share(rng))
    ages = "steady" if rng.random() < 0.25 else None
    system = ol.ColdStandby(life, operating=count(rng, 1, 1e4), spares=count(rng, 0, 60), ages=ages)
    yield from against(rng, system, exact.cold_tails(system))


def immune_shares(rng):
    life = gamma(rng, any_scale(rng))
    life = dead_on_arrival(life, any_share(rng)) if rng.random() < 0.25 else life
    life = partly_immune(life, any_share(rng))
    system = ol.ColdStandby(life, operating=count(rng, 1, 1e4), spares=count(rng, 0, 60))
    yield from against(rng, system, exact.cold_tails(system))


def atoms_inside(rng):
    """Lives that are cut short, or that have an atom: Erlang ones in closed form, and any other."""
    scale, has_limit = any_scale(rng), rng.random() < 0.6
    for life in erlang(rng, scale, 4), continuous(rng, scale):
        is_erlang = isinstance(life, ol.Gamma) and life.shape % 1 == 0
        age = rounded(life.median() * spread(rng, 0.03, 10))
        keywords = any_ages(rng, min(age, life.median()) / 2, 300) | {"spares": count(rng, 0, 20)}
        if has_limit:
            system = ol.ColdStandby(life, life_limit=age, **keywords)
        else:
            share = any_share(rng)
            system = ol.ColdStandby(
                ol.Mixture([ol.Fixed(age), life], [share, 1 - share]), **keywords
            )
        if is_erlang:
            yield from against(rng, system, exact.cold_tails(system), 1e-6, 1)
        else:
            yield from against_draws(rng, system)


def discrete_lives(rng):
    """On a grid of tenths or the like, so that sums meet, but only to rounding."""
    power = round(math.log10(any_scale(rng)))

    def any_discrete():
        times = [float(f"{k}e{power}") for k in rng.choice(12, rng.integers(2, 4), replace=False)]
        times[0] = math.inf if rng.random() < 0.15 else times[0]
        return discrete(dict(zip(times, rng.dirichlet([0.3] * len(times)) + 1e-15, strict=True)))

    life, kind = any_discrete(), rng.integers(4)
    if kind < 2:
        size = {"operating": count(rng, 1, 1000), "spares": count(rng, 0, 30)}
        system = ol.ColdStandby(life, spare_life=any_discrete() if kind else None, **size)
        yield from against(rng, system, exact.cold_tails(system))
    else:
        store = {"dormancy": rng.integers(11) / 10} if kind == 2 else {"shelf_life": any_discrete()}
        system = ol.WarmStandby(life, operating=count(rng, 1, 2), spares=count(rng, 0, 3), **store)
        yield from against(rng, system, exact.enumerated_tails(system))


def stocks_with_a_limit(rng):
    life = erlang(rng, any_scale(rng), 4)
    limit = life.mean() * spread(rng, 0.03, 10)
    sized = stocks.store(rng, ol.Series([life, ol.Fixed(limit)]), 4)
    store = ol.Stock(**sized._arguments() | {"life": life, "life_limit": limit})
    counts = [
        exact.Position(life, age, life_limit=limit).pmf(store.lead_time) for age in (0, "steady")
    ]
    yield from stocks.against(store, *counts, 1e-6)


def irregular_missions(rng):
    """One time alone, which the moments, the count and the sizing reach without the whole curve."""
    scale, kind, keywords = any_scale(rng), rng.integers(5), {}
    life = erlang(rng, scale, 4) if kind > 2 else ol.Gamma(spread(rng, 0.5, 100), scale)
    t = rounded(life.mean() * spread(rng, 0.01, 5))
    age = rounded(t * spread(rng, 0.25, 2))
    if kind == 0:
        keywords["spare_life"] = ol.Gamma(life.shape * spread(rng, 0.5, 10), scale)
    elif kind == 1:
        life = dead_on_arrival(life, spread(rng, 1e-12, 0.3))
    elif kind == 2:
        life = partly_immune(life, any_share(rng))
    elif kind == 3:
        keywords["life_limit"] = age
    else:
        life = ol.Mixture([ol.Fixed(age), life], rng.dirichlet([1, 1]))
    keywords["ages"] = "steady" if kind != 2 and rng.random() < 0.3 else None
    copies, promise = count(rng, 1, 100), 1e-6 if kind > 2 else 1e-9
    process = ol.RenewalProcess(life, positions=copies, **keywords)
    ((position, _),) = exact.positions_of(process, copies)
    pmf = stock_oracles.power(position.pmf(t), copies)
    failures = np.arange(pmf.size)
    mean = pmf @ failures
    for moment, expected in (process.mean, mean), (process.var, pmf @ (failures - mean) ** 2):
        if expected > 1e-60:
            what = f"{process!r}.{moment.__name__}({t!r})"
            yield Comparison(what, partial(moment, t), expected, promise)
    risks, risk = np.cumsum(pmf[::-1])[::-1][1:], 0.5 * 10 ** -(55 * rng.random() ** 2)
    spares = int(np.count_nonzero(risks > risk))
    keywords |= {"operating": copies, "mission": t, "risk": risk}
    needed = partial(ol.spares_needed, life, **keywords)
    yield Comparison(f"1 + spares_needed({life!r}, **{keywords})", lambda: 1 + needed(), 1 + spares)
    if spares and risks[spares - 1] < 0.5:
        what = f"{process!r}.count({t!r}).sf({spares - 1})"
        yield Comparison(what, lambda: process.count(t).sf(spares - 1), risks[spares - 1], promise)


KINDS = [
    warm_spares,
    shelf_lives,
    unlike_spares,
    sums,
    dead_spares,
    immune_shares,
    atoms_inside,
    discrete_lives,
    stocks_with_a_limit,
    irregular_missions,
]
