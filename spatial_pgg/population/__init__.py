"""The structure of the population (a lattice or a network), and its starting strategies.

A *site* is one player's place. A *point* is one set of parameter values.
"""

from typing import Any, TypeAlias

from ..parameters import Parameters
from .lattice import Lattice
from .network import Network

Population: TypeAlias = Lattice | Network
Site: TypeAlias = Any  # (row, column) on a lattice, and the node's own name on a network


def population_of(point: Parameters) -> Population:
    """Return the point's network, or its lattice if it has none."""
    return point.network or Lattice.of(point)


def site_count(point: Parameters) -> int:
    return population_of(point).sites
