"""Who neighbours whom, and who cooperates at the start."""

from typing import Any, TypeAlias

from ..parameters import Parameters
from .lattice import Lattice
from .network import Network

Population: TypeAlias = Lattice | Network
Site: TypeAlias = Any  # (row, column) on a lattice, and the node's own name on a network


def population_of(point: Parameters) -> Population:
    return point.network or Lattice.of(point)


def site_count(point: Parameters) -> int:
    return population_of(point).sites
