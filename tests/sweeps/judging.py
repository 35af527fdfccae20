"""Runs one seeded case of a sweep, and says what came of it."""

import dis
import time
import warnings
from typing import NamedTuple

import mpmath as mp
import numpy as np
from sweeps.valid_systems import Comparison

import outlast as ol


class Outcome(NamedTuple):
    verdict: str  # "right", "warned", "refused" or "FAULT"
    what: str
    error: float = 0.0
    seconds: float = 0.0


def outcomes(kind, seed):
    with warnings.catch_warnings(action="error"), mp.workdps(40):
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("ignore", ol.AccuracyWarning)
        return [
            compared(item) if isinstance(item, Comparison) else attempted(item)
            for item in kind(np.random.default_rng(seed))
        ]


def compared(comparison):
    try:
        with warnings.catch_warnings(action="error", category=ol.AccuracyWarning):
            found = comparison.compute()
    except ol.AccuracyWarning as warning:
        return Outcome("warned", f"{comparison.what}: {str(warning).split(' may be ')[-1]}")
    error = 0.0 if found == comparison.expected else abs(found / comparison.expected - 1)
    return Outcome("right" if error <= comparison.promise else "FAULT", comparison.what, error)


def attempted(attempt):
    start = time.perf_counter()
    try:
        attempt.call()
        verdict, remark = "FAULT" if attempt.must_refuse else "right", ""
    except Exception as error:
        allowed = ol.LimitError if attempt.must_refuse else (ValueError, TypeError, OSError)
        verdict = "refused" if isinstance(error, allowed) and is_ours(error) else "FAULT"
        remark = f": {error!r}"
    except BaseException as error:
        error.add_note(attempt.what)
        raise
    return Outcome(verdict, attempt.what + remark, seconds=time.perf_counter() - start)


def is_ours(error):
    """A message from deep inside NumPy or math names no cause that a user could act on."""
    trace = error.__traceback__
    while trace.tb_next:
        trace = trace.tb_next
    frame = trace.tb_frame
    is_raised = dis.opname[frame.f_code.co_code[trace.tb_lasti]] in ("RAISE_VARARGS", "RERAISE")
    return isinstance(error, OSError) or (is_raised and "outlast" in frame.f_globals["__name__"])
