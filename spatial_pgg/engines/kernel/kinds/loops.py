"""The compiled loops that start a run of a user's game, step it, and measure it."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from ....compiling import compiled_without_refcounts, helper
from ...window import add_to_halves
from ..primitives import STATE_INCREMENT, draw, scramble, to_uniform, updates_before_mutation
from ..run_loops import Schedule
from .arenas import CODE, become, clear, code_at, influence
from .rules import play

_add_to_halves = helper(add_to_halves)


class Start(NamedTuple):
    """How a run's first codes are chosen. The first field that is set decides."""

    has_single_cooperator: bool  # whether one site, drawn uniformly, gets the code 1
    given: NDArray[np.uint8]  # each site's code, or an empty array
    bounds: NDArray[np.float64]  # for each code but the last, the chance of that code or a lower


class RunResults(NamedTuple):
    """The arrays that `run_many` fills, each indexed first by the run."""

    steps: NDArray[np.int64]
    drift: NDArray[np.float64]
    counts: NDArray[np.int64]  # [run, code]: the sites with that code at the end
    halves: NDArray[np.int64]  # [run, code, half]: those counts, summed over a half of the window
    traced: NDArray[np.int32]  # [run, row, code]: the counts in each row of a time series


@compiled_without_refcounts
def set_start(arena: Any, start: Start, state: Any) -> Any:
    """Give every site its first code, and return the new random state."""
    clear(arena)
    if start.has_single_cooperator:
        state, site, _ = draw(state, len(arena.cells))
        become(arena, site, uint64(1))
        return state
    for site in range(len(arena.cells)):
        code = uint64(0)
        if len(start.given):
            code = uint64(start.given[site])
        else:
            state += STATE_INCREMENT
            uniform = to_uniform(scramble(state))
            for bound in start.bounds:
                code += uint64(uniform >= bound)
        if code:
            become(arena, uint64(site), code)
    return state


@compiled_without_refcounts
def one_step(rule: Any, strategies: Any, schedule: Schedule, state: Any) -> tuple[Any, float]:
    """Make as many updates as there are sites, and return the new random state and their drift.

    Cooperators that mutation adds count as drift, so that luck still has a mean of zero.
    """
    arena, drift, left = rule.arena, 0.0, schedule.sites
    while left > 0:
        state, updates = updates_before_mutation(state, schedule.mutation, left)
        if schedule.imitates and updates > 0:
            state, added = play(rule, state, updates)
            drift += added
        if updates < left:
            state, site, uniform = draw(state, schedule.sites)
            code = uint64(uniform * len(strategies))
            drift += (strategies[code] - strategies[code_at(arena, site)]) * influence(arena, site)
            become(arena, site, code)
        left -= updates + 1
    return state, drift


@helper
def _count_codes(cells: NDArray[np.uint8], counts: NDArray[np.int64]) -> bool:
    """Count the sites with each code, and return whether there are several codes."""
    counts[0] = len(cells)
    present = 0
    for code in range(1, len(counts)):
        count = np.int32(0)  # Narrow integers let one vector instruction handle more sites.
        for site in range(len(cells)):
            count = np.int32(count + (np.uint8(cells[site] & CODE) == np.uint8(code)))
        counts[code] = count
        counts[0] -= count
        present += int(count > 0)
    return present + (counts[0] > 0) > 1


@compiled_without_refcounts
def run_many(
    rule: Any,
    strategies: NDArray[np.float64],
    start: Start,
    schedule: Schedule,
    stream: Any,
    first: int,
    stop: NDArray[np.bool_],
    results: RunResults,
) -> None:
    """Make whole runs, and fill `results`.

    The runs' indices start at `first`, and each run is seeded by `stream` and its index.
    `strategies` holds 1 for each code whose kind cooperates.
    """
    sites, imitates, mutation, max_steps, window, every = schedule
    arena = rule.arena
    for run in range(len(results.steps)):
        state = set_start(arena, start, scramble(stream + uint64(first + run) * STATE_INCREMENT))
        counts, steps, drift = results.counts[run], 0, 0.0
        while True:
            if stop[0]:
                return
            is_mixed = _count_codes(arena.cells, counts)
            is_over = steps == max_steps or not (mutation > 0 or (imitates and is_mixed))
            last_step = max_steps if is_over else steps  # A run that ends keeps its last state.
            for code, count in enumerate(counts):
                _add_to_halves(
                    results.halves[run, code], count, steps, last_step, max_steps, window
                )
                if every:
                    results.traced[run, (steps + every - 1) // every, code] = count
            if is_over:
                break
            state, added = one_step(rule, strategies, schedule, state)
            drift += added
            steps += 1
        # The drift was weighted by influence, but the result is a plain count of cooperators, so
        # add the difference between the two counts.
        for site in range(sites):
            drift += strategies[code_at(arena, site)] * (1 - influence(arena, uint64(site)))
        results.steps[run], results.drift[run] = steps, drift
