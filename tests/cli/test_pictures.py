"""Pictures carry their units, show the answer, and keep to the range that matters."""

import shlex
from pathlib import Path

import pytest

from outlast._cli.main import _parse

Figure = pytest.importorskip("matplotlib.figure").Figure
pytestmark = pytest.mark.filterwarnings("ignore:the availability")
LIFE = "--life 'Weibull(2.2, 12000)' --unit hours"
SPARES = f"spares {LIFE} --operating 4 --mission"
STOCK = f"stock {LIFE} --operating 20 --lead-time"


@pytest.fixture
def draw(monkeypatch):
    """Gives the last axes of a command's picture."""
    monkeypatch.chdir(Path(__file__).parents[2] / "examples")

    def axes(line):
        options, figure = _parse(shlex.split(f"{line} --plot a.png")), Figure()
        options.run(options).picture(figure)
        return figure.axes[-1]

    return axes


@pytest.mark.parametrize(
    ("line", "text", "marker"),
    [
        (f"standby {LIFE} --spares 6 --at 1000", "time (hours)", "o"),
        (f"standby {LIFE} --spares 6 --at 1e9", "1e+09 hours", ">"),
        ("standby --life 'Fixed(5)' --spares 1 --at 9", "time", "o"),
        (f"{SPARES} 8760 --risk 1e-3", "5 spares: 0.00094", "o"),
        (f"{SPARES} 1 --risk 1e-3", "0 spares", "o"),
        ("spares --life 'Fixed(5)' --mission 51 --risk 1e-3", "10 spares: 0", "v"),
        (f"{STOCK} 2000 --fill-rate 99%", "2000 hours", "o"),
        (f"{STOCK} 2000 --availability 0.9999", "target: 0.0001", "o"),
        (f"{STOCK} 2000 --spares 0", "0 spares: 1", "o"),
        (f"{STOCK} 2000 --spares 1e9", "1,000,000,000 spares", ">"),
        (f"{STOCK} 0 --fill-rate 99%", "1 spare: 0", "v"),
        ("stock store.csv --budget 20000", "cost (€)", "o"),
        ("stock store.csv --budget 0", "backorders", "o"),
        ("kit parts.csv --mission 8760 --budget 300", "reliability", "o"),
        ("kit parts.csv --mission 8760 --budget 1e7", "< 1e-60", "v"),
        (f"pair {LIFE} --repair 90 --maintenance 4", "mean time to failure (hours)", "o"),
        (f"pair {LIFE} --repair 90 --maintenance 4 --downtime-cost 9", "cost per hour", "o"),
        (f"pair {LIFE} --repair 9 --maintenance 4 --repair-cost 9", "Cost", "o"),
        ("bundle --strength 'Weibull(5, 1)' --fibers 40 --load 0.3 --unit GPa", "(GPa)", "o"),
        ("fit strengths.csv", "strength (GPa)", "o"),
    ],
)
def test_the_answer_is_marked_within_the_axes(draw, line, text, marker):
    ax = draw(line)
    labels = [ax.get_title(), ax.get_xlabel(), ax.get_ylabel(), *ax.get_legend_handles_labels()[1]]
    assert text in "\n".join(labels)
    x, y = next(line for line in ax.lines if line.get_marker() == marker).get_xydata()[0]
    assert ax.get_xlim()[0] <= x <= ax.get_xlim()[1]
    assert ax.get_ylim()[0] <= y <= ax.get_ylim()[1]


def test_the_range_is_that_of_the_question(draw):
    assert draw(f"standby {LIFE} --spares 1 --at 1e9").get_xlim()[1] < 1e5
    assert 1e-7 < draw(f"{SPARES} 8760 --risk 1e-3").get_ylim()[0] < 1e-5
    assert draw(f"{STOCK} 2000 --spares 1e9").get_xlim()[1] < 100
    low, high = draw(f"spares {LIFE} --operating 4000 --mission 87600 --risk 1e-9").get_xlim()
    assert 31_000 < low < 31_972 < high < 32_200
