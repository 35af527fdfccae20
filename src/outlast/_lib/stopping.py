"""Signals reach only the main thread, so it tells its worker threads when to stop."""

import threading
from concurrent.futures import CancelledError

_thread = threading.local()


def obey(stop: threading.Event) -> None:
    _thread.stop = stop


def check_not_stopped() -> None:
    """Long kernels call this too."""
    if hasattr(_thread, "stop") and _thread.stop.is_set():
        raise CancelledError
