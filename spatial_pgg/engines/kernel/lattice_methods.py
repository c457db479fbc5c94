"""The methods that both lattice games share. A NamedTuple cannot inherit them from a mixin.

Each takes a game that has `keys` and a `geometry`. game_loops.py says what the methods must do.
"""

from typing import Any

from numba import int64

from .geometry import update_keys


def clear(game: Any) -> None:
    for site in range(len(game.keys)):
        game.keys[site] = 0


def switch(game: Any, site: Any) -> int:
    """Switch the site's strategy, and return the change in the number of cooperators."""
    old_strategy = int64(game.keys[site] & 1)
    update_keys(game.geometry, game.keys, site, old_strategy)
    return 1 - 2 * old_strategy


def influence_correction(game: Any) -> float:
    """Return 0, since all sites of a lattice have the same influence."""
    return 0.0


METHODS = clear, switch, influence_correction
