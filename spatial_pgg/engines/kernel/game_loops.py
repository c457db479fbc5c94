"""Runs of any game, a step at a time, with mutation and the window of a level.

A game is a NamedTuple of arrays, with the four methods below and an array of `strategies`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray

from ...compiling import compiled_without_refcounts, helper, method_caller
from ..window import add_to_halves
from .primitives import STATE_INCREMENT, draw, scramble, to_uniform

Progress = tuple[Any, int, float]  # random state, cooperators, Σ (p − p₀) weighted by influence

clear = method_caller("clear")  # (game): everyone defects
switch = method_caller("switch")  # (game, site): gives the change in the number of cooperators
play = method_caller("play")  # (game, progress, updates): it may stop early once one side has won
influence_correction = method_caller(
    "influence_correction"
)  # (game): the cooperators, less what they count for by their influence

_add_to_halves = helper(add_to_halves)


class Start(NamedTuple):
    given: NDArray[np.uint8]  # the strategies; or empty, and then
    share: float = 0.0  # each site cooperates by this chance,
    has_single_cooperator: bool = False  # or one that is drawn uniformly does


class Schedule(NamedTuple):
    sites: int
    imitates: bool  # not at w_R = 1
    mutation: float
    max_steps: int
    window: int  # the last steps, over which the cooperators are summed
    every: int  # steps between the rows of a trace


class RunResults(NamedTuple):
    """An entry a run."""

    steps: NDArray[np.int64]
    cooperators: NDArray[np.int64]
    drift: NDArray[np.float64]
    halves: NDArray[np.int64]  # the sums over the earlier and the later half of the window
    trace_counts: NDArray[np.int32]  # a line a run, as `loops.Record` describes it


@compiled_without_refcounts
def set_start(game: Any, start: Start, sites: int, state: Any) -> Progress:
    clear(game)
    single_site = uint64(sites)
    if start.has_single_cooperator:
        state, single_site, _ = draw(state, sites)
    cooperators = 0
    for site in range(sites):
        state += STATE_INCREMENT
        is_given = start.given[site] > 0 if len(start.given) else uint64(site) == single_site
        if is_given or to_uniform(scramble(state)) < start.share:
            cooperators += switch(game, uint64(site))
    return state, cooperators, 0.0


@compiled_without_refcounts
def one_step(game: Any, progress: Progress, schedule: Schedule) -> Progress:
    """The updates between two mutations are geometric in number. Half of the coins switch."""
    state, cooperators, drift = progress
    sites = left = schedule.sites
    while left > 0:
        updates = left
        if schedule.mutation > 0:
            state += STATE_INCREMENT
            gap = math.log1p(-to_uniform(scramble(state))) / math.log1p(-schedule.mutation)
            updates = int64(min(gap, left))
        if schedule.imitates and 0 < cooperators < sites and updates > 0:
            state, cooperators, drift = play(game, (state, cooperators, drift), updates)
        if updates < left:
            state, site, coin = draw(state, sites)
            if coin < 0.5:
                cooperators += switch(game, site)
        left -= updates + 1
    return state, cooperators, drift


@compiled_without_refcounts
def run_many(
    game: Any,
    start: Start,
    schedule: Schedule,
    stream: Any,
    first: int,
    stop: NDArray[np.bool_],
    results: RunResults,
) -> None:
    sites, imitates, mutation, max_steps, window, every = schedule
    for run in range(len(results.steps)):
        state = scramble(stream + uint64(first + run) * STATE_INCREMENT)
        progress, steps = set_start(game, start, sites, state), 0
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
            progress = one_step(game, progress, schedule)
            steps += 1
        _add_to_halves(halves, cooperators, steps + 1, max_steps, max_steps, window)
        results.steps[run], results.cooperators[run] = steps, cooperators
        results.drift[run] = progress[2] + influence_correction(game)
