"""What the loops of the paper's rule look up instead of computing.

A site's payoff depends on three whole numbers, which are packed into its 16-bit *key*:

    bit 0       its strategy
    bits 1–4    the cooperators in its group
    bits 5–15   the cooperators in its neighbours' groups, summed

The key is linear in the strategies, so a switch adds fixed amounts to the keys nearby.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population.lattice import Lattice
from ...rules import death_birth
from .geometry import Packing

GROUP_UNIT = 2
NEXT_DOOR_UNIT = 32
PACKING = Packing(1 + GROUP_UNIT, GROUP_UNIT, NEXT_DOOR_UNIT, np.uint16)


class Rules(NamedTuple):
    """By key. Flat, so that strides are constants."""

    # The weight of oneself; the same if cooperating; p₀; the most chance to switch.
    own: NDArray[np.float64]
    other: NDArray[np.float64]  # weight as a neighbour; the same if cooperating
    exponent: NDArray[np.float64]  # δ · payoff
    w_r: float
    steep: bool  # fitness spans more than a float holds, so the weights above are of no use


def exponents(point: Parameters, strategy: Any, in_group: Any, next_door: Any) -> Any:
    """δ · payoff, from a site's three numbers."""
    group = Lattice.of(point).group_size
    shares = point.w_l * in_group + (1 - point.w_l) / (group - 1) * next_door
    averaged = point.delta * point.cost * (point.r * shares / group - strategy)
    return averaged * group if point.income == "summed" else averaged


def rules_of(point: Parameters) -> Rules:
    group = Lattice.of(point).group_size
    k, w_r = group - 1, point.w_r
    key = np.arange(NEXT_DOOR_UNIT * (k * group + 1))
    strategy, next_door = key % GROUP_UNIT, key // NEXT_DOOR_UNIT
    around = np.clip(key % NEXT_DOOR_UNIT // GROUP_UNIT - strategy, 0, k)

    exponent = exponents(point, strategy, around + strategy, next_door)
    spread = np.ptp(exponent)
    fitness = np.exp(np.maximum(exponent - exponent.max(), -600))
    in_itself, in_neighbor = death_birth.trust(w_r, k)
    as_self, as_neighbor = in_itself * fitness, in_neighbor * fitness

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
