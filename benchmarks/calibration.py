"""The risk that spares truly run when they are sized from few failures, and the time to size them.

Each data set is drawn from a known Weibull life, and is sized twice for the same stated risk: from
the best estimate and from the posterior. The known life gives the true risk of each count.
"""

import math
import time
import warnings
from functools import cache

import numpy as np
from measure import best_time, compare

import outlast as ol

RISK, MAX_MEAN_RISK = 0.01, 0.012
UNITS, OPERATING = 40, 10  # on record, and on the mission
MISSIONS = (0.8, 2)  # times the age at which the records end
# The true shape, the mean number of failures on record, and the mission.
CASES = [(shape, 6.5, reach) for shape in (0.8, 1.5, 3) for reach in MISSIONS]
CASES += [(0.8, 20, 2), (1.5, 20, 0.8), (3, 20, 2)]
DATA_SETS = 300
BOOTSTRAP_CALLS = 1000


def records(life: ol.Weibull, end: float, generator: np.random.Generator) -> ol.LifeData:
    """All units are watched to one age. A set with too few failures for a fit is drawn again."""
    while True:
        lives = life.scale * generator.weibull(life.shape, UNITS)
        if (lives < end).sum() >= 2:
            return ol.LifeData(np.minimum(lives, end), failed=lives < end)


def calibration(shape: float, failures: float, reach: float, data_sets: int, seed: int) -> float:
    """Prints one row, and gives the posterior's true mean risk."""
    life, generator = ol.Weibull(shape, 1000), np.random.default_rng(seed)
    end = life.ppf(failures / UNITS)
    question = {"operating": OPERATING, "mission": reach * end, "risk": RISK}

    @cache
    def true_risk(spares: int) -> float:
        return ol.ColdStandby(life, operating=OPERATING, spares=spares).cdf(reach * end)

    counts, refused, warned = [], 0, 0
    for _ in range(data_sets):
        data = records(life, end, generator)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                counts.append(
                    [ol.spares_needed(f(data), **question) for f in (ol.fit, ol.posterior)]
                )
            except ol.LimitError:
                refused += 1
        warned += any(issubclass(x.category, ol.AccuracyWarning) for x in caught)
    risks = np.vectorize(true_risk)(counts)
    means, errors = risks.mean(0), risks.std(0, ddof=1) / math.sqrt(len(risks))
    extra = np.diff(counts).ravel()
    print(
        f"  {shape:5g} {failures:8g} {reach:7g} {ol.spares_needed(life, **question):6}",
        *(f"{mean:8.2%} +- {error:5.2%}" for mean, error in zip(means, errors, strict=True)),
        f"{extra.mean():7.1f} {np.median(extra):6g} {refused:7} {warned:6}",
        flush=True,
    )
    return means[1]


def speed() -> None:
    lives = np.sort(12_000 * np.random.default_rng(0).weibull(2.2, UNITS))
    data = ol.LifeData(np.minimum(lives, lives[5]), failed=lives <= lives[5])
    best = ol.fit(data).distribution
    for reach in MISSIONS:
        question = {"operating": OPERATING, "mission": reach * lives[5], "risk": RISK}
        seconds, spares = best_time(lambda q=question: ol.spares_needed(ol.posterior(data), **q))
        # As in a bootstrap, each call has a life of its own; the fits are not timed.
        factors = np.random.default_rng(1).lognormal(0, 0.1, (BOOTSTRAP_CALLS, 2))
        others = [ol.Weibull(best.shape * a, best.scale * b) for a, b in factors]
        peer = best_time(lambda q=question, xs=others: [ol.spares_needed(x, **q) for x in xs])[0]
        title = f"A sizing from {UNITS} units with 6 failures, for {reach:g} times the oldest age"
        note = f"{spares} spares, and {ol.spares_needed(best, **question)} by the best estimate"
        compare(title, seconds, f"{BOOTSTRAP_CALLS:,} calls of spares_needed", peer, note)


def run(data_sets: int = DATA_SETS) -> None:
    speed()
    print(
        f"The true mean risk of {OPERATING} positions sized for {RISK:.0%}, with its standard "
        f"error, over {data_sets} sets of {UNITS} units\n"
        "  (mean failures; mission over the oldest age; spares for the true life; extra spares)\n"
        "  shape failures mission spares     best estimate         posterior"
        "    mean median refused warned"
    )
    start = time.process_time()
    worst = max(calibration(*case, data_sets, seed) for seed, case in enumerate(CASES))
    print(f"  the posterior's worst: {worst:.2%}, against a target of {MAX_MEAN_RISK:.1%}", end="")
    print(f"; {time.process_time() - start:.0f} s")
