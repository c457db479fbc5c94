"""Makes a block of whole runs, all at one point, on the fast engine. See also stepper.py.

For a *trace* (each run's time series), the compiled loops fill `trace_counts[run, row]`, where
`row` counts the rows of that run's trace. An entry is the number of cooperators plus one. An entry
that is left at 0 means that the number has not changed since the previous row.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population import site_count
from ...population.starts import given_start, has_random_single_cooperator, initial_share
from ...rules import DEATH_BIRTH
from ..interface import Block, Outcomes, StopFlag
from . import death_birth, run_loops
from .simulators import new_simulator


def simulate(block: Block, stop: StopFlag) -> Outcomes:
    """Make the block's runs, and return their outcomes."""
    sites, every = site_count(block.point), block.every
    max_rows = row_count(block.max_steps, every) if every else 0
    trace_counts = np.zeros((len(block.runs), max_rows), np.int32)
    if is_the_papers_model(block.point) and block.average_over == 1:
        measured = death_birth.run_to_the_end(block, stop, trace_counts)
    else:
        measured = _step_by_step(block, stop, trace_counts)
    measured["drift"] /= sites
    rows = None
    if block.trace_request:
        rows = _rows(block.runs, measured["steps"], measured["cooperators"], trace_counts, every)
        rows["cooperation"] /= sites
    return Outcomes(measured, rows=rows)


def is_the_papers_model(point: Parameters) -> bool:
    """Return whether the point has the paper's lattice and rule, and no mutation.

    That case has its own, faster loops in death_birth_loops.py.
    """
    return not point.network and point.update_rule is DEATH_BIRTH and not point.mutation


def schedule_of(
    point: Parameters, max_steps: int = 1, window: int = 1, every: int = 0
) -> run_loops.Schedule:
    imitates = point.w_r < 1
    return run_loops.Schedule(site_count(point), imitates, point.mutation, max_steps, window, every)


def _step_by_step(block: Block, stop: StopFlag, trace_counts: Any) -> dict[str, NDArray[Any]]:
    """Make the block's runs with the general loops of run_loops.py, and return the results."""
    point, runs = block.point, len(block.runs)
    if (given := given_start(point)) is not None:
        start = run_loops.Start(given.flatten())
    elif has_random_single_cooperator(point):
        start = run_loops.Start(np.zeros(0, np.uint8), has_single_cooperator=True)
    else:
        start = run_loops.Start(np.zeros(0, np.uint8), initial_share(point))
    schedule = schedule_of(point, block.max_steps, block.average_over, block.every or 0)
    results = run_loops.RunResults(
        steps=np.zeros(runs, np.int64),
        cooperators=np.zeros(runs, np.int64),
        drift=np.zeros(runs),
        halves=np.zeros((runs, 2), np.int64),
        trace_counts=trace_counts,
    )
    stream = np.uint64(block.stream % 2**64)
    run_loops.run_many(
        new_simulator(point), start, schedule, stream, block.runs.start, stop, results
    )
    return {
        "cooperators": results.cooperators,
        "drift": results.drift,
        "steps": results.steps,
        "earlier_half": results.halves[:, 0],
        "later_half": results.halves[:, 1],
    }


def row_count(steps: Any, every: int) -> Any:
    """Return the number of rows for the start, each `every`-th step and the end."""
    return -(-steps // every) + 1


def traced_rows(steps: Any, every: int) -> tuple[Any, Any, Any]:
    """Return, for each row of a trace, its run, its place among that run's rows, and its step.

    `steps` holds each run's length.
    """
    lengths = row_count(steps, every)
    run = np.repeat(np.arange(len(steps)), lengths)
    row = np.arange(len(run)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return run, row, np.minimum(row * every, steps[run])


def _rows(
    runs: range, steps: Any, final: Any, trace_counts: Any, every: int | None
) -> pd.DataFrame:
    """Return the rows of a trace, with the number of cooperators in the column `cooperation`.

    `steps` and `final` hold each run's length and its last number of cooperators.
    """
    if every is None:
        return pd.DataFrame({"run": runs, "step": steps, "cooperation": final})
    run, row, step = traced_rows(steps, every)
    written = pd.Series(trace_counts[run, row])
    return pd.DataFrame(
        {
            "run": runs.start + run,
            "step": step,
            "cooperation": written.where(written > 0).ffill() - 1,
        }
    )


class SimulatorSteps:
    """One run of any rule on any population, made a step at a time by run_loops.py."""

    def __init__(self, point: Parameters, strategies: NDArray[np.uint8]) -> None:
        self.simulator = new_simulator(point)
        self._schedule = schedule_of(point)
        run_loops.set_start(
            self.simulator, run_loops.Start(strategies), len(strategies), np.uint64(0)
        )

    def step(self, state: Any, cooperators: int) -> tuple[Any, int]:
        """Make one step, and return the new random state and number of cooperators."""
        progress = (np.uint64(state), cooperators, 0.0)
        state, cooperators, _ = run_loops.one_step(self.simulator, progress, self._schedule)
        return state, cooperators
