"""Builds the fast engine's *simulator* for a point: one run's arrays, with compiled methods.

Each update rule has a simulator for the lattice and a simulator for networks.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from ...parameters import Parameters
from ...rules import death_birth, fermi
from .death_birth import DeathBirthSimulator
from .fermi import fermi_simulator
from .network import FermiNetworkSimulator, NetworkSimulator
from .network_tables import network_simulator

# Building a simulator may compute a large table, which several threads should not do at once.
_building = threading.Lock()


class Simulators(NamedTuple):
    """One rule's function that builds its lattice simulator, and its class for networks."""

    on_lattice: Callable[[Parameters], Any]
    on_network: type[NetworkSimulator]


SIMULATORS = {
    death_birth.RULE.name: Simulators(DeathBirthSimulator.of, NetworkSimulator),
    fermi.RULE.name: Simulators(fermi_simulator, FermiNetworkSimulator),
}


def new_simulator(point: Parameters) -> Any:
    """Return the compiled simulator of the point's rule and population, with no cooperators yet."""
    simulators = SIMULATORS[point.rule]
    with _building:
        return (
            network_simulator(point, simulators.on_network)
            if point.network
            else simulators.on_lattice(point)
        )
