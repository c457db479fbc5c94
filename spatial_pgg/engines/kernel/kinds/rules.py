"""The two update rules for a user's game, on any arena.

`play(rule, state, updates)` makes that many updates. It returns the new random state, and the drift
of those updates: the cooperators that selection was expected to add, weighted by influence.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from ....compiling import helper, method_caller
from ....parameters import Parameters
from ....population.lattice import Lattice
from ..primitives import draw, unshared_zeros
from .arenas import become, code_at, group_size, influence, is_mixed, member, score

play = method_caller("play")


class DeathBirth(NamedTuple):
    """The paper's rule: a player copies one member of its group, by trust times fitness."""

    arena: Any
    strategies: NDArray[np.float64]  # for each code, 1 if its kind cooperates
    w_r: float
    weights: NDArray[np.float64]  # room for a number for each member of the largest group

    @classmethod
    def of(cls, point: Parameters, arena: Any) -> Self:
        largest = (
            int(point.network.degrees.max()) + 1 if point.network else Lattice.of(point).group_size
        )
        strategies = np.array(point.code_strategies, float)
        return cls(arena, strategies, point.w_r, unshared_zeros(largest, float))

    def play(rule: Any, state: Any, updates: int) -> tuple[Any, float]:
        arena, strategies, w_r, weights = rule
        drift = 0.0
        for _ in range(updates):
            state, site, uniform = draw(state, len(arena.cells))
            if not is_mixed(arena, site):
                continue
            size = group_size(arena, site)
            _find_fitnesses(arena, site, w_r > 0, weights)
            trust = (1 - w_r) / (size - 1)
            own = strategies[code_at(arena, site)]
            total = weights[0] = w_r * weights[0]
            cooperating, neutral = own * total, own * w_r
            for index in range(1, size):
                strategy = strategies[code_at(arena, member(arena, site, index))]
                weight = trust * weights[uint64(index)]
                cooperating += strategy * weight
                neutral += strategy * trust
                total += weight
                weights[uint64(index)] = total
            drift += (cooperating / total - neutral) * influence(arena, site)
            # `weights` now holds running totals. Count those that the draw has passed.
            chosen = 0
            for index in range(size - 1):
                chosen += weights[uint64(index)] <= uniform * total
            code = code_at(arena, member(arena, site, chosen))
            if code != code_at(arena, site):
                become(arena, site, code)
        return state, drift


@helper
def _find_fitnesses(arena: Any, site: Any, includes_site: bool, fitnesses: Any) -> None:
    """Fill in the fitness of each member of the site's group, up to a common factor.

    Unless `includes_site` is true, the site itself gets 0, so that it cannot dwarf the others.
    """
    size, first = group_size(arena, site), 0 if includes_site else 1
    fitnesses[0] = 0.0
    best = -math.inf
    for index in range(first, size):
        fitnesses[uint64(index)] = found = score(arena, member(arena, site, index))
        best = max(best, found)
    if arena.in_logs:
        for index in range(first, size):
            fitnesses[uint64(index)] = math.exp(fitnesses[uint64(index)] - best)


class Fermi(NamedTuple):
    """The Fermi rule: a player compares itself with one neighbour."""

    arena: Any
    strategies: NDArray[np.float64]  # for each code, 1 if its kind cooperates
    neutral: float  # the chance of copying without selection

    @classmethod
    def of(cls, point: Parameters, arena: Any) -> Self:
        neutral = point.update_rule.pace * (1 - point.w_r)
        return cls(arena, np.array(point.code_strategies, float), neutral)

    def play(rule: Any, state: Any, updates: int) -> tuple[Any, float]:
        arena = rule.arena
        drift = 0.0
        for _ in range(updates):
            state, site, uniform = draw(state, len(arena.cells))
            state, index, uniform = draw(state, group_size(arena, site) - 1)
            neighbor = member(arena, site, np.int64(index) + 1)
            if code_at(arena, site) != code_at(arena, neighbor):
                drift += compare(rule, site, neighbor, uniform)
        return state, drift


@helper
def compare(rule: Any, site: Any, neighbor: Any, uniform: float) -> float:
    """Let the site copy the neighbour with the Fermi rule's chance, and return the drift."""
    arena, strategies, neutral = rule
    own, theirs = score(arena, site), score(arena, neighbor)
    fitness_ratio = math.exp(own - theirs) if arena.in_logs else own / theirs
    chance = neutral / (neutral + (1 - neutral) * fitness_ratio)
    old, new = code_at(arena, site), code_at(arena, neighbor)
    if uniform < chance:
        become(arena, site, new)
    return (strategies[new] - strategies[old]) * (chance - neutral) * influence(arena, site)
