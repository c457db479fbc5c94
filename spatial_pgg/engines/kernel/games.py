"""Builds the fast engine's *game* for a point: one run's arrays, with compiled methods.

Each update rule has a game for the lattice and a game for networks.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from ...parameters import Parameters
from ...rules import death_birth, fermi
from .death_birth import DeathBirthGame
from .fermi import fermi_game
from .network import FermiNetworkGame, NetworkGame, network_game

# Building a game may compute a large lookup table, which several threads should not do at once.
_building = threading.Lock()


class Games(NamedTuple):
    """One rule's function that builds its lattice game, and the class of its network game."""

    on_lattice: Callable[[Parameters], Any]
    on_network: type[NetworkGame]


GAMES = {
    death_birth.RULE.name: Games(DeathBirthGame.of, NetworkGame),
    fermi.RULE.name: Games(fermi_game, FermiNetworkGame),
}


def new_game(point: Parameters) -> Any:
    """Return the compiled game of the point's rule and population, with no cooperators yet."""
    games = GAMES[point.rule]
    with _building:
        return network_game(point, games.on_network) if point.network else games.on_lattice(point)
