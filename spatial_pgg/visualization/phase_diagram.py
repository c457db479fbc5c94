"""Draw a game's phase diagram: which kinds survive, over two parameters.

An *outcome* is a value of the table's column `survivors`, such as "C+D". A *region* is a connected
set of cells with the same outcome.
"""

import itertools
import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter
from numpy.typing import NDArray

from ..experiments.statistics.survivors import SEPARATOR, TIE
from ..values.kinds import Kinds
from .curves import incomplete_key_entry, is_incomplete
from .heat_map import MAX_TICKS
from .labels import kind_colors
from .legends import add_key_entries, add_side_legend
from .panels import add_title, new_panel_figure
from .region_labels import label_regions
from .scales import cell_edges, set_up_axis
from .survivor_wording import CLEAR_AGREEMENT, meaning_of_doubt, meaning_of_survivors
from .swept import fills_grid, is_numeric

# These are for outcomes with several kinds. The first four serve a game of three kinds.
_MIXTURE_COLORS = (
    *("#F3E6B3", "#BFE6F5", "#D98880", "#B9A7DC", "#BBCC33", "#FFCCDD"),
    *("#CCEECC", "#B08968", "#D9D9D9", "#8090E0", "#EE7744"),
)
_INK = "0.15"
INCOMPLETE_STYLE: dict[str, Any] = {
    "marker": "o",
    "markersize": 3,
    "markeredgewidth": 0.6,
    "markerfacecolor": "white",
    "color": _INK,
    "linestyle": "",
}


class _Doubt(NamedTuple):
    """A range of `agreement` that is marked with hatching."""

    above: float
    at_most: float
    amount: str
    hatch: str

    def applies(self, agreement: Any) -> Any:
        return (self.above < agreement) & (agreement <= self.at_most)


_DOUBTS = (
    _Doubt(0.5, CLEAR_AGREEMENT - 1e-12, f"under {CLEAR_AGREEMENT:.0%}", "////"),
    _Doubt(0, 0.5, "50% or less", "xxxx"),
)


class _Grid(NamedTuple):
    """The outcome in each cell of a panel, with a row for each y, and the cells' edges."""

    outcomes: NDArray[Any]
    x_edges: NDArray[np.float64]
    y_edges: NDArray[np.float64]


def phase_diagram(table: pd.DataFrame, kinds: Kinds, x: str, y: str, panels: list[str]) -> Figure:
    """Return the titled phase diagram over the parameters `x` and `y`, split by `panels`.

    A panel whose points do not form a grid gets coloured dots instead of regions.
    """
    colors = outcome_colors(kinds, set(table.survivors.dropna()))
    figure, parts = new_panel_figure(table, panels)
    grids = {}
    for axes, part in parts:
        points = pd.DataFrame(
            {
                "x": set_up_axis(axes, part, x),
                "y": set_up_axis(axes, part, y, "y"),
                "outcome": part.survivors,
                "agreement": part.agreement,
                "is_incomplete": is_incomplete(part),
            }
        ).drop_duplicates(["x", "y"])
        if fills_grid(part, x, y):
            grids[axes] = _draw_regions(axes, points, colors)
            for axis, name, values in ((axes.xaxis, x, points.x), (axes.yaxis, y, points.y)):
                if is_numeric(part, name):
                    _mark_tried_values(axis, np.unique(values))
        else:
            _draw_dots(axes, points.dropna(subset="outcome"), colors)
        incomplete = points[points.is_incomplete]
        axes.plot(incomplete.x, incomplete.y, zorder=4, **INCOMPLETE_STYLE)
    has_gaps = any(pd.isna(grid.outcomes).any() for grid in grids.values())
    _add_legends(figure, table, colors, has_gaps)
    add_title(figure, table, meaning_of_survivors(table, kinds))
    figure.draw_without_rendering()  # This lays the figure out, so that labels can be fitted.
    for axes, grid in grids.items():
        label_regions(axes, *grid, colors)
    return figure


def outcome_colors(kinds: Kinds, outcomes: set[str]) -> dict[str, Any]:
    """Return a colour for each outcome, in the order of a legend.

    A kind that survives alone has a lighter shade of its own colour. With up to four kinds, each
    mixture also has the same colour in every figure. A tie has the mean of its outcomes' colours.
    """
    colors: dict[str, Any] = {name: _lighter(color) for name, color in kind_colors(kinds).items()}
    mixtures = [
        SEPARATOR.join(names)
        for count in range(2, len(kinds) + 1)
        for names in itertools.combinations(kinds.names, count)
    ]
    if len(mixtures) > len(_MIXTURE_COLORS):
        needed = {name for outcome in outcomes for name in outcome.split(TIE)}
        mixtures = [name for name in mixtures if name in needed]
    spare = colormaps["turbo"](np.linspace(0.1, 0.9, max(0, len(mixtures) - len(_MIXTURE_COLORS))))
    colors.update(zip(mixtures, [*_MIXTURE_COLORS, *map(to_rgb, spare)], strict=False))
    for tie in sorted(name for name in outcomes if TIE in name):
        colors[tie] = tuple(np.mean([to_rgb(colors[name]) for name in tie.split(TIE)], axis=0))
    return {name: color for name, color in colors.items() if name in outcomes}


def _lighter(color: str) -> tuple[float, ...]:
    """Return the colour mixed with enough white for black text and hatching to show on it."""
    parts = to_rgb(color)
    white = 0.25 if max(parts) > 0.5 else 0.5
    return tuple(white + (1 - white) * part for part in parts)


def _draw_regions(axes: Axes, points: pd.DataFrame, colors: dict[str, Any]) -> _Grid:
    """Draw a cell around each point, with hatching where it is in doubt, and the borders."""
    outcomes = points.pivot(index="y", columns="x", values="outcome")
    agreement = points.pivot(index="y", columns="x", values="agreement").to_numpy()
    xs, ys = cell_edges(axes.xaxis, outcomes.columns), cell_edges(axes.yaxis, outcomes.index)
    # A cell without a result gets the code -1, and the first colour.
    codes = pd.Index(list(colors)).get_indexer(outcomes.to_numpy().ravel()).reshape(outcomes.shape)
    palette = ListedColormap(["white", *colors.values()])
    axes.pcolormesh(xs, ys, codes, cmap=palette, vmin=-1.5, vmax=len(colors) - 0.5, rasterized=True)
    for doubt in _DOUBTS:
        boxes = [
            [(xs[j], ys[i]), (xs[j + 1], ys[i]), (xs[j + 1], ys[i + 1]), (xs[j], ys[i + 1])]
            for i, j in np.argwhere(doubt.applies(agreement))
        ]
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": _INK, "linewidth": 0}
        axes.add_collection(PolyCollection(boxes, hatch=doubt.hatch, **style), autolim=False)
    vertical = [
        [(xs[j + 1], ys[i]), (xs[j + 1], ys[i + 1])] for i, j in np.argwhere(np.diff(codes))
    ]
    horizontal = [
        [(xs[j], ys[i + 1]), (xs[j + 1], ys[i + 1])] for i, j in np.argwhere(np.diff(codes, axis=0))
    ]
    borders = LineCollection(
        vertical + horizontal, colors=_INK, linewidths=0.9, capstyle="projecting"
    )
    axes.add_collection(borders, autolim=False)
    axes.set(xlim=xs[[0, -1]], ylim=ys[[0, -1]])
    return _Grid(outcomes.to_numpy(object), xs, ys)


def _mark_tried_values(axis: Any, values: NDArray[np.float64]) -> None:
    """Put a tick at each value that was tried, to show how finely the borders are known."""
    if len(values) <= MAX_TICKS:
        axis.set_ticks(values, [f"{value:.4g}" for value in values])
    axis.set_ticks(values, minor=True)
    axis.set_minor_formatter(NullFormatter())


def _draw_dots(axes: Axes, points: pd.DataFrame, colors: dict[str, Any]) -> None:
    style: dict[str, Any] = {"s": 70, "edgecolors": _INK, "linewidths": 0.5}
    axes.scatter(points.x, points.y, facecolors=[colors[name] for name in points.outcome], **style)
    for doubt in _DOUBTS:
        rows = points[doubt.applies(points.agreement)]
        axes.scatter(rows.x, rows.y, facecolors="none", hatch=doubt.hatch, **style)


def _add_legends(
    figure: Figure, table: pd.DataFrame, colors: dict[str, Any], has_gaps: bool
) -> None:
    """Add a legend of the outcomes, since small regions have no label, and a key to the marks."""

    def swatch(label: str, color: Any = "white", hatch: str | None = None) -> Patch:
        return Patch(label=label, facecolor=color, hatch=hatch, edgecolor=_INK, linewidth=0.5)

    swatches = [swatch(_wrapped(name), color) for name, color in colors.items()]
    if has_gaps or not swatches:
        swatches.append(swatch("no result"))
    add_side_legend(figure, swatches)
    hatches = [
        swatch(meaning_of_doubt(table, doubt.amount), hatch=doubt.hatch)
        for doubt in _DOUBTS
        if doubt.applies(table.agreement).any()
    ]
    is_used, meaning, _ = incomplete_key_entry(table)
    add_key_entries(figure, [(is_used, meaning, INCOMPLETE_STYLE)], hatches)


def _wrapped(outcome: str) -> str:
    """Return a long outcome in several lines, broken between its kinds."""
    return textwrap.fill(outcome.replace(SEPARATOR, f" {SEPARATOR}"), 30).replace(" ", "")
