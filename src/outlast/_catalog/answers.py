"""Answers a chunk of rows. This is all that runs on a worker."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outlast._catalog.jobs import MissionJob, Request, StockJob
from outlast._families.weibull import Weibull
from outlast._kernels.renewal.weibull_rows import size_rows
from outlast._lib.arrays import Floats
from outlast._lib.errors import collected_warnings
from outlast._lib.stopping import check_not_stopped
from outlast._numerics.precision import STANDARD
from outlast._planning.stock import Demand, Stock, StockTarget
from outlast._renewal.mission import Mission
from outlast._renewal.positions import MAX_SPARES, Positions
from outlast._renewal.process import expected_failures

MISSION_FIGURES = ("spares", "reliability", "risk", "expected_failures")
STOCK_FIGURES = ("spares", "fill_rate", "risk", "backorders", "availability")
FIGURES = tuple(dict.fromkeys(MISSION_FIGURES + STOCK_FIGURES))
_MISSION_PLACES = slice(len(MISSION_FIGURES))
_STOCK_PLACES = list(map(FIGURES.index, STOCK_FIGURES))


class Answers(NamedTuple):
    figures: Floats  # a row of FIGURES for each request; NaN where one does not apply
    errors: list[str]
    warnings: list[tuple[int, str]]  # with the place of the request


def answer(requests: Sequence[Request]) -> Answers:
    """A row's answer does not depend on the other rows."""
    figures = np.full((len(requests), len(FIGURES)), math.nan)
    weibull = {
        place: (job.life[0], job.mission / job.life[1], job.operating, job.spares, job.log_odds)
        for place, job in enumerate(requests)
        if isinstance(job, MissionJob)
        and isinstance(job.life, tuple)
        and not job.spares > MAX_SPARES
    }
    if weibull:
        columns = np.array(list(weibull.values()), float).T.copy()
        figures[list(weibull), _MISSION_PLACES] = size_rows(*columns)
    answers = Answers(figures, [""] * len(requests), [])
    for place in np.flatnonzero(np.isnan(figures[:, 0])).tolist():
        check_not_stopped()
        job = requests[place]
        if isinstance(job, str):
            answers.errors[place] = job
            continue
        try:
            with collected_warnings() as messages, np.errstate(all="ignore"):
                if isinstance(job, StockJob):
                    figures[place, _STOCK_PLACES] = _for_stock(job)
                else:
                    figures[place, _MISSION_PLACES] = _for_mission(job)
            answers.warnings.extend((place, message) for message in messages)
        except (ValueError, ArithmeticError, MemoryError) as error:
            answers.errors[place] = str(error) or "out of memory"
    return answers


def _for_mission(job: MissionJob) -> tuple[float, ...]:
    life = Weibull(*job.life) if isinstance(job.life, tuple) else job.life
    positions = Positions.checked(
        life, job.operating, job.ages, "operating", life_limit=job.life_limit
    )
    is_rating = math.isnan(job.log_odds)
    max_log_odds = 40.0 if is_rating else abs(job.log_odds) + 20
    mission = Mission(positions, job.mission, 1.0, max_log_odds)
    spares = int(job.spares) if is_rating else mission.least_spares(job.log_odds)
    positions.check_limits(spares)
    if abs(mission.log_odds(spares)) > max_log_odds:
        mission = Mission(positions, job.mission, 1.0, STANDARD.max_log_odds)
    failures = expected_failures(life, positions.count, job.mission, job.ages, job.life_limit)
    return spares, *mission.probabilities(spares), failures


def _for_stock(job: StockJob) -> list[float]:
    life, operating, lead_time, spares, log_odds, quantity, life_limit = job
    demand, known = Demand.checked(life, operating, lead_time, quantity, life_limit), None
    if math.isnan(spares):
        spares, known = StockTarget(log_odds).least_stock(demand)
    store = Stock._of(demand, spares, known)
    return [getattr(store, name) for name in STOCK_FIGURES]
