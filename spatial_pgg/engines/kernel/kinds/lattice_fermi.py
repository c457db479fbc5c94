"""A faster form of the Fermi rule for a user's game on the lattice.

Whether two neighbours differ, and whether one copies the other, are both random. A processor loses
more time in guessing such branches wrongly than in the arithmetic. So updates are made in batches,
in three passes without such branches:

1. Draw each update's site, neighbour and random number.
2. List the updates in which the two sites may differ. A listed site is flagged as PENDING, because
   it may have changed by the time of a later update, which is therefore listed too.
3. Make the listed updates in order. One that changes nothing adds 0 to the keys.

The updates that are not listed would have changed nothing, so this is exactly the same process.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray

from ....compiling import helper
from ..fermi_draws import draw_pairs
from ..geometry import inner_group_member
from ..primitives import LANES, STATE_INCREMENT, unshared_zeros
from .arenas import CODE, ON_EDGE, PENDING
from .rules import Fermi, compare

BATCH = 256
TO_UNIFORM = 2.0**-63  # `draw_pairs` gives numbers below 2⁶³.


class LatticeFermi(NamedTuple):
    """The Fermi rule on a `LatticeArena` whose scores are fitnesses, and not logarithms."""

    arena: Any
    plain: Fermi  # This makes the updates on the lattice's edges.
    drawn: NDArray[np.uint32]  # for each update of a batch, the site
    compared: NDArray[np.uint32]  # its neighbour
    draws: NDArray[np.uint64]  # its random number
    listed: NDArray[np.uint32]  # the places in the batch of the updates to make

    @classmethod
    def of(cls, plain: Fermi) -> Self:
        types = (np.uint32, np.uint32, np.uint64, np.uint32)
        return cls(plain.arena, plain, *(unshared_zeros(BATCH, each) for each in types))

    def play(rule: Any, state: Any, updates: int) -> tuple[Any, float]:
        _, plain, drawn, compared, draws, listed = rule
        cells, geometry = plain.arena.cells, plain.arena.geometry
        drift = 0.0
        for done in range(0, updates, BATCH):
            batch = min(BATCH, updates - done)
            for at in range(0, batch, LANES):
                draw_pairs(
                    state, geometry.side, geometry.neighbors, drawn, compared, draws, uint64(at)
                )
                state += uint64(LANES) * STATE_INCREMENT
            count = uint64(0)
            for at in range(batch):
                site = drawn[at]
                own, theirs = cells[site], cells[compared[at]]
                may_differ = ((own ^ theirs) & CODE | (own | theirs) & PENDING) != 0
                cells[site] = own | PENDING * may_differ
                listed[count] = at
                count += uint64(may_differ)
            for place in range(count):
                at = listed[place]
                site, neighbor = uint64(drawn[at]), uint64(compared[at])
                uniform = int64(draws[at]) * TO_UNIFORM
                if (cells[site] | cells[neighbor]) & ON_EDGE:
                    cells[site] &= CODE | ON_EDGE
                    drift += compare(plain, site, neighbor, uniform)
                else:
                    drift += _compare_without_branches(plain, site, neighbor, uniform)
        return state, drift


@helper
def _compare_without_branches(rule: Any, site: Any, neighbor: Any, uniform: float) -> float:
    """Do what `compare` does, for two sites that are not on an edge. This clears PENDING."""
    arena, strategies, neutral = rule
    old, new = uint64(arena.cells[site] & CODE), uint64(arena.cells[neighbor] & CODE)
    theirs = neutral * _fitness(arena, neighbor, new)
    total = (1 - neutral) * _fitness(arena, site, old) + theirs
    if_copied = uint64(0) - uint64(uniform * total < theirs)  # all ones, or all zeros
    arena.cells[site] = old ^ ((old ^ new) & if_copied)
    change = (arena.units[new] - arena.units[old]) & if_copied
    for index in range(len(arena.geometry.neighbors) + 1):
        arena.keys[inner_group_member(arena.geometry, site, index)] += change
    return (strategies[new] - strategies[old]) * (theirs / total - neutral)


@helper
def _fitness(arena: Any, site: Any, code: Any) -> float:
    row = code * arena.key_count
    fitness = arena.as_organizer[row + arena.keys[site]]
    for index in range(1, len(arena.geometry.neighbors) + 1):
        fitness *= arena.as_member[
            row + arena.keys[inner_group_member(arena.geometry, site, index)]
        ]
    return fitness
