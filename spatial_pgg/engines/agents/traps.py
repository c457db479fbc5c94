"""Very strong selection can trap a lattice in a few mixed states. Its end is then known exactly."""

import numpy as np
from numpy.linalg import matrix_power
from numpy.typing import NDArray

from ...model import PublicGoodsModel
from ...values.limits import NEGLIGIBLE_CHANCE

MOST_PLAYERS = 6400  # over all the states of a trap, which bounds the search

State = tuple[int, ...]


def skip_through_trap(model: PublicGoodsModel, ahead: range, seen: range) -> list[float] | None:
    """If the model is trapped, draw its state after the steps `ahead` from the trap's own chain.

    Gives the share of cooperators at the steps `seen` on the way, or None if there is no trap.
    """
    start, before = tuple(player.strategy for player in model.players), model.cooperators
    trap = _explore(model, start)
    if trap is None:
        _arrange(model, start)
        return None
    states, one_update = trap
    chances = matrix_power(one_update, len(ahead) * len(start))[0]
    chances /= chances.sum()
    end = model.rng.choice(len(states), p=chances)
    _arrange(model, states[end])
    expected_change = chances @ (np.sum(states, axis=1) - before)
    model._luck += model.cooperators - before - expected_change
    way = _bridge(matrix_power(one_update, len(start)), end, ahead, seen, model.rng) if seen else []
    return [sum(states[index]) / len(start) for index in way]


def _bridge(
    one_step: NDArray[np.float64], end: int, ahead: range, seen: range, rng: np.random.Generator
) -> list[int]:
    """The states at the steps `seen`, given the first and the last: drawn from the end back."""
    stride = matrix_power(one_step, seen.step)
    from_start = [matrix_power(one_step, seen[0] - ahead.start)[0]]
    for _ in seen[1:]:
        from_start.append(from_start[-1] @ stride)
    way, onward = [], matrix_power(one_step, ahead.stop - seen[-1])[:, end]
    for chances in reversed(from_start):
        way.append(rng.choice(len(chances), p=chances * onward / (chances @ onward)))
        onward = stride[:, way[-1]]
    return way[::-1]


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
            if switch > NEGLIGIBLE_CHANCE:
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
