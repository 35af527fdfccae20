"""The option --plot, and the file that it writes."""

import argparse
from pathlib import Path

from outlast._cli.option_types import add_option
from outlast._core.plot import require_matplotlib
from outlast._lib.atomic import atomic_write
from outlast._lib.errors import collected_warnings
from outlast._report.blocks import Picture

_ENDINGS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def add(parser: argparse.ArgumentParser, subject: str) -> None:
    add_option(parser, "--plot FILE", f"draw {subject} (PNG, SVG or PDF)")


def check_ready(path: str) -> None:
    """Before the work, which may be long."""
    if Path(path).suffix.lower() not in _ENDINGS:
        raise ValueError(f"--plot must end in one of {', '.join(_ENDINGS)}, got {path!r}")
    if not Path(path).parent.is_dir():
        raise ValueError(f"--plot must be in a folder that exists, got {path!r}")
    require_matplotlib()


def save(path: str, draw: Picture) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    with collected_warnings():  # a picture shows three digits
        draw(figure)
    with atomic_write(path) as stream:
        figure.savefig(stream, format=Path(path).suffix[1:].lower(), dpi=150)
