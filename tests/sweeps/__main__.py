"""The long sweep: python -m sweeps [cases of each kind] [first seed] [kinds], from tests/."""

import multiprocessing
import resource
import signal
import sys
import time
import traceback
from collections import Counter
from itertools import pairwise

from sweeps import bad_inputs
from sweeps.judging import Outcome, outcomes
from sweeps.kinds import VALID

MAX_BYTES, MAX_SECONDS = 4 << 30, 30


class OutOfTime(BaseException):
    pass


def capped(case):
    """A timer ticks through the case: a gap between ticks is a wait that Ctrl-C would have."""
    ticks = [time.perf_counter()]

    def tick(*_):
        ticks.append(time.perf_counter())
        if ticks[-1] - ticks[0] > MAX_SECONDS:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise OutOfTime

    resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
    try:
        found = outcomes(*case)
    except (Exception, OutOfTime):
        found = [Outcome("FAULT", traceback.format_exc(-4))]
    signal.setitimer(signal.ITIMER_REAL, 0)
    deaf = max(later - earlier for earlier, later in pairwise([*ticks, time.perf_counter()]))
    found += [Outcome("FAULT", f"deaf to Ctrl-C for {deaf:.1f} s")] * (deaf > 1)
    slow = [o for o in found if case[0] is bad_inputs.limits and o.seconds > 1]
    return case[1], found + [Outcome("FAULT", f"{o.seconds:.1f} s for {o.what}") for o in slow]


def sweep(kind, seeds, pool):
    tally, worst, slowest = Counter(), 0.0, 0.0
    for seed, found in pool.imap_unordered(capped, [(kind, seed) for seed in seeds]):
        for outcome in found:
            tally[outcome.verdict] += 1
            worst, slowest = max(worst, outcome.error), max(slowest, outcome.seconds)
            if outcome.verdict == "FAULT":
                print(f"  seed {seed}: {outcome.error:.1e} {outcome.what}", flush=True)
    figure = f"slowest {slowest:.2f} s" if slowest else f"worst error {worst:.1e}"
    print(f"{kind.__name__}: {len(seeds)} cases, {dict(tally)}, {figure}", flush=True)
    return tally["FAULT"]


if __name__ == "__main__":
    cases, first = (int(word) for word in [*sys.argv[1:3], *("500", "0")[len(sys.argv) - 1 :]])
    kinds = VALID + bad_inputs.KINDS
    chosen = [kind for kind in kinds if kind.__name__ in (sys.argv[3:] or kind.__name__)]
    with multiprocessing.get_context("fork").Pool() as pool:
        sys.exit(sum(sweep(kind, range(first, first + cases), pool) for kind in chosen) > 0)
