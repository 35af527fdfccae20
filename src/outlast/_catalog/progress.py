"""A progress bar on standard error."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator

_WIDTH = 24


@contextlib.contextmanager
def progress_bar(total: int | None, noun: str = "rows") -> Iterator[Callable[[int], None]]:
    """A function to call with each number of rows done. Without a total, nothing is shown."""
    done, start, shown = 0, time.monotonic(), -math.inf

    def advance(rows: int) -> None:
        nonlocal done, shown
        done, now = done + rows, time.monotonic()
        if total and (now - shown > 0.1 or done >= total):
            bar = "#" * min(_WIDTH * done // total, _WIDTH)
            left = f"{(now - start) * (total - done) / done:,.0f} s left" if done else ""
            line = f"\r[{bar:{_WIDTH}}] {done / total:4.0%} {done:,}/{total:,} {noun}  {left:14}"
            print(line, end="", file=sys.stderr, flush=True)
            shown = now

    advance(0)
    try:
        yield advance
        advance(max((total or 0) - done, 0))  # rows that were not data
    finally:
        if total:
            print(file=sys.stderr)
