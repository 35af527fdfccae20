"""Lazy state that is safe among threads, and after a fork."""

import os
import threading
from collections.abc import Callable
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


def lock_of(owner: object) -> "threading.RLock":
    """One for each process: the thread that held it at a fork does not exist in the child."""
    lock: threading.RLock = vars(owner).setdefault(f"_lock_{os.getpid()}", threading.RLock())
    return lock
