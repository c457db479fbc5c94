"""The front door of the kernel: many runs to their end, or one lattice step by step."""

import threading
from functools import lru_cache
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population.lattice import Lattice, site_count
from ...population.starts import draw_start, initial_share, start_chances
from ..interface import Block, Outcomes, StopFlag
from . import loops
from .tables import Structure, rules_of, structure_of

_building = threading.Lock()  # a large table should not be built by every thread at once


@lru_cache(maxsize=4)
def _cached_structure(lattice: Lattice) -> Structure:
    return structure_of(lattice.neighbor_table())


def _structure(point: Parameters) -> Structure:
    with _building:
        return _cached_structure(Lattice.of(point))


def simulate(block: Block, stop: StopFlag) -> Outcomes:
    point, runs = block.point, block.runs
    structure, sites = _structure(point), site_count(point)
    chances = start_chances(point).ravel()
    given = chances == 1
    every, records = block.following.every if block.following else None, None
    if every is not None:
        records = every * sites, np.zeros((len(runs), -(-block.max_steps // every) + 1), np.int32)
    updates, cooperators, drift = loops.run_many(
        structure,
        rules_of(point),
        loops.keys_of(given.view(np.uint8), structure),
        0.0 if given.any() else initial_share(point),
        np.uint64(block.stream % 2**64),
        runs.start,
        len(runs),
        block.max_steps * sites,
        stop,
        records,
    )
    steps, rows = -(-updates // sites), None
    if block.following:
        marks = records[1] if records else None
        rows = _rows(runs, steps, cooperators, marks, every)
        rows["cooperation"] /= sites
    return Outcomes(cooperators, drift / sites, steps, rows=rows)


def _rows(runs: range, steps: Any, final: Any, marks: Any, every: int | None) -> pd.DataFrame:
    """`marks` has a line a run, as `loops.Record` describes it."""
    if every is None:
        return pd.DataFrame({"run": runs, "step": steps, "cooperation": final})
    lengths = -(-steps // every) + 1
    run = np.repeat(np.arange(len(runs)), lengths)
    row = np.arange(len(run)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    noted = pd.Series(marks[run, row])
    return pd.DataFrame(
        {
            "run": runs.start + run,
            "step": np.minimum(row * every, steps[run]),
            "cooperation": noted.where(noted > 0).ffill() - 1,
        }
    )


class CompiledLattice:
    """One run that can be watched."""

    def __init__(self, point: Parameters, strategies: NDArray[np.integer], seed: int) -> None:
        self._point, self._structure, self._rules = point, _structure(point), rules_of(point)
        self._keys = loops.keys_of(strategies.astype(np.uint8).ravel(), self._structure)
        self._scratch = np.zeros(2 * site_count(point), np.uint32)
        self.state = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self.cooperators = int(np.count_nonzero(strategies))
        self.steps = 0

    @classmethod
    def at_start(cls, point: Parameters, seed: int) -> Self:
        return cls(point, draw_start(point, np.random.default_rng(seed)), seed)

    def step(self) -> None:
        self.state, _, self.cooperators, _ = loops.advance(
            self._keys,
            self._structure,
            self._rules,
            (np.uint64(self.state), 0, self.cooperators, 0.0),
            site_count(self._point),
            self._scratch,
            np.zeros(1, np.bool_),
            None,
        )
        self.steps += 1

    def reports(self) -> dict[str, Any]:
        return {"cooperation": self.cooperation}

    def doubts(self) -> set[str]:
        return set()

    @property
    def running(self) -> bool:
        return 0 < self.cooperators < site_count(self._point) and self._point.w_r < 1

    @property
    def cooperation(self) -> float:
        return self.cooperators / site_count(self._point)

    @property
    def strategies(self) -> NDArray[np.uint8]:
        return (self._keys & 1).astype(np.uint8).reshape(Lattice.of(self._point).shape)
