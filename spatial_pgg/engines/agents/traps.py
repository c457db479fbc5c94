"""Skips to the end of a Mesa run that very strong selection has trapped.

A *trap* is a small set of states, each with both strategies, that the run has no real chance of
leaving. Such a run would use up all its steps. The trap is itself a small Markov chain, so the
run's last state can be drawn directly from a power of that chain's matrix.
"""

import numpy as np
from numpy.linalg import matrix_power
from numpy.typing import NDArray

from ...model import PublicGoodsModel
from ...values.limits import NEGLIGIBLE_CHANCE

MAX_SEARCHED_PLAYERS = 6400  # A search gives up when states found × players would exceed this.

State = tuple[int, ...]  # each player's strategy


def skip_through_trap(model: PublicGoodsModel, skipped: range, traced: range) -> list[float] | None:
    """If the model is in a trap, put it in a state drawn for the end of the `skipped` steps.

    Return the share of cooperators at each of the `traced` steps on the way. If there is no trap,
    return None and leave the strategies as they were.
    """
    start = tuple(player.strategy for player in model.players)
    before = model.cooperators
    trap = _find_trap(model, start)
    if trap is None:
        _set_state(model, start)
        return None
    states, one_update = trap
    chances = matrix_power(one_update, len(skipped) * len(start))[0]
    chances /= chances.sum()
    end = model.rng.choice(len(states), p=chances)
    _set_state(model, states[end])
    expected_change = chances @ (np.sum(states, axis=1) - before)
    # `_luck` sums the cooperators gained by chance, beyond the expected change (docs/estimates.md).
    model._luck += model.cooperators - before - expected_change
    if not traced:
        return []
    one_step = matrix_power(one_update, len(start))
    path = _draw_path(one_step, end, skipped, traced, model.rng)
    return [sum(states[index]) / len(start) for index in path]


def _draw_path(
    one_step: NDArray[np.float64], end: int, skipped: range, traced: range, rng: np.random.Generator
) -> list[int]:
    """Draw the state at each `traced` step, for a run from state 0 to state `end`.

    States are indices into `one_step`, the transition matrix for one step. They are drawn from the
    last to the first, each conditional on the state after it.
    """
    stride = matrix_power(one_step, traced.step)
    from_start = [matrix_power(one_step, traced[0] - skipped.start)[0]]
    for _ in traced[1:]:
        from_start.append(from_start[-1] @ stride)
    path = []
    to_later_state = matrix_power(one_step, skipped.stop - traced[-1])[:, end]
    for chances in reversed(from_start):
        given_later_state = chances * to_later_state / (chances @ to_later_state)
        path.append(rng.choice(len(chances), p=given_later_state))
        to_later_state = stride[:, path[-1]]
    return path[::-1]


def _find_trap(
    model: PublicGoodsModel, start: State
) -> tuple[list[State], NDArray[np.float64]] | None:
    """Return the states that `start` can lead to, and their transition matrix for one update.

    Return None if there are too many such states, or if in one of them all players have the same
    strategy. The search changes the model's strategies.
    """
    sites = len(start)
    max_states = max(1, min(256, MAX_SEARCHED_PLAYERS // sites))
    states = [start]
    index_of = {start: 0}
    switches = np.zeros((max_states, max_states))
    for index, state in enumerate(states):  # The list grows during the loop.
        _set_state(model, state)
        if model.fixed:
            return None
        for site, player in enumerate(model.players):
            chances = player.imitation_chances().items() if player.can_change() else ()
            switch = sum(chance for member, chance in chances if member.strategy != state[site])
            if switch > NEGLIGIBLE_CHANCE:
                after = (*state[:site], 1 - state[site], *state[site + 1 :])
                if after not in index_of:
                    if len(states) == max_states:
                        return None
                    index_of[after] = len(states)
                    states.append(after)
                switches[index, index_of[after]] = switch / sites
    switches = switches[: len(states), : len(states)]
    return states, switches + np.diag(np.maximum(1 - switches.sum(axis=1), 0))


def _set_state(model: PublicGoodsModel, state: State) -> None:
    for player, strategy in zip(model.players, state, strict=True):
        if player.strategy != strategy:
            player.strategy = strategy
