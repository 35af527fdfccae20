"""Lazy state and warnings that are safe among threads, and after a fork."""

import contextlib
import os
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Without the lock that Python 3.11 shares among all instances, and a fork leaves held."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            self.function, self.__doc__ = function, function.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            # Where two threads race, both go on with the first result.
            return instance.__dict__.setdefault(self.function.__name__, self.function(instance))


def lock_of(owner: object) -> contextlib.AbstractContextManager[bool]:
    """One for each process: the thread that held it at a fork does not exist in the child."""
    lock: contextlib.AbstractContextManager[bool] = owner.__dict__.setdefault(
        f"_lock_{os.getpid()}", threading.RLock()
    )
    return lock


class _OwnThreadPattern(threading.local):
    # Both this and a pattern's match are C functions, so no thread switch falls within a filter.
    match: Callable[[str], object] = frozenset[str]().__contains__


@contextlib.contextmanager
def ignoring_warnings_of(package: str) -> Iterator[None]:
    """In this thread alone."""
    if getattr(sys.flags, "context_aware_warnings", False):
        # As on free-threaded Python, where warnings.filters need not be the list in force.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=rf"{package}\b")
            yield
        return
    # Here catch_warnings would undo what other threads do to the filters.
    module = _OwnThreadPattern()
    module.match = re.compile(rf"{package}\b").match
    entry = ("ignore", None, Warning, module, 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        del module.match
        with contextlib.suppress(ValueError):  # someone has reset the filters meanwhile
            filters.remove(entry)
