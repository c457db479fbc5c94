"""Runs of any game, a step at a time.

A game is a NamedTuple of arrays. Its methods are compiled where these functions are called:

    switch(game, site)                      gives the change in the number of cooperators
    play(game, progress, updates)           that many updates, or fewer if one side wins
    clear(game)                             everyone defects

Numba's cache notices edits to this file alone: after one to a game, delete `__pycache__`.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64
from numba.extending import overload
from numpy.typing import NDArray

from ...compiling import WITHIN, compiled
from .primitives import GOLDEN, draw, scramble, unit

Progress = tuple[Any, int, float]  # random state, cooperators, Σ (p − p₀) weighted by influence


def _method(name: str) -> Any:
    def call(game: Any, *arguments: Any) -> Any:
        raise NotImplementedError("for compiled code only")

    overload(call, jit_options=WITHIN, strict=False)(
        lambda game, *arguments: getattr(game.instance_class, name)
    )
    return call


switch, play, clear = _method("switch"), _method("play"), _method("clear")


class Start(NamedTuple):
    given: NDArray[np.int64]  # the sites that cooperate
    share: float  # the chance that any other does
    has_founder: bool  # one site, drawn uniformly, does


class Schedule(NamedTuple):
    sites: int
    max_steps: int
    every: int  # steps between the rows of a trace, or 0


class Ends(NamedTuple):
    """An entry a run."""

    steps: NDArray[np.int64]
    cooperators: NDArray[np.int64]
    drift: NDArray[np.float64]
    marks: NDArray[np.int32]  # a line a run, as `loops.Record` describes it


@compiled
def arrange(game: Any, start: Start, sites: int, state: Any) -> Progress:
    clear(game)
    cooperators = 0
    for site in start.given:
        cooperators += switch(game, uint64(site))
    for site in range(sites if start.share > 0 else 0):
        state += GOLDEN
        if unit(scramble(state)) < start.share:
            cooperators += switch(game, uint64(site))
    if start.has_founder:
        state, founder, _ = draw(state, sites)
        cooperators += switch(game, founder)
    return state, cooperators, 0.0


@compiled
def one_step(game: Any, progress: Progress, sites: int) -> Progress:
    return play(game, progress, sites)


@compiled
def run_many(
    game: Any,
    start: Start,
    schedule: Schedule,
    stream: Any,
    first: int,
    stop: NDArray[np.bool_],
    ends: Ends,
) -> None:
    sites, max_steps, every = schedule
    for run in range(len(ends.steps)):
        state = scramble(stream + uint64(first + run) * GOLDEN)
        progress, steps = arrange(game, start, sites, state), int64(0)
        while not stop[0]:
            if every:
                ends.marks[run, (steps + every - 1) // every] = progress[1] + 1
            if steps == max_steps or progress[1] == 0 or progress[1] == sites:
                break
            progress = one_step(game, progress, sites)
            steps += 1
        if stop[0]:
            break
        ends.steps[run], ends.cooperators[run] = steps, progress[1]
        ends.drift[run] = progress[2] + excess(game)


excess = _method("excess")
