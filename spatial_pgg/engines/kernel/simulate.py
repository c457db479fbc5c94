"""The front door of the kernel: many runs to their end, or one run step by step."""

import threading
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population import population_of, site_count
from ...population.starts import draw_start, given_start, has_drawn_founder, initial_share
from ..interface import Block, Outcomes, StopFlag
from . import lattice, steps
from .network import network_game

_building = threading.Lock()  # a large table should not be built by every thread at once


def simulate(block: Block, stop: StopFlag) -> Outcomes:
    sites, every = site_count(block.point), block.every
    marks = np.zeros((len(block.runs), -(-block.max_steps // every) + 1 if every else 0), np.int32)
    run = _step_by_step if block.point.network else lattice.run_to_the_end
    lengths, cooperators, drift = run(block, stop, marks)
    rows = None
    if block.following:
        rows = _rows(block.runs, lengths, cooperators, marks, every)
        rows["cooperation"] /= sites
    return Outcomes(cooperators, drift / sites, lengths, rows=rows)


def _game(point: Parameters) -> Any:
    with _building:
        return network_game(point)


def _step_by_step(block: Block, stop: StopFlag, marks: Any) -> tuple[Any, Any, Any]:
    point, runs = block.point, len(block.runs)
    given, has_founder = given_start(point), has_drawn_founder(point)
    share = initial_share(point) if given is None and not has_founder else 0.0
    start = steps.Start(np.flatnonzero([] if given is None else given), share, has_founder)
    max_steps = block.max_steps if point.w_r < 1 else 0
    schedule = steps.Schedule(site_count(point), max_steps, block.every or 0)
    ends = steps.Ends(np.zeros(runs, np.int64), np.zeros(runs, np.int64), np.zeros(runs), marks)
    stream = np.uint64(block.stream % 2**64)
    steps.run_many(_game(point), start, schedule, stream, block.runs.start, stop, ends)
    return ends.steps, ends.cooperators, ends.drift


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


class _GameSteps:
    def __init__(self, point: Parameters, strategies: NDArray[np.uint8]) -> None:
        self._game, self._sites = _game(point), len(strategies)
        start = steps.Start(np.flatnonzero(strategies), 0.0, False)
        steps.arrange(self._game, start, self._sites, np.uint64(0))

    def step(self, state: Any, cooperators: int) -> tuple[Any, int]:
        return steps.one_step(self._game, (np.uint64(state), cooperators, 0.0), self._sites)[:2]

    def strategies(self) -> NDArray[np.uint8]:
        return self._game.strategies[: self._sites].copy()


class CompiledRun:
    """One run that can be watched."""

    def __init__(self, point: Parameters, strategies: NDArray[np.integer], seed: int) -> None:
        self._point = point
        stepping = _GameSteps if point.network else lattice.LatticeSteps
        self._steps = stepping(point, strategies.astype(np.uint8).ravel())
        self.state = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self.cooperators = int(np.count_nonzero(strategies))

    @classmethod
    def at_start(cls, point: Parameters, seed: int) -> Self:
        return cls(point, draw_start(point, np.random.default_rng(seed)), seed)

    def step(self) -> None:
        if self.running:
            self.state, self.cooperators = self._steps.step(self.state, self.cooperators)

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
        return self._steps.strategies().reshape(population_of(self._point).shape)
