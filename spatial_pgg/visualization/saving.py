"""Create and save Matplotlib figures.

The figures are made without pyplot, so they need no screen and share no global state.
"""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from ..files.output import atomic_write


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: Path, dpi: int = 200) -> None:
    # Journals ask for TrueType fonts in a PDF, not Matplotlib's default of Type 3.
    with atomic_write(path) as draft, matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(draft, dpi=dpi)
