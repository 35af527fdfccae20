"""The loss of one part type over a mission: -log(reliability), which adds up over the parts."""

import math
from collections.abc import Iterable

import numpy as np

from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._numerics.precision import FLOOR_LOG_ODDS
from outlast._planning.allocation import MIN_LOSS
from outlast._planning.knapsack.items import LossFunction
from outlast._planning.part import Part
from outlast._renewal.averaged_mission import MAX_AVERAGE_LOG_ODDS, AveragedMission, mission_of
from outlast._renewal.positions import MAX_SPARES

MAX_LOSS = FLOOR_LOG_ODDS  # reliabilities below 1e-60 count as equal
_PAST_THE_FLOOR = 7  # in log-odds, so that a thousand parts may share a risk at the floor


class MissionLoss(LossFunction):
    """By the number of spares. Past `max_log_odds` it is clipped to 0 or to infinity."""

    def __init__(self, part: Part, mission: float, max_log_odds: float) -> None:
        self._name, self._max_log_odds = part.name, max_log_odds
        try:
            self._mission = mission_of(part._positions, mission, 1.0, max_log_odds)
        except LimitError as error:
            raise LimitError(f"part {part.name!r}: {error}") from None
        if isinstance(self._mission, AveragedMission):
            # Its tail is heavy, and below the floor more spares would only chase its error.
            self._max_log_odds = min(max_log_odds, MAX_AVERAGE_LOG_ODDS + _PAST_THE_FLOOR)
        super().__init__(self._clipped, MAX_SPARES)

    def _clipped(self, spares: int) -> float:
        if spares > MAX_SPARES:
            raise LimitError(
                f"part {self._name!r} needs more than the limit of {MAX_SPARES:,} spares; so "
                "many failures are close to normal, so size it with RenewalProcess.mean and .var"
            )
        log_odds = self._mission.log_odds(spares)
        if abs(log_odds) > self._max_log_odds:
            return math.inf if log_odds > 0 else 0.0
        return self.unclipped(spares)

    def unclipped(self, spares: int) -> float:
        return float(np.logaddexp(0, self._mission.log_odds(spares)))

    def warn_if_inaccurate(self, spares: Iterable[int], kit_loss: float) -> None:
        """An error matters in proportion to the part's share of the kit's risk."""
        for count in spares:
            log_odds, error = self._mission.log_odds_and_error(count)
            error *= min(1.0, self.unclipped(count) / max(kit_loss, MIN_LOSS))
            if error > self._mission.rtol and abs(log_odds) <= self._mission.floor_log_odds:
                what = f"the risk of a kit with {count} spares of {self._name!r}"
                warn_inaccurate(what, error, self._mission.rtol)
                return
