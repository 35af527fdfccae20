"""Ignores other libraries' warnings in one thread, and leaves the program's other threads alone.

Before Python 3.14 all threads share one list of filters. `warnings.catch_warnings` would silence
them all, and on leaving would undo what they had done to the list.
"""

import contextlib
import operator
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any


class _ThreadState(threading.local):
    is_ignored: Callable[[type], bool] = operator.not_  # false of every category


class _MatchedByThread(type):
    state = _ThreadState()
    # All in C: a switch of threads amid Python's scan of the filters could make it skip one.
    __subclasscheck__: Any = property(operator.attrgetter("state.is_ignored"))


class _WarningInQuietThread(Warning, metaclass=_MatchedByThread):
    """As the category of a filter, it takes all warnings of a thread in `ignoring_warnings`."""


@contextlib.contextmanager
def ignoring_warnings() -> Iterator[None]:
    if getattr(sys.flags, "context_aware_warnings", False):  # each thread has its own filters
        with warnings.catch_warnings(action="ignore"):
            yield
        return
    state, entry = _MatchedByThread.state, ("ignore", None, _WarningInQuietThread, None, 0)
    before, state.is_ignored = state.is_ignored, bool
    # Not by simplefilter, which would merge the entries of two threads into one.
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        state.is_ignored = before
        with contextlib.suppress(ValueError):  # someone has reset the filters meanwhile
            filters.remove(entry)
