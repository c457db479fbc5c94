"""The methods that the fast engine's `DeathBirthGame` and `FermiGame` share.

Those classes are NamedTuples, which cannot inherit from a mixin. Each `game` holds one run on the
lattice: `keys` packs each site's strategy and counts of cooperators, and `geometry` finds nearby
sites. game_loops.py says what the methods must do.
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
    """Return 0, since all sites of a lattice have the same number of neighbours."""
    return 0.0


METHODS = clear, switch, influence_correction
