"""Draws the README's picture into docs/figures. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import outlast as ol

pump = ol.Weibull(shape=2.2, scale=12_000)
hours = np.linspace(200, 24_000, 120)

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "outlast"})
figure, axes = plt.subplots(figsize=(6.4, 3), layout="constrained")
for life, label, color, style in (
    (pump, "exact", "#0072b2", "-"),
    (ol.Exponential(pump.mean()), "if exponential lives are assumed", "#d55e00", "--"),
):
    system = ol.ColdStandby(life, operating=4, spares=6)
    axes.semilogy(hours, system.cdf(hours), style, color=color, label=label)
axes.set(xlabel="hours", ylabel="risk of having run out", xlim=(0, 24_000), ylim=(1e-18, 2))
axes.set_title("Four wearing pumps with six spares")
axes.grid(alpha=0.3)
axes.legend(loc="lower right")
target = Path(__file__).parent.parent / "docs" / "figures" / "risk.svg"
figure.savefig(target, metadata={"Date": None, "Creator": None})
