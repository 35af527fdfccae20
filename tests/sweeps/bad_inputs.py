"""Random bad input. A case yields calls, which must answer or refuse in a plain way."""

import contextlib
import io
import math
import shlex
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl

import outlast as ol
from outlast._cli.main import main
from outlast._text import parse_distribution

EXAMPLES = Path(__file__).parents[2] / "examples"
WEAR = ol.Weibull(2, 1)
NUMBERS = [0, -1, 1, 2, 0.5, 1e-320, 1e-300, 1e300, 1.7e308, 10**18, 10**400, math.inf, math.nan]
JUNK = [*NUMBERS, None, True, "", "3", b"x", 1j, [], [[1, 2], [3]], [1, None], {}, object(), len]
JUNK += [np.array([]), np.ones((2, 2)), np.float32(2), ol.Fixed(0), ol.Never(), [WEAR, 1]]


class Attempt(NamedTuple):
    what: str
    call: Callable[[], object]
    must_refuse: bool = False


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


DISTRIBUTIONS = [
    (ol.Weibull, {"shape": 2, "scale": 1, "shift": 0}),
    (ol.Gamma, {"shape": 2, "scale": 1, "shift": 0}),
    (ol.Lognormal, {"mu": 0, "sigma": 1, "shift": 0}),
    (ol.Fixed, {"value": 1}),
    (ol.Mixture, {"components": [WEAR, WEAR], "weights": [0.5, 0.5]}),
    (ol.Series, {"parts": [WEAR]}),
    (ol.WeakestLink, {"part": WEAR, "count": 2}),
    (ol.HotStandby, {"life": WEAR, "operating": 2, "spares": 1}),
    (ol.ColdStandby, {"life": WEAR, "operating": 2, "spares": 1, "ages": None, "switch": 1}),
    (ol.Bundle, {"strength": WEAR, "fibers": 5}),
    (ol.BundleChain, {"strength": WEAR, "fibers": 5, "links": 3}),
    (ol.RepairablePair, {"life": WEAR, "repair": 0.1, "inspection": 1, "maintenance": 0.01}),
]
PARTS = [ol.Part("a", WEAR, cost=1, lead_time=1)]
STORE = {"life": WEAR, "operating": 2, "lead_time": 1, "order_quantity": 1}
CALLS = [
    (lambda **keywords: ol.Stock(**keywords).mean_wait, STORE | {"spares": 3}),
    (ol.stock_needed, STORE | {"fill_rate": 0.9}),
    (ol.stock_needed, STORE | {"availability": 0.9}),
    (ol.optimize_stock, {"parts": PARTS, "backorders": 0.1}),
    (ol.optimize_stock, {"parts": PARTS, "fill_rate": 0.9}),
    (ol.stock_frontier, {"parts": PARTS, "budget": 3}),
    (ol.spares_needed, {"life": WEAR, "mission": 1, "risk": 0.1, "ages": "steady"}),
    (ol.spares_needed, {"life": WEAR, "operating": 2, "mission": 1, "risk": 0.1, "ages": None}),
    (ol.best_inspection, {"life": WEAR, "repair": 0.1, "maintenance": 0.01, "strategy": "rigid"}),
    (
        ol.best_inspection,
        {"life": WEAR, "repair": 0.1, "maintenance": 0.01, "repair_cost": 5, "downtime_cost": 9},
    ),
    (ol.best_replacement, {"life": WEAR, "planned_cost": 1, "failure_cost": 5, "policy": "block"}),
    (ol.replacement_cost, {"life": WEAR, "interval": 1, "planned_cost": 1, "failure_cost": 5}),
    (ol.optimize_kit, {"parts": PARTS, "mission": 1, "budget": 3}),
    (ol.kit_frontier, {"parts": PARTS, "mission": 1, "budget": 3}),
    (ol.Part, {"name": "a", "life": WEAR, "operating": 1, "cost": 1, "lead_time": 1}),
    (ol.partitions, {"total": 5, "max_parts": 2}),
    (ol.fit, {"data": [1, 2, 4], "family": "weibull", "shape": None}),
    (ol.LifeData, {"times": [1, 2], "failed": None, "counts": None, "entry": None, "upper": None}),
    (ol.evaluate_catalog, {"table": {"life": [WEAR], "mission": 1, "spares": 1}, "workers": 1}),
    (ol.as_distribution, {"obj": WEAR}),
    (ol.load_table, {"path": "missing"}),
    (ol.read_life_data, {"path": EXAMPLES / "failures.csv", "time": None, "sheet": None}),
    (ol.RenewalProcess(WEAR).count, {"t": 1}),
    (ol.RenewalProcess(WEAR).var, {"t": 1}),
    (
        partial(ol.standby_cdf_from_moments, method="skew-corrected"),
        {"t": 1, "mean": 1, "var": 1, "third_central": 2, "operating": 2, "spares": 3},
    ),
]
METHODS = ["cdf", "logsf", "pdf", "hazard", "ppf", "isf", "moment", "interval", "rvs"]


def spoiled(rng, keywords):
    return keywords | {
        pick(rng, list(keywords)): pick(rng, JUNK if rng.random() < 0.5 else NUMBERS)
    }


def arguments(rng):
    function, keywords = pick(rng, CALLS)
    keywords = spoiled(rng, keywords)
    yield Attempt(f"{function} {keywords}", partial(function, **keywords))
    maker, good = pick(rng, DISTRIBUTIONS)
    odd, method, junk = spoiled(rng, good), pick(rng, METHODS), pick(rng, JUNK)
    yield Attempt(
        f"{maker(**good)}.{method}({junk!r})", partial(getattr(maker(**good), method), junk)
    )

    def use():
        distribution = maker(**odd)
        assert 0 <= distribution.sf(0.7) <= 1
        assert distribution.median() >= 0
        assert distribution.mean() >= 0
        assert distribution.rvs(random_state=0) >= 0
        assert 0 <= distribution.tabulate().cdf(0.7) <= 1

    yield Attempt(f"{maker.__name__} {odd}", use)


def command(words):
    with (
        contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())),
        contextlib.redirect_stderr(io.StringIO()) as err,
    ):
        status = main(words)
    assert status in (0, 1, 2)
    assert status != 2 or err.getvalue().count("outlast: error: ") == 1
    assert "encountered in" not in err.getvalue()


LINES = [
    "standby --life Weibull(2,1) --operating 2 --spares 3 --at 1 --ages 0.5 --switch 0.9",
    "spares --life Gamma(2,1) --operating 2 --mission 3 --reliability 0.9",
    "pair --life Weibull(2,1) --repair 0.1 --maintenance 0.01 --inspection 1 --mission 3",
    "replace --life Weibull(2,1) --planned-cost 1 --failure-cost 5 --interval 2 --policy age",
    "bundle --strength Weibull(5,1) --fibers 9 --links 2 --load 0.4 --gauge-length 2 --length 1",
    f"kit {shlex.quote(str(EXAMPLES / 'parts.csv'))} --mission 8760 --budget 900",
    f"fit {shlex.quote(str(EXAMPLES / 'failures.csv'))} --family weibull --shape 2",
]
WORDS = ["0", "-1", "1e-320", "1e300", "1e18", "9" * 400, "nan", "inf", "", "0.5", "é", "--json"]
WORDS += ["Fixed(0)", "Fixed(1)", "Never()", "Weibull(1e-9,1)", "Weibull(1e9,1)", "[]"]
WORDS += ["Lognormal(0,99)", "Exponential(1e-320)", "Gamma(2,1e308)", "Weibull(2,1,shift=1e300)"]


def commands(rng):
    words = shlex.split(pick(rng, LINES))
    values = [i for i, word in enumerate(words) if i and not word.startswith("--")]
    words[pick(rng, values)] = pick(rng, WORDS)
    yield Attempt(shlex.join(words), partial(command, words))


def mutated(rng, content, inserts):
    for _ in range(rng.integers(1, 5)):
        start = rng.integers(len(content) + 1)
        other = rng.integers(len(content) + 1)
        insert = pick(rng, [pick(rng, inserts), content[other : other + 20], content[:0]])
        content = content[:start] + insert + content[start + pick(rng, [0, 0, 1, 3, 30]) :]
    return content


TEXT = "Mixture([ColdStandby(Weibull(2.2, 1e4), spares=2), Series([Fixed(3)])], weights=[.5, .5])"
SYNTAX = [*"()[]{},=*-+.'\"\\\0\n#@:~_é\ud800", "**", "1if ", "lambda:", "(" * 300, "-" * 9000]
SYNTAX += ["9" * 5000, "1e999", "1j", "None", "__import__('os')", "f'{", "0x", "Bundle(", "not "]


def texts(rng):
    for _ in range(30):
        text = mutated(rng, TEXT, SYNTAX)
        yield Attempt(ascii(text), partial(parse_distribution, "life", text))


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ("time", "status"), (3, "F"), (5, "S"), (9, "F"):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


BYTES = [*(bytes([c]) for c in b"\0\r\n\t,;\"'|#+-.e \xff\xc3"), b"\xef\xbb\xbf", b"\xff\xfe"]
BYTES += [
    b"nan",
    b"1e999",
    b"9" * 5000,
    b"," * 3000,
    b"x" * 200_000,
    b"PK\3\4",
    b"=1+1",
    b"sep=;\n",
]
READERS = {"failures": [], "parts": ["--mission", "1", "--budget", "1"], "catalog": []}


def files(rng):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for name, verb in zip(READERS, ("fit", "kit", "catalog"), strict=True):
            content = mutated(rng, (EXAMPLES / f"{name}.csv").read_bytes(), BYTES)
            path.write_bytes(content)
            words = [verb, str(path), *READERS[name]]
            yield Attempt(f"{verb} {content[:2000]}", partial(command, words))
        path.write_bytes(mutated(rng, workbook(), BYTES))
        yield Attempt("a damaged workbook", partial(ol.read_life_data, path))


PAST_A_LIMIT = [
    "Stock(WEAR, lead_time=1e9, spares=3).risk",
    "Stock(WEAR, operating=10**9 + 1, lead_time=1e-9, spares=3)",
    "Stock(WEAR, lead_time=1, spares=10**16)",
    "stock_needed(WEAR, lead_time=1, risk=1e-61)",
    "optimize_stock([Part('a', WEAR, cost=1, lead_time=1e9)], budget=5)",
    "ColdStandby(WEAR, operating=10**9 + 1, spares=1).sf(1)",
    "ColdStandby(WEAR, spares=200_001).mean()",
    "ColdStandby([Fixed(1), WEAR], spares=5000, switch=0.9).sf(1)",
    "ColdStandby(WEAR, operating=500, spares=500).sf_by_partitions(1)",
    "spares_needed(WEAR, operating=10**6, mission=9, risk=0.1)",
    "spares_needed(WEAR, mission=1e9, risk=0.1)",
    "RenewalProcess(WEAR).count(1e9).cdf(3)",
    "RenewalProcess(Lognormal(0, 9)).mean(1e300)",
    "next(partitions(10**19))",
    "HotStandby(WEAR, operating=10**10, spares=1).sf(1)",
    "Bundle(WEAR, 10**8 + 1).cdf(0.4)",
    "Bundle(WEAR, 10**13).rvs()",
    "Bundle(Series([Weibull(5, 1), Fixed(0.6)]), 10**7).mean()",
    "RepairablePair(WEAR, 1e-6).rvs()",
    "best_replacement(WEAR, planned_cost=1e-300, failure_cost=1)",
    "Gamma(1e11, 1).cdf(1e11)",
    "WEAR.moment(1001)",
    "Bundle(Exponential(1e-320), 9).mean()",
    "WEAR.rvs(10**18)",
    "Gamma(1e-320, 1).median()",
    "optimize_kit([Part('a', WEAR, cost=1)], mission=1e9, reliability=0.9)",
]


def past_a_limit(line):
    return Attempt(line, partial(eval, line, vars(ol) | {"WEAR": WEAR}), must_refuse=True)


def limits(rng):
    yield past_a_limit(pick(rng, PAST_A_LIMIT))


KINDS = [arguments, commands, texts, files, limits]
