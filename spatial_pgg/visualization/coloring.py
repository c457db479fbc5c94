"""Chooses the players' colours and the legend, for the web page and the pictures of a run.

A *view* is what the players are coloured by: "strategy", "switched", "payoff" or an agent reporter.
Numbers get a colour scale. Any other value is treated as a *name* (its text), and each name gets a
colour. The colours of each palette can be told apart with the common kinds of colour blindness.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb
from numpy.typing import NDArray

from ..values.kinds import Kinds
from .labels import COOPERATOR_COLOR, DEFECTOR_COLOR, kind_colors

Cells = NDArray[np.uint8]  # for each player, the index of its colour in a palette

SHADES = [to_hex(colormaps["viridis"](shade / 63)) for shade in range(64)]
# This is Paul Tol's "muted" palette, ordered so that the first few colours differ the most.
NAME_COLORS = (
    *("#332288", "#DDCC77", "#44AA99", "#CC6677", "#88CCEE"),
    *("#117733", "#AA4499", "#999933", "#882255"),
)
FALSE_COLOR, TRUE_COLOR = "#DDCC77", "#332288"
MISSING_COLOR = "#DDDDDD"  # for None and NaN
OTHERS_COLOR = "#444444"  # for the names that are left when the palette is used up
MAX_LABEL_LENGTH = 24

_FIXED_LEGENDS = {
    "strategy": [(DEFECTOR_COLOR, "defector"), (COOPERATOR_COLOR, "cooperator")],
    "switched": [
        ("#FBEFD5", "stayed D"),
        ("#D9EAF4", "stayed C"),
        ("#D55E00", "became D"),
        (COOPERATOR_COLOR, "became C"),
    ],
}


@dataclass(frozen=True)
class Coloring:
    """A way to turn the players' values into colours, and what its legend shows."""

    palette: list[str]
    cells_of: Callable[[NDArray[Any]], Cells]
    swatches: list[tuple[str, str]]  # the legend's single colours, each with its label
    title: str = ""  # the name of the view, or "" if the labels make it clear
    scale: tuple[float, float] | None = None  # the values at the two ends of `SHADES`


def coloring_for(
    view: str,
    frames: Sequence[NDArray[Any]],
    name_slots: dict[str, int] | None = None,
    kinds: Kinds | None = None,
) -> Coloring:
    """Return one colouring for all the `frames`, each an array of the players' values in a view.

    `name_slots` maps each name to the index of its colour, and is updated here. Pass the same dict
    for each picture of a run, so that a name keeps its colour while other names come and go.
    `kinds` are those of a user's game, for which the view "strategy" shows each player's kind.
    """
    if frames[0].dtype == np.uint8:  # Only "strategy" and "switched" have this type.
        if kinds:
            return _by_kind(view, kinds)
        legend = _FIXED_LEGENDS[view]
        return Coloring([color for color, _ in legend], lambda codes: codes, legend)
    if all(values.dtype == float for values in frames):
        return _scale(view, frames)
    return _categories(view, frames, {} if name_slots is None else name_slots)


def legend_entries(coloring: Coloring) -> list[tuple[list[str], str]]:
    """Return the legend as (colours, text) pairs, to be drawn from left to right.

    A pair has no colour for plain text, one for a swatch, and many for a scale.
    """
    entries: list[tuple[list[str], str]] = [([], f"{coloring.title}:")] if coloring.title else []
    if coloring.scale:
        low, high = number_labels(*coloring.scale)
        entries += [([], low), (SHADES, high)]
    return entries + [([color], label) for color, label in coloring.swatches]


def number_labels(low: float, high: float) -> tuple[str, str]:
    """Return the two ends of a scale as text, with enough digits to tell them apart."""
    for digits in range(3, 18):
        labels = (f"{float(f'{end:.{digits}g}') + 0.0:,.{max(digits, 6)}g}" for end in (low, high))
        low_label, high_label = labels
        if low_label != high_label:
            break
    return low_label, high_label


def _by_kind(view: str, kinds: Kinds) -> Coloring:
    """Return a game's colouring. In the view "switched", a player who stayed is pale."""
    colors = kind_colors(kinds)
    palette = [colors[name] for name in kinds.by_code]
    swatches = [(color, name) for name, color in colors.items()]
    if view == "switched":
        palette = [*map(_pale, palette), *palette]
        swatches = [(color, f"became {name}") for color, name in swatches]
        return Coloring(palette, lambda codes: codes, swatches, "pale if unchanged")
    return Coloring(palette, lambda codes: codes, swatches)


def _pale(color: str) -> str:
    red, green, blue = (0.84 + 0.16 * part for part in to_rgb(color))
    return to_hex((red, green, blue))


def _scale(view: str, frames: Sequence[NDArray[np.float64]]) -> Coloring:
    """Return a scale from the lowest to the highest finite value."""
    low = min(values.min(where=np.isfinite(values), initial=np.inf) for values in frames)
    high = max(values.max(where=np.isfinite(values), initial=-np.inf) for values in frames)
    # Payoffs that should be equal can differ through rounding, which a scale would magnify.
    has_range = high - low > 1e-12 * max(abs(low), abs(high))
    missing, infinite, minus_infinite = range(len(SHADES), len(SHADES) + 3)

    def cells_of(values: NDArray[np.float64]) -> Cells:
        is_finite = np.isfinite(values)
        cells = np.zeros(values.shape, np.uint8)
        if has_range:
            shares = (values[is_finite] - low) / (high - low)
            cells[is_finite] = np.rint(shares * (len(SHADES) - 1))
        cells[np.isnan(values)] = missing
        cells[values == np.inf] = infinite
        cells[values == -np.inf] = minus_infinite
        return cells

    palette = [*SHADES, MISSING_COLOR, "#FFFFFF", "#000000"]
    swatches = [(SHADES[0], f"{low + 0.0:,.6g}")] if low <= high and not has_range else []
    for cell, label, is_found in (
        (minus_infinite, "−∞", np.isneginf),
        (infinite, "∞", np.isposinf),
        (missing, "none", np.isnan),
    ):
        if any(is_found(values).any() for values in frames):
            swatches.append((palette[cell], label))
    scale = (float(low), float(high)) if has_range else None
    return Coloring(palette, cells_of, swatches, view, scale)


def _categories(view: str, frames: Sequence[NDArray[Any]], slots: dict[str, int]) -> Coloring:
    """Return a colouring by name. The names that find no free colour are all dark grey."""
    counts = Counter(name_of(value) for values in frames for value in values.flat)
    has_missing = counts.pop(None, 0) > 0
    names: dict[Any, int] = counts
    if names.keys() <= {"False", "True"}:
        colors = {"False": FALSE_COLOR, "True": TRUE_COLOR}
    else:
        _assign_slots(slots, names)
        colors = {name: NAME_COLORS[slots[name]] for name in sorted(names) if name in slots}
    swatches = [(color, shortened(name, MAX_LABEL_LENGTH)) for name, color in colors.items()]
    palette = [*colors.values(), OTHERS_COLOR, MISSING_COLOR]
    others, missing = len(colors), len(colors) + 1
    if left_over := len(names.keys() - colors.keys()):
        swatches.append((OTHERS_COLOR, f"{left_over:,} more"))
    if has_missing:
        swatches.append((MISSING_COLOR, "none"))
    cell_of: dict[str | None, int] = {name: cell for cell, name in enumerate(colors)}
    cell_of[None] = missing

    def cells_of(values: NDArray[Any]) -> Cells:
        cells = [cell_of.get(name_of(value), others) for value in values.flat]
        return np.array(cells, np.uint8).reshape(values.shape)

    return Coloring(palette, cells_of, swatches, view)


def _assign_slots(slots: dict[str, int], counts: dict[str, int]) -> None:
    """Add the new names in `counts` to `slots`. If not all fit, the commonest are chosen.

    When no colour is unused, a new name takes the colour of a name that no player has any longer.
    """
    new_names = sorted(counts.keys() - slots.keys(), key=lambda name: (-counts[name], name))
    vanished = [name for name in slots if name not in counts]
    room = len(NAME_COLORS) - len(slots) + len(vanished)
    for name in sorted(new_names[:room]):  # Sorting tends to give two runs the same colours.
        if len(slots) < len(NAME_COLORS):
            slots[name] = len(slots)
        else:
            slots[name] = slots.pop(vanished.pop())


def name_of(value: Any) -> str | None:
    """Return a value as the text that a legend shows, or None if the value is missing."""
    if value is None or (isinstance(value, float) and value != value):
        return None
    return value.name if isinstance(value, Enum) else str(value)


def shortened(text: str, most: int) -> str:
    """Return the text cut to `most` characters. An empty text is shown as a pair of quotes."""
    if len(text) > most:
        return text[: most - 1] + "…"
    return text or '""'
