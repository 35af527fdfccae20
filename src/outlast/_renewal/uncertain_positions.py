"""Positions whose units all share one life that is only estimated."""

import math
from dataclasses import dataclass, replace
from typing import Any

from outlast._core.averaging import AVERAGE_RTOL
from outlast._core.uncertain_life import MAX_LOG_SCALE, UncertainLife
from outlast._families import Exponential
from outlast._renewal.positions import Ages, Positions


@dataclass(frozen=True)
class UncertainPositions:
    """It is no `Positions`, so that nothing can take one life for all by mistake."""

    life: UncertainLife
    pattern: Positions  # the same with a stand-in life, for what does not depend on the life
    rtol = AVERAGE_RTOL

    @property
    def count(self) -> int:
        return self.pattern.count

    @property
    def ages(self) -> Ages:
        return self.pattern.ages

    @property
    def life_limit(self) -> float | None:
        return self.pattern.life_limit

    @property
    def options(self) -> dict[str, Any]:
        return self.pattern.options

    @property
    def is_scale_free(self) -> bool:
        """Whether no age or limit sets a time, so that one model at a shape serves every scale."""
        is_aged = self.ages != "steady" and any(group.age for group in self.pattern.groups)
        return self.life_limit is None and not is_aged

    def check_limits(self, spares: int, count_name: str = "operating") -> None:
        self.pattern.check_limits(spares, count_name)

    def given(self, log_shape: float, log_scale: float) -> Positions:
        return replace(self.pattern, life=self.life._life_at(log_shape, log_scale))


def in_scales(time: float, log_scale: float) -> float:
    """A time in units of the scale."""
    return time and math.exp(max(-MAX_LOG_SCALE, min(math.log(time) - log_scale, MAX_LOG_SCALE)))


def checked_positions(
    life: object, count: object, ages: object, count_name: str, **options: object
) -> Positions | UncertainPositions:
    """As `Positions.checked`, for the models that also take a `Posterior`."""
    if not isinstance(life, UncertainLife):
        return Positions.checked(life, count, ages, count_name, **options)
    for name, value in options.items():
        if name != "life_limit" and value is not None:
            raise ValueError(
                f"{name} cannot be given beside a Posterior; use its .interval for bounds on the "
                "answer, or outlast.fit for the best estimate alone"
            )
    pattern = Positions.checked(Exponential(1), count, ages, count_name, **options)
    if pattern.life_limit is not None:  # so long a life keeps every jump that the limit can make
        pattern = replace(pattern, life=Exponential(min(1e6 * pattern.life_limit, 1e300)))
    return UncertainPositions(life, pattern)
