"""Redraws the three figures of Smith (1982) into docs/figures. Needs matplotlib.

The chains show (8.1) with its misprinted sign corrected; see docs/bundle-approximations.md.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import outlast as ol

FOLDER = Path(__file__).parent.parent / "docs" / "figures"
STYLES = [("#d55e00", "--"), ("#0072b2", "-."), ("#009e73", ":")]


def draw(name, title, system, loads, methods):
    figure, axes = plt.subplots(figsize=(6, 3.6), layout="constrained")
    axes.plot(loads, system.cdf(loads), color="black", label="exact")
    for method, (color, style) in zip(methods, STYLES, strict=False):
        axes.plot(loads, system.approx_cdf(loads, method), style, color=color, label=method)
    axes.set(title=title, xlabel="load per fibre", ylabel="probability of failure", xmargin=0)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(FOLDER / f"{name}.svg", metadata={"Date": None, "Creator": None})


# Text stays text and names are repeatable, so the files are small and change only with the curves.
plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "outlast"})
FOLDER.mkdir(exist_ok=True)
draw(
    "bundle",
    "One bundle of 40 fibres, Weibull shape 5",
    ol.Bundle(ol.Weibull(5, 1), 40),
    np.linspace(0.45, 0.78, 200),
    ["normal", "shifted-normal", "convolved"],
)
draw(
    "short-chain",
    "100 bundles of 40 fibres, Weibull shape 5",
    ol.BundleChain(ol.Weibull(5, 1), 40, 100),
    np.linspace(0.4, 0.6, 200),
    ["gumbel", "corrected-gumbel"],
)
draw(
    "long-chain",
    "100,000 bundles of 100,000 fibres, Weibull shape 10",
    ol.BundleChain(ol.Weibull(10, 1), 10**5, 10**5),
    np.linspace(0.7146, 0.7166, 200),
    ["gumbel", "corrected-gumbel"],
)
