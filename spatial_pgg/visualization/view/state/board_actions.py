"""Select and paint players on the board, which is the drawing of the lattice or network."""

from collections.abc import Iterable

import numpy as np

from ....population import Site
from .actions import action
from .lab import Lab


@action
def select(lab: Lab, site: Site | None) -> None:
    """Select the player at `site`, so that the page explains it.

    The selection is cleared instead if that player is already selected, or `site` has no player.
    """
    if site and site != lab.selected and _is_on_board(lab, site):
        lab.selected = site
    else:
        lab.selected = None


@action
def move_selection(lab: Lab, down: int, right: int) -> None:
    """Move the selection for an arrow key. If nobody is selected, select the middle player."""
    shape = lab.run.frame.strategies.shape
    if lab.selected is None:
        lab.selected = tuple(side // 2 for side in shape)
    else:
        # On a network, an arrow key moves to the next or the previous node.
        offset = (down, right) if len(shape) == 2 else (down + right,)
        lab.selected = tuple((np.add(lab.selected, offset) % shape).tolist())


@action
def paint(lab: Lab, sites: Iterable[Site], strategy: int, new_stroke: bool = True) -> None:
    """Pause the run, and give `strategy` to the players at `sites`.

    In a game they get the brush's kind instead. `new_stroke` is false if these sites continue a
    drag of the pointer.
    """
    lab.playing = False
    if lab.lesson_progress:
        lab.lesson_progress.note_alteration(lab.run)
    on_board = (site for site in sites if _is_on_board(lab, site))
    kinds = lab.scene.point.kinds
    lab.run.paint(on_board, kinds.code(brush_of(lab)) if kinds else int(bool(strategy)), new_stroke)


def brush_of(lab: Lab) -> str:
    """Return the kind to paint: the chosen one, or the game's first kind if the game lacks it."""
    kinds = lab.scene.point.kinds
    assert kinds is not None
    return lab.brush if lab.brush in kinds.names else kinds.names[0]


def _is_on_board(lab: Lab, site: Site) -> bool:
    """Return whether the site exists. The size may have changed since the browser sent a click."""
    shape = lab.run.frame.strategies.shape
    if len(site) != len(shape):
        return False
    return all(0 <= index < side for index, side in zip(site, shape, strict=True))
