"""The paper's rule on the lattice: the ways into `loops`."""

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
from .game_loops import Progress
from .geometry import Geometry, geometry_of, update_keys
from .keys import new_keys
from .primitives import draw, unshared_zeros


class DeathBirthGame(NamedTuple):
    """As a game of `steps`, which adds mutation and a window. Without them, `loops` is faster."""

    keys: death_birth_loops.Keys
    geometry: Geometry
    tables: WeightTables

    @classmethod
    def of(cls, point: Parameters) -> Self:
        lattice = Lattice.of(point)
        return cls(
            new_keys(lattice.sites, PACKING), geometry_of(lattice, PACKING), weight_tables(point)
        )

    clear, switch, influence_correction = (
        lattice_methods.clear,
        lattice_methods.switch,
        lattice_methods.influence_correction,
    )  # type: ignore[misc]

    @property
    def strategies(self) -> NDArray[np.integer]:
        return self.keys & 1

    def play(game: Any, progress: Progress, updates: int) -> Progress:
        keys, geometry, tables = game
        state, cooperators, drift = progress
        if not tables.needs_rescaling:
            begun = (state, 0, cooperators, drift)
            ended = death_birth_loops.draw_among_all(keys, geometry, tables, begun, updates, None)
            return ended[0], ended[2], ended[3]
        for _ in range(updates):
            state, site, uniform = draw(state, geometry.sites)
            key, chance = (
                uint64(keys[site]),
                death_birth_loops.rescaled_chance_at(keys, geometry, tables, site),
            )
            drift += chance - tables.own[uint64(4) * key + uint64(2)]
            old_strategy = int64(key & uint64(1))
            if uniform < abs(old_strategy - chance):
                update_keys(geometry, keys, site, old_strategy)
                cooperators += 1 - 2 * old_strategy
        return state, cooperators, drift


def run_to_the_end(block: Block, stop: StopFlag, trace_counts: Any) -> dict[str, NDArray[Any]]:
    """Each run's steps, final cooperators and Σ (p − p₀)."""
    keys, geometry, tables = DeathBirthGame.of(block.point)
    given, sites, runs = given_start(block.point), geometry.sites, len(block.runs)
    updates, cooperators, drift = np.zeros(runs, np.int64), np.zeros(runs, np.int64), np.zeros(runs)
    death_birth_loops.run_many(
        geometry,
        tables,
        np.zeros(0, np.uint8) if given is None else given.flatten(),
        initial_share(block.point) if given is None else 0.0,
        np.uint64(block.stream % 2**64),
        block.runs.start,
        block.max_steps * sites,
        stop,
        (block.every * sites, trace_counts) if block.every else None,
        keys,
        unshared_zeros(2 * sites, np.uint32),
        (updates, cooperators, drift),
    )
    return {"cooperators": cooperators, "drift": drift, "steps": -(-updates // sites)}


class DeathBirthSteps:
    def __init__(self, point: Parameters, strategies: NDArray[np.uint8]) -> None:
        self.game = DeathBirthGame.of(point)
        death_birth_loops.add_cooperators(self.game.keys, self.game.geometry, strategies)
        self._scratch = np.zeros(2 * len(strategies), np.uint32)

    def step(self, state: Any, cooperators: int) -> tuple[Any, int]:
        progress, limit = (np.uint64(state), 0, cooperators, 0.0), self.game.geometry.sites
        state, _, cooperators, _ = death_birth_loops.advance(
            *self.game, progress, limit, self._scratch, new_stop_flag(), None
        )
        return state, cooperators
