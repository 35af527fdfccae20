"""What a maintenance log shows of one part."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from outlast._data.life_data import LifeData
from outlast._lib import arguments as check
from outlast._lib.arrays import Flags, Floats
from outlast._lib.value import Value


class Observation(NamedTuple):
    """What the log shows of a part besides its lives."""

    removed_ago: Floats  # the time from each removal to as_of, rising; also if it ends no life
    unit: str | None = None  # of every time
    positions: int = 0  # that the log names; 0 if it names none
    unaged_removals: int = 0  # those that took a spare but end no life of known length
    unaged_failures: int = 0  # the failures among them
    zero_lives: tuple[int, int] = (0, 0)  # the unaged failures and other removals at the age of 0
    span: float = math.nan  # from the log's first date to as_of
    silent_units: int = 0  # in service, at positions whose records stopped long before as_of
    has_only_replaced: bool = False  # a position appears only once its unit has been replaced


class History(Value):
    """The lives of one part: those that have ended, and those of the units in service.

    Parameters
    ----------
    lives : array_like
        The age of each unit that was removed, at its removal.
    failed : array_like of bool, optional
        Whether each of them had failed; all had, if it is not given.
    ages : array_like, optional
        The ages of the units in service.

    Attributes
    ----------
    data : LifeData
        The failures. Units removed for another reason, and units in service, are survivors.
    removals : LifeData
        The same units, where a removal for any reason counts as a failure. Each takes a spare.
    ages : numpy.ndarray
        The ages of the units in service, read-only.

    See Also
    --------
    read_history : Reads one for each part from a maintenance log.

    Examples
    --------
    >>> import outlast as ol
    >>> history = ol.History([310, 365, 122], failed=[True, False, True], ages=[40, 200])
    >>> history
    <History: 2 failures, 1 other removals, 2 in service>
    >>> history.data, history.removals
    (<LifeData: 2 failures, 3 survivors>, <LifeData: 3 failures, 2 survivors>)
    """

    data: LifeData
    removals: LifeData
    ages: Floats
    _lives: Floats
    _failed: Flags
    _observation: Observation

    def __init__(
        self, lives: ArrayLike, *, failed: ArrayLike | None = None, ages: ArrayLike = ()
    ) -> None:
        ended, running = _checked_ages("lives", lives), _checked_ages("ages", ages)
        flags = LifeData(ended, failed=failed).failed if ended.size else np.zeros(0, bool)
        self._set(
            data=_with_survivors(ended, flags, running),
            removals=_with_survivors(ended, np.ones(ended.size, bool), running),
            ages=running,
            _lives=ended,
            _failed=flags,
            _observation=Observation(np.empty(0)),
        )

    def __repr__(self) -> str:
        failures = self.data.failures
        return (
            f"<History: {failures:,} failures, {self._lives.size - failures:,} other removals, "
            f"{self.ages.size:,} in service>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        remake = partial(History, failed=self._failed, ages=self.ages)
        return remake, (self._lives,), self._observation._asdict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        observed(self, Observation(**state))

    def _arguments(self) -> dict[str, Any]:
        arrays = {"lives": self._lives, "failed": self._failed, "ages": self.ages}
        return {name: array.tobytes() for name, array in arrays.items()}


def observed(history: History, observation: Observation) -> History:
    """Completes a history that has just been made."""
    observation.removed_ago.flags.writeable = False
    history._set(_observation=observation)
    return history


def observation_of(history: History) -> Observation:
    return history._observation


def _checked_ages(name: str, values: ArrayLike) -> Floats:
    ages = check.real_array(name, values).copy()
    if ages.ndim != 1 or not ((ages >= 0) & (ages < math.inf)).all():
        raise ValueError(check.refusal(name, "a list of finite numbers, 0 or more", values))
    ages.flags.writeable = False
    return ages


def _with_survivors(lives: Floats, failed: Flags, ages: Floats) -> LifeData:
    if not lives.size + ages.size:
        return LifeData([0], failed=False, counts=0)
    flags = np.concatenate([failed, np.zeros(ages.size, bool)])
    return LifeData(np.concatenate([lives, ages]), failed=flags)
