"""Timing and memory, the same way for both sides."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import outlast
from outlast._kernels.common import vector


def best_time(work: Callable[[], Any], budget: float = 1.5) -> tuple[float, Any]:
    """The best of as many runs as fit the budget in seconds, and the result."""
    times: list[float] = []
    while sum(times) < budget:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def _megabytes(field: str) -> float:
    if sys.platform == "linux":  # getrusage would include the peak of the parent process
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if field in line) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _growth(work: Callable[..., Any], *arguments: Any) -> float:
    dir(outlast)  # loads the package, which otherwise waits for its first use
    before = _megabytes("VmRSS")
    work(*arguments)
    return _megabytes("VmHWM") - before


def megabytes_above_import(work: Callable[..., Any], *arguments: Any) -> float:
    """In a new process, which has imported the module of `work`."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_growth, (work, *arguments))


def on_each_instruction_set(work: Callable[[], Any]) -> None:
    chosen, seconds = vector.in_use(), {}
    for name in vector.instruction_sets():
        vector.use(name)
        seconds[name] = best_time(work)[0]
    vector.use(chosen)
    for name, taken in seconds.items():
        print(f"  {name}: {taken * 1e3:.3g} ms, {seconds['portable'] / taken:.1f} times portable")


def compare(title: str, ours: float, peer_name: str, peer: float, note: str = "") -> None:
    print(f"{title}\n  outlast {ours * 1e3:.4g} ms, {peer_name} {peer * 1e3:.4g} ms: ", end="")
    print(f"{peer / ours:,.1f} times faster" + (f"; {note}" if note else ""))
