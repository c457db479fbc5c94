"""Build the data from which the browser draws the board, which shows the lattice or network."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ....parameters import FROZEN_NOTE
from ....population import site_count
from ....population.network import Network
from ...labels import COOPERATOR_COLOR, DEFECTOR_COLOR
from ...network_layout import edges_to_draw, layout_of
from .choices import SPEEDS
from .lab import Lab
from .run import Run

_PAYOFF_SHADES = [to_hex(colormaps["viridis"](shade / 63)) for shade in range(64)]
# For each choice in the View menu, this gives the label of each colour, in the palette's order.
_LEGENDS = {
    "strategy": {DEFECTOR_COLOR: "defector", COOPERATOR_COLOR: "cooperator"},
    "switched": {
        "#FBEFD5": "stayed D",
        "#D9EAF4": "stayed C",
        "#D55E00": "became D",
        COOPERATOR_COLOR: "became C",
    },
}


@lru_cache(maxsize=8)
def _drawing(network: Network, name: str, links: Network) -> dict[str, Any]:
    """Return the nodes' positions and radii, the edges, and a key that identifies the drawing.

    `name` is an argument so that it is part of the cache's key.
    """
    places, radii, _ = layout_of(network)
    edges, wrapped = edges_to_draw(network, links)
    return {
        "key": f"{network.digest} {name} {links.digest}",
        "nodes": np.column_stack([places, radii]).round(4).tolist(),
        "edges": list(map(list, edges)),
        "wrapped": wrapped,
    }


def network_drawing(lab: Lab) -> dict[str, Any]:
    """Return the network's layout with its current links, or {} on the lattice.

    It is sent separately from `board_picture` because it is large and seldom changes.
    """
    network, links = lab.run.point.network, lab.run.frame.state.links
    return _drawing(network, network.name, links or network) if network else {}


def board_picture(lab: Lab) -> dict[str, Any]:
    """Return the current frame for the browser: the colours, the selection and the caption.

    "interval" is the time between frames in milliseconds, or None if the run is paused.
    """
    run = lab.run
    frame = run.frame
    inspection = lab.inspection()
    cells, palette, legend = _coloring(lab)
    return {
        "size": run.point.size,
        "cells": cells.astype(np.uint8).tobytes(),
        "strategies": frame.strategies.tobytes() if lab.painting else None,
        "palette": palette,
        "legend": legend,
        "groups": [each.group or [each.site] for each in inspection.members] if inspection else [],
        "selected": lab.selected,
        "copied": inspection.copied if inspection else None,
        "status": _status_line(run),
        "announcement": announcement(lab),
        "cursor": run.cursor,
        "frames": len(run.history),
        "interval": 1000 / SPEEDS[lab.speed].frames_a_second if lab.playing else None,
    }


def _coloring(lab: Lab) -> tuple[Any, list[str], list[list[str]]]:
    """Return a palette index for each site, the palette, and the legend of the chosen view."""
    payoffs = lab.payoffs() if lab.view == "payoff" else None
    if payoffs is not None:
        low, high = payoffs.min(), payoffs.max()
        cells = np.rint((payoffs - low) / (high - low or 1) * (len(_PAYOFF_SHADES) - 1))
        legend = [[_PAYOFF_SHADES[0], f"payoff {low:.3g}"], [_PAYOFF_SHADES[-1], f"{high:.3g}"]]
        return cells, _PAYOFF_SHADES, legend
    frame = lab.run.frame
    cells = frame.strategies
    if lab.view == "switched":
        cells = np.where(frame.strategies != frame.before, cells + 2, cells)
    labels = _LEGENDS.get(lab.view, _LEGENDS["strategy"])
    return cells, list(labels), [[color, label] for color, label in labels.items()]


def _status_line(run: Run) -> str:
    steps, updates = divmod(run.frame.updates, site_count(run.point))
    clock = f"step {steps:,}"
    if updates:
        clock += " + 1 update" if updates == 1 else f" + {updates:,} updates"
    status = f"{clock}: {run.frame.cooperation:.1%} cooperate"
    if run.frame.state.links and not run.point.network:
        status += "; links that your rule has changed are not drawn"
    return status


def announcement(lab: Lab) -> str:
    """Return the sentence that says why the run has ended, or "" if it can go on."""
    if lab.run.can_change:
        return ""
    share = lab.run.frame.cooperation
    if share in (0, 1):
        return f"Fixation: everyone {'cooperates' if share else 'defects'}."
    return FROZEN_NOTE if lab.scene.point.is_frozen else "The model has ended this run."
