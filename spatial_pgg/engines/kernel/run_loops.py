"""The fast engine's general loops, for any rule, with mutation and averaging over a window.

A *simulator* is a NamedTuple that holds one run's arrays under one rule. It has `strategies` and
the four methods below. The *window* is the last steps of a run, over which its cooperators are
averaged (see ../window.py). The *drift* is the change in the number of cooperators that is due to
selection, summed over the updates.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from ...compiling import compiled_without_refcounts, helper, method_caller
from ..window import add_to_halves
from .primitives import STATE_INCREMENT, draw, scramble, to_uniform, updates_before_mutation

Progress = tuple[Any, int, float]  # random state, cooperators, drift

# clear(simulator) makes every player a defector.
clear = method_caller("clear")
# switch(simulator, site) switches the site's strategy, and returns the change in cooperators.
switch = method_caller("switch")
# play(simulator, progress, updates) makes that many updates, and returns the new progress. It may
# stop early at fixation.
play = method_caller("play")
# On a network, the drift is the expected change in a weighted count, in which each cooperator
# counts as its degree / the mean degree. influence_correction(simulator) returns the plain count
# minus the weighted count, which is 0 at fixation. `run_many` adds this correction to the drift.
influence_correction = method_caller("influence_correction")

_add_to_halves = helper(add_to_halves)


class Start(NamedTuple):
    """How a run's first strategies are chosen. Set only one of the three options."""

    given: NDArray[np.uint8]  # each site's strategy, or an empty array for a random start
    share: float = 0.0  # the chance that each site cooperates
    has_single_cooperator: bool = False  # whether just one site, drawn uniformly, cooperates


class Schedule(NamedTuple):
    """The settings of a run that do not depend on its simulator."""

    sites: int
    imitates: bool  # false at w_R = 1, where players copy only themselves
    mutation: float
    max_steps: int
    window: int  # the number of last steps over which the cooperators are summed
    every: int  # the steps between the rows of a time series, or 0 for no such rows


class RunResults(NamedTuple):
    """The arrays that `run_many` fills, each indexed first by the run."""

    steps: NDArray[np.int64]
    cooperators: NDArray[np.int64]
    drift: NDArray[np.float64]
    halves: NDArray[np.int64]  # the sums over the earlier and the later half of the window
    trace_counts: NDArray[np.int32]  # described in simulate.py


@compiled_without_refcounts
def set_start(simulator: Any, start: Start, sites: int, state: Any) -> Progress:
    """Give the simulator its first strategies, and return the run's progress at its start."""
    clear(simulator)
    single_site = uint64(sites)
    if start.has_single_cooperator:
        state, single_site, _ = draw(state, sites)
    cooperators = 0
    for site in range(sites):
        state += STATE_INCREMENT
        is_given = start.given[site] > 0 if len(start.given) else uint64(site) == single_site
        if is_given or to_uniform(scramble(state)) < start.share:
            cooperators += switch(simulator, uint64(site))
    return state, cooperators, 0.0


@compiled_without_refcounts
def one_step(simulator: Any, progress: Progress, schedule: Schedule) -> Progress:
    """Make one step, which is as many updates as there are sites, and return the new progress.

    A mutating player picks its strategy by a fair coin, so it switches half of the time.
    """
    state, cooperators, drift = progress
    sites = left = schedule.sites
    while left > 0:
        state, updates = updates_before_mutation(state, schedule.mutation, left)
        if schedule.imitates and 0 < cooperators < sites and updates > 0:
            state, cooperators, drift = play(simulator, (state, cooperators, drift), updates)
        if updates < left:
            state, site, coin = draw(state, sites)
            if coin < 0.5:
                cooperators += switch(simulator, site)
        left -= updates + 1
    return state, cooperators, drift


@compiled_without_refcounts
def run_many(
    simulator: Any,
    start: Start,
    schedule: Schedule,
    stream: Any,
    first: int,
    stop: NDArray[np.bool_],
    results: RunResults,
) -> None:
    """Make whole runs, and fill `results`.

    The runs' indices start at `first`, and each run is seeded by `stream` and its index.
    """
    sites, imitates, mutation, max_steps, window, every = schedule
    for run in range(len(results.steps)):
        state = scramble(stream + uint64(first + run) * STATE_INCREMENT)
        progress, steps = set_start(simulator, start, sites, state), 0
        halves = results.halves[run]
        while True:
            if stop[0]:
                return
            cooperators = progress[1]
            if every:
                results.trace_counts[run, (steps + every - 1) // every] = cooperators + 1
            _add_to_halves(halves, cooperators, steps, steps, max_steps, window)
            if steps == max_steps or not (mutation > 0 or (imitates and 0 < cooperators < sites)):
                break
            progress = one_step(simulator, progress, schedule)
            steps += 1
        _add_to_halves(halves, cooperators, steps + 1, max_steps, max_steps, window)
        results.steps[run], results.cooperators[run] = steps, cooperators
        results.drift[run] = progress[2] + influence_correction(simulator)
