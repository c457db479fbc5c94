"""The fast engine's entry points for the paper's death–birth rule on the lattice.

A *simulator* holds one run's arrays and tables. A site's *key* packs the counts that determine its
payoff (see keys.py). The *drift* is the change in the number of cooperators that is due to
selection, summed over the updates.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population.lattice import Lattice
from ...population.starts import given_start, initial_share
from ..interface import Block, StopFlag, new_stop_flag
from . import death_birth_loops, lattice_methods
from .death_birth_tables import PACKING, WeightTables, weight_tables
from .geometry import Geometry, geometry_of, update_keys
from .keys import new_keys
from .primitives import draw, unshared_zeros
from .run_loops import Progress


class DeathBirthSimulator(NamedTuple):
    """The keys and tables of one run under the death–birth rule.

    For runs with mutation or an average over the last steps, run_loops.py calls this class's
    methods. Any other run goes straight to death_birth_loops.py, which is faster.
    """

    keys: death_birth_loops.Keys
    geometry: Geometry
    tables: WeightTables

    @classmethod
    def of(cls, point: Parameters) -> Self:
        """Return the point's simulator, with no cooperators yet."""
        lattice = Lattice.of(point)
        keys = new_keys(lattice.sites, PACKING)
        return cls(keys, geometry_of(lattice, PACKING), weight_tables(point))

    # This is one statement because mypy would mistake separate assignments for fields.
    clear, switch, influence_correction = lattice_methods.METHODS  # type: ignore[misc]

    @property
    def strategies(self) -> NDArray[np.integer]:
        return self.keys & 1

    def play(simulator: Any, progress: Progress, updates: int) -> Progress:
        keys, geometry, tables = simulator
        state, cooperators, drift = progress
        if not tables.needs_rescaling:
            ended = death_birth_loops.draw_among_all(
                keys, geometry, tables, (state, 0, cooperators, drift), updates, None
            )
            return ended[0], ended[2], ended[3]  # without the count of updates
        for _ in range(updates):
            state, site, uniform = draw(state, geometry.sites)
            key = uint64(keys[site])
            chance = death_birth_loops.rescaled_chance_at(keys, geometry, tables, site)
            drift += chance - tables.own[uint64(4) * key + uint64(2)]
            old_strategy = int64(key & uint64(1))
            if uniform < abs(old_strategy - chance):
                update_keys(geometry, keys, site, old_strategy)
                cooperators += 1 - 2 * old_strategy
        return state, cooperators, drift


def run_to_the_end(block: Block, stop: StopFlag, trace_counts: Any) -> dict[str, NDArray[Any]]:
    """Make the block's runs, and return each run's final cooperators, drift and steps.

    If a time series is wanted, also fill `trace_counts` as simulate.py describes.
    """
    keys, geometry, tables = DeathBirthSimulator.of(block.point)
    sites, runs = geometry.sites, len(block.runs)
    given = given_start(block.point)
    updates = np.zeros(runs, np.int64)
    cooperators = np.zeros(runs, np.int64)
    drift = np.zeros(runs)
    death_birth_loops.run_many(
        geometry,
        tables,
        given=np.zeros(0, np.uint8) if given is None else given.flatten(),
        share=initial_share(block.point) if given is None else 0.0,
        stream=np.uint64(block.stream % 2**64),
        first=block.runs.start,
        limit=block.max_steps * sites,
        stop=stop,
        traces=(block.every * sites, trace_counts) if block.every else None,
        keys=keys,
        scratch=unshared_zeros(2 * sites, np.uint32),
        results=(updates, cooperators, drift),
    )
    steps = -(-updates // sites)  # rounded up
    return {"cooperators": cooperators, "drift": drift, "steps": steps}


class DeathBirthSteps:
    """One run of the death–birth rule on the lattice, without mutation, made a step at a time."""

    def __init__(self, point: Parameters, strategies: NDArray[np.uint8]) -> None:
        self.simulator = DeathBirthSimulator.of(point)
        death_birth_loops.add_cooperators(self.simulator.keys, self.simulator.geometry, strategies)
        self._scratch = np.zeros(2 * len(strategies), np.uint32)

    def step(self, state: Any, cooperators: int) -> tuple[Any, int]:
        """Make one step, and return the new random state and number of cooperators."""
        progress = (np.uint64(state), 0, cooperators, 0.0)
        limit = self.simulator.geometry.sites
        state, _, cooperators, _ = death_birth_loops.advance(
            *self.simulator, progress, limit, self._scratch, new_stop_flag(), None
        )
        return state, cooperators
