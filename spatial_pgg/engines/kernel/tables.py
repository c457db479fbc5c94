"""What the compiled loops look up instead of computing.

A site's payoff depends on three whole numbers, which are packed into its 16-bit *key*:

    bit 0       its strategy
    bits 1–4    the cooperators in its group
    bits 5–15   the cooperators in its neighbours' groups, summed

The key is linear in the strategies, so a switch adds fixed amounts to the keys nearby.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population.lattice import Lattice

GROUP_UNIT = 2
NEXT_DOOR_UNIT = 32


class Structure(NamedTuple):
    """Whose keys a switch changes."""

    reach: NDArray[np.uint32]  # a row a site, flattened: itself, its neighbours, then the rest
    amounts: NDArray[np.int16]  # what a cooperator adds to the key in each column; then negated
    # Only the lengths matter: Numba knows them when it compiles, and unrolls the loops.
    columns: tuple[bool, ...]
    neighbors: tuple[bool, ...]


class Rules(NamedTuple):
    """By key. Flat, so that strides are constants."""

    own: NDArray[
        np.float64
    ]  # weight of oneself; the same if cooperating; p₀; most chance to switch
    other: NDArray[np.float64]  # weight as a neighbour; the same if cooperating
    exponent: NDArray[np.float64]  # δ · payoff
    w_r: float
    steep: bool  # fitness spans more than a float holds, so the weights above are of no use


def structure_of(neighbors: NDArray[np.uint32]) -> Structure:
    """Works for any table in which every site has the same number of neighbours, up to 14."""
    sites, k = neighbors.shape
    group = [np.arange(sites, dtype=np.uint32), *(side.copy() for side in neighbors.T)]
    columns = list(group)
    amounts = [1 + GROUP_UNIT] + [GROUP_UNIT] * k
    for organizers in group:
        for side in group[1:]:
            reached = side[organizers]
            for index, column in enumerate(columns):
                if column[0] == reached[0] and np.array_equal(column, reached):
                    amounts[index] += NEXT_DOOR_UNIT
                    break
            else:
                columns.append(reached)
                amounts.append(NEXT_DOOR_UNIT)
    # Small tori wrap onto fewer columns. Padded to the usual width, they share its compiled code.
    while len(columns) < 3 * k + 1:
        columns.append(group[0])
        amounts.append(0)
    return Structure(
        reach=np.stack(columns, axis=1).ravel(),
        amounts=np.array([amounts, np.negative(amounts)], np.int16).ravel(),
        columns=(True,) * len(columns),
        neighbors=(True,) * k,
    )


def rules_of(point: Parameters) -> Rules:
    group = Lattice.of(point).group_size
    k, w_l, w_r = group - 1, point.w_l, point.w_r
    key = np.arange(NEXT_DOOR_UNIT * (k * group + 1))
    strategy, next_door = key % GROUP_UNIT, key // NEXT_DOOR_UNIT
    around = np.clip(key % NEXT_DOOR_UNIT // GROUP_UNIT - strategy, 0, k)

    shares = w_l * (around + strategy) + (1 - w_l) / k * next_door
    exponent = point.delta * point.cost * (point.r * shares / group - strategy)
    spread = np.ptp(exponent)
    fitness = np.exp(np.maximum(exponent - exponent.max(), -600))
    as_self, as_neighbor = w_r * fitness, (1 - w_r) / k * fitness

    neutral_switch = (1 - w_r) * np.abs(around / k - strategy)
    neutral = np.abs(strategy - neutral_switch)
    # Selection multiplies the odds of a switch by the widest ratio of fitness at most.
    odds = neutral_switch * np.exp(min(spread, 600) + 1e-9)
    most_switch = odds / (odds + (1 - neutral_switch))
    return Rules(
        own=np.stack([as_self, as_self * strategy, neutral, most_switch], axis=1).ravel(),
        other=np.stack([as_neighbor, as_neighbor * strategy], axis=1).ravel(),
        exponent=exponent,
        w_r=w_r,
        steep=bool(spread > 600),
    )
