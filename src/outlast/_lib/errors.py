"""The library's own error and warnings."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from types import FrameType

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class LimitError(ValueError):
    """The work asked for is past a documented limit. The message says what to use instead.

    It is a `ValueError`, and is raised before the work starts.

    Examples
    --------
    >>> import outlast as ol
    >>> ol.Weibull(2, 1000).rvs(10**12)
    Traceback (most recent call last):
    outlast.LimitError: size is past the limit of 1e+10 values; draw in batches
    """


class AccuracyWarning(RuntimeWarning):
    """A result may miss the promised accuracy. The message says by how much.

    Examples
    --------
    A program that must not go on with such a result can make it an error:

    >>> import warnings
    >>> import outlast as ol
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ol.AccuracyWarning)
    ...     ol.ColdStandby(ol.Weibull(2, 1), spares=1).logsf(1000)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    outlast.AccuracyWarning: logsf(1000) of ColdStandby(...) may be off by ...
    """


class DataWarning(UserWarning):
    """Data were read or fitted, but something in them may change the answer.

    Of a file, the message names the column or the row, and the option that settles the doubt.

    Examples
    --------
    A program that must not go on in doubt can make it an error:

    >>> import warnings
    >>> import outlast as ol
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ol.DataWarning)
    ...     row = {"life": "Weibull(2, 900)", "Antal": 4, "mission": 500, "target": 0.99}
    ...     ol.evaluate_catalog(row)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    outlast.DataWarning: ... the column 'Antal' may hold the units in service; ...
    """


def warn_inaccurate(what: str, error: float, rtol: float) -> None:
    size = f"about {error:.0e}, relatively" if error < 0.1 else "its own size or more"
    warn_caller(f"{what} may be off by {size}; the promised accuracy is {rtol:.0e}")


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Holds back this thread's accuracy warnings. The process's filters stay as they are."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn_caller(message: str) -> None:
    """An accuracy warning, unless those are being collected."""
    if (messages := _collected.get()) is not None:
        messages.append(message)
    else:
        warn_at_caller(message, AccuracyWarning)


def warn_at_caller(message: str, category: type[Warning]) -> None:
    """Point the warning at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    stacklevel = 1
    while frame and frame.f_globals.get("__name__", "").startswith("outlast."):
        frame, stacklevel = frame.f_back, stacklevel + 1
    warnings.warn(message, category, stacklevel=stacklevel)
