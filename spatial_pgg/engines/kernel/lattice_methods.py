"""The methods that the fast engine's `DeathBirthSimulator` and `FermiSimulator` share.

Those classes are NamedTuples, which cannot inherit from a mixin. Each holds one run on the
lattice: `keys` packs each site's strategy and counts of cooperators, and `geometry` finds nearby
sites. run_loops.py says what the methods must do.
"""

from typing import Any

from numba import int64

from .geometry import update_keys


def clear(simulator: Any) -> None:
    for site in range(len(simulator.keys)):
        simulator.keys[site] = 0


def switch(simulator: Any, site: Any) -> int:
    """Switch the site's strategy, and return the change in the number of cooperators."""
    old_strategy = int64(simulator.keys[site] & 1)
    update_keys(simulator.geometry, simulator.keys, site, old_strategy)
    return 1 - 2 * old_strategy


def influence_correction(simulator: Any) -> float:
    """Return 0, since all sites of a lattice have the same number of neighbours."""
    return 0.0


METHODS = clear, switch, influence_correction
