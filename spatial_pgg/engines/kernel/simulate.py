"""The front door of the kernel: many runs to their end, or one run step by step."""

from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population import population_of, site_count
from ...population.starts import draw_start, given_start, has_drawn_founder, initial_share
from ...rules import DEATH_BIRTH
from ..interface import Block, Outcomes, StopFlag, can_go_on
from . import lattice, steps
from .games import new_game


def simulate(block: Block, stop: StopFlag) -> Outcomes:
    sites, every = site_count(block.point), block.every
    marks = np.zeros((len(block.runs), -(-block.max_steps // every) + 1 if every else 0), np.int32)
    if _is_the_papers(block.point) and block.average_over == 1:
        measured = lattice.run_to_the_end(block, stop, marks)
    else:
        measured = _step_by_step(block, stop, marks)
    measured["drift"] /= sites
    rows = None
    if block.following:
        rows = _rows(block.runs, measured["steps"], measured["cooperators"], marks, every)
        rows["cooperation"] /= sites
    return Outcomes(measured, rows=rows)


def _is_the_papers(point: Parameters) -> bool:
    return not point.network and point.update_rule is DEATH_BIRTH and not point.mutation


def _schedule(point: Parameters, *length: int) -> steps.Schedule:
    return steps.Schedule(site_count(point), point.w_r < 1, point.mutation, *length)


def _step_by_step(block: Block, stop: StopFlag, marks: Any) -> dict[str, NDArray[Any]]:
    point, runs = block.point, len(block.runs)
    if (given := given_start(point)) is not None:
        start = steps.Start(given.flatten())
    elif has_drawn_founder(point):
        start = steps.Start(np.zeros(0, np.uint8), has_founder=True)
    else:
        start = steps.Start(np.zeros(0, np.uint8), initial_share(point))
    schedule = _schedule(point, block.max_steps, block.average_over, block.every or 0)
    lengths, cooperators = np.zeros((2, runs), np.int64)
    ends = steps.Ends(lengths, cooperators, np.zeros(runs), np.zeros((runs, 2), np.int64), marks)
    stream = np.uint64(block.stream % 2**64)
    steps.run_many(new_game(point), start, schedule, stream, block.runs.start, stop, ends)
    return {
        "cooperators": ends.cooperators,
        "drift": ends.drift,
        "steps": ends.steps,
        "earlier_half": ends.halves[:, 0],
        "later_half": ends.halves[:, 1],
    }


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
        self.game, self._schedule = new_game(point), _schedule(point)
        steps.arrange(self.game, steps.Start(strategies), len(strategies), np.uint64(0))

    def step(self, state: Any, cooperators: int) -> tuple[Any, int]:
        return steps.one_step(self.game, (np.uint64(state), cooperators, 0.0), self._schedule)[:2]


class CompiledStepper:
    """One run that can be watched."""

    links = None  # the compiled rules never change any

    def __init__(self, point: Parameters, strategies: NDArray[np.integer], seed: int) -> None:
        self._point = point
        stepping = lattice.LatticeSteps if _is_the_papers(point) else _GameSteps
        self._steps = stepping(point, strategies.astype(np.uint8).ravel())
        self.state = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self.cooperators, self._step_count = int(np.count_nonzero(strategies)), 0

    @classmethod
    def at_start(cls, point: Parameters, seed: int) -> Self:
        return cls(point, draw_start(point, np.random.default_rng(seed)), seed)

    def step(self) -> None:
        self._step_count += 1
        if self.running:
            self.state, self.cooperators = self._steps.step(self.state, self.cooperators)

    def reports(self) -> dict[str, Any]:
        return {"cooperation": self.cooperation}

    def doubts(self) -> set[str]:
        return set()

    def last_steps(self) -> tuple[int, int]:
        return self._step_count, self._step_count

    @property
    def running(self) -> bool:
        return can_go_on(self._point, self.cooperation)

    @property
    def cooperation(self) -> float:
        return self.cooperators / site_count(self._point)

    @property
    def strategies(self) -> NDArray[np.uint8]:
        population = population_of(self._point)
        return (
            self._steps.game.strategies[: population.sites]
            .astype(np.uint8)
            .reshape(population.shape)
        )
