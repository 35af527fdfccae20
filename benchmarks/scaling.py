"""Time and memory at ten and a hundred times the usual size."""

from functools import partial

import numpy as np
from catalog import parts
from measure import best_time, megabytes_above_import

import outlast as ol


def spares(size: int) -> None:
    ol.ColdStandby(ol.Weibull(1.5, 1), operating=10, spares=size).sf(size / 10)


def positions(size: int) -> None:
    ol.ColdStandby(ol.Weibull(1.5, 1), operating=size, spares=100).sf(1.0)


def ages(size: int) -> None:
    ol.ColdStandby(ol.Weibull(2.2, 1), spares=50, ages=np.linspace(0.01, 2, size)).sf(0.1)


def fibres(size: int) -> None:
    ol.Bundle(ol.Weibull(5, 1), size).cdf(0.5934)


def points(size: int) -> None:
    ol.ColdStandby(ol.Weibull(3, 1), operating=2, spares=18).sf(np.linspace(0, 14, size))


def rows(size: int) -> None:
    ol.evaluate_catalog(parts(size))


def run() -> None:
    usual = {spares: 100, positions: 10, ages: 200, fibres: 10**5, points: 10**5, rows: 1000}
    for work, size in usual.items():
        cells = [
            f"{n:,}: {best_time(partial(work, n), 1)[0] * 1e3:,.0f} ms, "
            f"{megabytes_above_import(work, n):.0f} MB"
            for n in (size, 10 * size, 100 * size)
        ]
        print(work.__name__, *cells, sep=" | ")
