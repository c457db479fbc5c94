"""The methods that the games on the lattice share. Each has `keys` and a `geometry`."""

from typing import Any

from numba import int64

from .geometry import update_keys


def clear(game: Any) -> None:
    for site in range(len(game.keys)):
        game.keys[site] = 0


def switch(game: Any, site: Any) -> int:
    old_strategy = int64(game.keys[site] & 1)
    update_keys(game.geometry, game.keys, site, old_strategy)
    return 1 - 2 * old_strategy


def influence_correction(game: Any) -> float:
    """All sites have the same influence."""
    return 0.0
