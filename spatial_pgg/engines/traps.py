"""Very strong selection can trap a lattice in a few mixed states. Its end is then known exactly."""

import numpy as np
from numpy.typing import NDArray

from ..model import PublicGoodsModel
from ..values.limits import NEVER

MOST_PLAYERS = 6400  # over all the states of a trap, which bounds the search

State = tuple[int, ...]


def skip_through_trap(model: PublicGoodsModel, steps: int) -> bool:
    """If the model is trapped, draw its state `steps` later from the trap's own Markov chain."""
    start, before = tuple(player.strategy for player in model.players), model.cooperators
    trap = _explore(model, start)
    if trap is None:
        _arrange(model, start)
        return False
    states, one_update = trap
    chances = np.linalg.matrix_power(one_update, steps * len(start))[0]
    chances /= chances.sum()
    _arrange(model, states[model.rng.choice(len(states), p=chances)])
    expected_change = chances @ (np.sum(states, axis=1) - before)
    model._luck += model.cooperators - before - expected_change
    return True


def _explore(
    model: PublicGoodsModel, start: State
) -> tuple[list[State], NDArray[np.float64]] | None:
    """The states within reach, and their chances; None if they are many, or one is fixation."""
    sites = len(start)
    most = max(1, min(256, MOST_PLAYERS // sites))
    states, index_of, switches = [start], {start: 0}, np.zeros((most, most))
    for index, state in enumerate(states):  # which grows as we go
        _arrange(model, state)
        if model.fixed:
            return None
        for site, player in enumerate(model.players):
            chances = player.imitation_chances().items() if player.can_change() else ()
            switch = sum(chance for member, chance in chances if member.strategy != state[site])
            if switch > NEVER:
                after = (*state[:site], 1 - state[site], *state[site + 1 :])
                if index_of.setdefault(after, len(states)) == len(states):
                    if len(states) == most:
                        return None
                    states.append(after)
                switches[index, index_of[after]] = switch / sites
    switches = switches[: len(states), : len(states)]
    return states, switches + np.diag(np.maximum(1 - switches.sum(axis=1), 0))


def _arrange(model: PublicGoodsModel, state: State) -> None:
    for player, strategy in zip(model.players, state, strict=True):
        if player.strategy != strategy:
            player.strategy = strategy
