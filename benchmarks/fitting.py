"""A fit to a million censored lives, beside SciPy."""

import numpy as np
from measure import best_time, compare
from scipy import stats

import outlast as ol


def run() -> None:
    generator = np.random.default_rng(0)
    lives, watched = 1000 * generator.weibull(2, 10**6), generator.uniform(1, 2000, 10**6)
    times, failed = np.minimum(lives, watched).round(3), lives < watched
    seconds, ours = best_time(lambda: ol.fit(ol.LifeData(times, failed=failed)))
    censored = stats.CensoredData.right_censored(times, ~failed)
    peer_seconds, (shape, *_) = best_time(lambda: stats.weibull_min.fit(censored, floc=0))
    note = f"the shapes differ by {abs(shape / ours.distribution.shape - 1):.0e}"
    compare("A Weibull fit to a million rows", seconds, "SciPy", peer_seconds, note)
    seconds = best_time(lambda: ol.fit(ol.LifeData(times, failed=failed), "best"))[0]
    print(f"  the best of four families: {seconds:.1f} s")
