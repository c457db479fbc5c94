"""Add a panel's legend, which names its curves, or a figure's key, which explains its marks."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

_LINES_PER_INCH = 5
_ROOM_FOR_TITLE_AND_KEY = 1.8  # inches


def add_legend(axes: Axes, second_column: Sequence[Any] = ()) -> None:
    """Add a legend of the labelled curves. `second_column` has an extra entry per curve."""
    curve_handles, _ = axes.get_legend_handles_labels()
    handles = [*curve_handles, *second_column]
    if handles:
        columns = 2 if curve_handles and second_column else 1
        style: Any = {"fontsize": 8, "framealpha": 1, "edgecolor": "0.85", "columnspacing": 1}
        axes.legend(handles=handles, ncols=columns, **style)


def add_side_legend(figure: Figure, handles: Sequence[Any]) -> None:
    """Add a legend to the right of the panels, and enlarge the figure to make room for it."""
    lines = sum(handle.get_label().count("\n") + 1.5 for handle in handles)
    columns = math.ceil(lines / (_LINES_PER_INCH * figure.get_figheight()))
    options: Any = {"fontsize": 9, "frameon": False}
    legend = figure.legend(handles=handles, loc="outside right center", ncols=columns, **options)
    width, height = (pixels / figure.dpi for pixels in legend.get_window_extent().size)
    figure.set_figwidth(figure.get_figwidth() + width)
    figure.set_figheight(max(figure.get_figheight(), height + _ROOM_FOR_TITLE_AND_KEY))


def add_key_entries(
    figure: Figure, entries: list[tuple[bool, str, dict[str, Any]]], patches: Sequence[Patch] = ()
) -> None:
    """Add a key below the figure that explains its markers and lines.

    Each entry holds whether the figure uses the mark, the mark's meaning, and its Matplotlib style.
    Entries for unused marks are left out. The labelled `patches` come first.
    """
    plain: dict[str, Any] = {"color": "0.25", "linewidth": 1}
    lines = [
        Line2D([], [], label=text, **plain | style) for is_used, text, style in entries if is_used
    ]
    options: Any = {"ncols": 6, "fontsize": 8, "frameon": False, "columnspacing": 1}
    if handles := [*patches, *lines]:
        figure.legend(handles=handles, loc="outside lower center", **options)
