"""Cuts a stream of rows into chunks, has them answered, and hands them back in order."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

from outlast._catalog.answers import Answers, answer
from outlast._catalog.jobs import Request
from outlast._lib.parallel import result_of, thread_pool

Tag = TypeVar("Tag")
_CHUNK = 500  # Weibull rows: about 40 ms
_OTHER_LIFE = 50  # what a row with another life, with ages or with a lead time costs, in such rows


def answered(
    rows: Iterable[tuple[Tag, Request]], threads: int, executor: Executor | None
) -> Generator[tuple[list[Tag], Answers]]:
    """Only a few chunks for each of the `threads`, here or in the executor, are held at a time."""
    if executor is not None:
        yield from _submitted(_chunks(rows, 2 * _CHUNK), executor, 4 * threads)
    elif threads > 1:
        with thread_pool(threads) as pool:
            yield from _submitted(_chunks(rows, _CHUNK), pool, 4 * threads)
    else:
        yield from ((tags, answer(requests)) for tags, requests in _chunks(rows, _CHUNK))


def _chunks(
    rows: Iterable[tuple[Tag, Request]], size: int
) -> Iterator[tuple[list[Tag], list[Request]]]:
    tags, requests, cost = [], [], 0
    for tag, request in rows:
        tags.append(tag)
        requests.append(request)
        is_slow = not isinstance(request, str) and not isinstance(request.life, tuple)
        cost += _OTHER_LIFE if is_slow else 1
        if cost >= size:
            yield tags, requests
            tags, requests, cost = [], [], 0
    if tags:
        yield tags, requests


def _submitted(
    chunks: Iterator[tuple[list[Tag], list[Request]]], executor: Executor, most: int
) -> Iterator[tuple[list[Tag], Answers]]:
    pending: deque[tuple[list[Tag], Future[Answers]]] = deque()
    try:
        while True:
            if len(pending) < most and (chunk := next(chunks, None)):
                pending.append((chunk[0], executor.submit(answer, chunk[1])))
            elif pending:
                yield pending[0][0], result_of(pending[0][1])
                pending.popleft()
            else:
                return
    finally:
        for _, future in pending:
            future.cancel()
