"""The thread pool behind `workers=`, and seeds that do not depend on it."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeAlias, TypeVar

import numpy as np

from outlast._lib import arguments as check
from outlast._lib.stopping import obey

RandomState: TypeAlias = (
    "int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None"
)
Result = TypeVar("Result")


def thread_count(workers: object) -> int:
    allowed = "a whole number, 1 or more, or -1 for all cores"
    count = check.number("workers", workers, allowed, lambda x: x == -1 or (x >= 1 and x % 1 == 0))
    if count > 0:
        return int(count)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def over_chunks(
    work: Callable[[slice], Result], size: int, chunk: int, threads: int
) -> list[Result]:
    """The chunks are the same for any number of threads. NumPy's float warnings are off."""

    def quietly(start: int) -> Result:
        with np.errstate(all="ignore"):
            return work(slice(start, min(start + chunk, size)))

    starts = range(0, size, chunk)
    if threads == 1 or len(starts) < 2:
        return [quietly(start) for start in starts]
    with thread_pool(min(threads, len(starts))) as pool:
        return [result_of(future) for future in [pool.submit(quietly, start) for start in starts]]


@contextlib.contextmanager
def thread_pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Leaving it, as Ctrl-C does, stops the work in its threads."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(min(threads, 256), initializer=obey, initargs=(stop,))
    try:
        yield pool
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def result_of(future: Future[Result]) -> Result:
    """On Windows, Ctrl-C does not end a wait that has no timeout."""
    while isinstance(future, Future) and not wait([future], 0.2).done and not future.cancelled():
        pass
    return future.result()


def chunk_generators(random_state: RandomState) -> Callable[[int], np.random.Generator]:
    """A function from a chunk's start to that chunk's own generator."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        source = random_state
    else:
        try:
            source = np.random.default_rng(random_state)
        except (TypeError, ValueError) as error:
            allowed = "None, a whole number 0 or more, or a NumPy generator"
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(check.refusal("random_state", allowed, random_state)) from None
    entropy = int.from_bytes(source.bytes(16), "little")
    # SFC64 is NumPy's fastest generator, and simulations spend much of their time in it.
    return lambda start: np.random.Generator(
        np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(start,)))
    )
