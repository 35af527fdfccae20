"""A limit on processor time, for a caller that has another answer to fall back on."""

import contextlib
import time
from collections.abc import Iterator
from contextvars import ContextVar

from outlast._lib.errors import LimitError

_limit: ContextVar[tuple[float, str] | None] = ContextVar("time_limit", default=None)


@contextlib.contextmanager
def time_limit(seconds: float, message: str) -> Iterator[None]:
    """Past it, the next `check_time` of this thread raises a `LimitError` with the message."""
    token = _limit.set((time.thread_time() + seconds, message))
    try:
        yield
    finally:
        _limit.reset(token)


def check_time() -> None:
    if (limit := _limit.get()) is not None and time.thread_time() >= limit[0]:
        raise LimitError(limit[1])
