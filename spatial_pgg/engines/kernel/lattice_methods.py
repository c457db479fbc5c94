"""The methods that the games on the lattice share. Each has `keys` and a `geometry`."""

from typing import Any

from numba import int64

from .geometry import spread


def clear(game: Any) -> None:
    for site in range(len(game.keys)):
        game.keys[site] = 0


def switch(game: Any, site: Any) -> int:
    former = int64(game.keys[site] & 1)
    spread(game.geometry, game.keys, site, former)
    return 1 - 2 * former


def excess(game: Any) -> float:
    """All sites have the same influence."""
    return 0.0
