"""The renewal function of Weibull(2, 1) at 1,000 times, beside relife."""

import numpy as np
from measure import best_time, compare
from relife.lifetime_models import Weibull
from relife.stochastic_processes import RenewalProcess

import outlast as ol

AT_TEN = 10.920411443322882  # in high precision


def run() -> None:
    t = np.linspace(0.01, 10, 1000)
    seconds, exact = best_time(lambda: ol.RenewalProcess(ol.Weibull(2, 1)).mean(t))
    peer_seconds, (_, grid) = best_time(
        lambda: RenewalProcess(Weibull(2.0, 1.0)).renewal_function(10.0, 20001)
    )
    errors = [abs(np.ravel(values)[-1] / AT_TEN - 1) for values in (exact, grid)]
    note = f"errors at t = 10: {errors[0]:.0e} and {errors[1]:.0e}"
    compare("Renewal function", seconds, "relife", peer_seconds, note)
    for name, life in ("Weibull(2)", (ol.Weibull, 2, 1)), ("Lognormal(0, 3)", (ol.Lognormal, 0, 3)):
        family, *parameters = life
        for lives in (1e3, 1e6, 1e9):
            distribution = family(*parameters)
            seconds = best_time(
                lambda distribution=distribution, n=lives: ol.RenewalProcess(distribution).mean(
                    n * distribution.mean()
                ),
                0.1,
            )[0]
            print(f"  {name} at {lives:.0e} mean lives: {seconds:.2f} s")
