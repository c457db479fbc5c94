"""The paper's rule on the lattice: the way into `loops`."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population import site_count
from ...population.lattice import Lattice
from ...population.starts import given_start, initial_share
from ..interface import Block, StopFlag
from . import loops
from .tables import Structure, rules_of, structure_of

_building = threading.Lock()  # a large table should not be built by every thread at once


@lru_cache(maxsize=4)
def _cached_structure(lattice: Lattice) -> Structure:
    return structure_of(lattice.neighbor_table())


def _structure(point: Parameters) -> Structure:
    with _building:
        return _cached_structure(Lattice.of(point))


def run_to_the_end(block: Block, stop: StopFlag, marks: Any) -> tuple[Any, Any, Any]:
    """Each run's steps, final cooperators and Σ (p − p₀)."""
    point, structure, sites = block.point, _structure(block.point), site_count(block.point)
    given = given_start(point)
    keys = (
        np.zeros(sites, np.uint16) if given is None else loops.keys_of(given.flatten(), structure)
    )
    updates, cooperators, drift = loops.run_many(
        structure,
        rules_of(point),
        keys,
        initial_share(point) if given is None else 0.0,
        np.uint64(block.stream % 2**64),
        block.runs.start,
        len(block.runs),
        block.max_steps * sites,
        stop,
        (block.every * sites, marks) if block.every else None,
    )
    return -(-updates // sites), cooperators, drift


class LatticeSteps:
    def __init__(self, point: Parameters, strategies: NDArray[np.uint8]) -> None:
        self._structure, self._rules = _structure(point), rules_of(point)
        self._keys = loops.keys_of(strategies, self._structure)
        self._scratch = np.zeros(2 * len(strategies), np.uint32)

    def step(self, state: Any, cooperators: int) -> tuple[Any, int]:
        state, _, cooperators, _ = loops.advance(
            self._keys,
            self._structure,
            self._rules,
            (np.uint64(state), 0, cooperators, 0.0),
            len(self._keys),
            self._scratch,
            np.zeros(1, np.bool_),
            None,
        )
        return state, cooperators

    def strategies(self) -> NDArray[np.uint8]:
        return (self._keys & 1).astype(np.uint8)
