"""Build the data from which the browser draws the *board*, the picture of the lattice or network.

A state's `links` are the current links if a user's rule has changed any, and otherwise None.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ....parameters import FROZEN_NOTE
from ....population import site_count
from ....population.lattice import Lattice
from ....population.network import Network
from ....values.kinds import share_column
from ...board_images import CHANGED_LINKS_NOTE, changed_links
from ...coloring import coloring_for, legend_entries
from ...network_layout import edges_to_draw, layout_of
from .choices import SPEEDS
from .lab import Lab
from .run import Run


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


@lru_cache(maxsize=8)
def _lattice_drawing(lattice: Lattice, links: Network) -> dict[str, Any]:
    """Return where to mark the links that a rule has added or cut, and a key for the drawing."""
    added, cut = changed_links(lattice, links)
    return {
        "key": f"{lattice} {links.digest}",
        "added": added.round(4).tolist(),
        "cut": cut.round(4).tolist(),
    }


def network_drawing(lab: Lab) -> dict[str, Any]:
    """Return a network's nodes and links, or the marks for the changed links of a lattice.

    An unchanged lattice gives {}. This data is sent separately from `board_picture` because it is
    large and seldom changes.
    """
    network, links = lab.run.point.network, lab.run.frame.state.links
    if network:
        return _drawing(network, network.name, links or network)
    return _lattice_drawing(Lattice.of(lab.run.point), links) if links else {}


def board_picture(lab: Lab) -> dict[str, Any]:
    """Return the current frame for the browser: the colours, the selection and the caption.

    "interval" is the time between frames in milliseconds, or None if the run is paused.
    """
    run = lab.run
    frame = run.frame
    inspection = lab.inspection()
    view, values = lab.player_values()
    coloring = coloring_for(view, [values], run.name_slots.setdefault(view, {}), run.point.kinds)
    return {
        "size": run.point.size,
        "cells": coloring.cells_of(values).tobytes(),
        "strategies": frame.strategies.tobytes() if lab.painting else None,
        "view": view,
        "has_kinds": run.point.kinds is not None,
        "palette": coloring.palette,
        "legend": legend_entries(coloring),
        "groups": [each.group or [each.site] for each in inspection.members] if inspection else [],
        "selected": lab.selected,
        "copied": inspection.copied if inspection else None,
        "status": _status_line(run),
        "announcement": announcement(lab),
        "cursor": run.cursor,
        "frames": len(run.history),
        "interval": 1000 / SPEEDS[lab.speed].frames_a_second if lab.playing else None,
    }


def _status_line(run: Run) -> str:
    steps, updates = divmod(run.frame.updates, site_count(run.point))
    clock = f"step {steps:,}"
    if updates:
        clock += " + 1 update" if updates == 1 else f" + {updates:,} updates"
    status = f"{clock}: {run.frame.cooperation:.1%} cooperate"
    if run.frame.state.links and not run.point.network:
        status += f"; {CHANGED_LINKS_NOTE}"
    return status


def announcement(lab: Lab) -> str:
    """Return the sentence that says why the run has ended, or "" if it can go on."""
    if lab.can_change:
        return ""
    share = lab.run.frame.cooperation
    if kinds := lab.scene.point.kinds:
        for name in kinds.names:
            if lab.run.frame.state.reports[share_column(name)] == 1:
                return f"Fixation: every player is {name}."
    elif share in (0, 1):
        return f"Fixation: everyone {'cooperates' if share else 'defects'}."
    return FROZEN_NOTE if lab.scene.point.is_frozen else "The model has ended this run."
