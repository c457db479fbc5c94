"""What the loops of the paper's rule look up instead of computing.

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
from ...rules import death_birth
from .keys import KeyPacking, exponents
from .primitives import MAX_EXPONENT_SPAN

GROUP_UNIT = 2
NEIGHBOR_GROUPS_UNIT = 32
PACKING = KeyPacking(1 + GROUP_UNIT, GROUP_UNIT, NEIGHBOR_GROUPS_UNIT, np.uint16)


class WeightTables(NamedTuple):
    """By key. Flat, so that strides are constants."""

    # The weight of oneself; the same if cooperating; p₀; the most chance to switch.
    own: NDArray[np.float64]
    other: NDArray[np.float64]  # weight as a neighbour; the same if cooperating
    exponent: NDArray[np.float64]  # δ · payoff
    w_r: float
    needs_rescaling: (
        bool  # fitness spans more than a float holds, so the weights above are of no use
    )


def weight_tables(point: Parameters) -> WeightTables:
    group = Lattice.of(point).group_size
    k, w_r = group - 1, point.w_r
    key = np.arange(NEIGHBOR_GROUPS_UNIT * (k * group + 1))
    strategy = key % GROUP_UNIT
    in_neighbor_groups = key // NEIGHBOR_GROUPS_UNIT
    cooperating_neighbors = np.clip(key % NEIGHBOR_GROUPS_UNIT // GROUP_UNIT - strategy, 0, k)

    exponent = exponents(point, strategy, cooperating_neighbors + strategy, in_neighbor_groups)
    span = np.ptp(exponent)
    fitness = np.exp(np.maximum(exponent - exponent.max(), -MAX_EXPONENT_SPAN))
    self_trust, neighbor_trust = death_birth.trust(w_r, k)
    as_self, as_neighbor = self_trust * fitness, neighbor_trust * fitness

    neutral_switch = (1 - w_r) * np.abs(cooperating_neighbors / k - strategy)
    neutral = np.abs(strategy - neutral_switch)
    # Selection multiplies the odds of a switch by the widest ratio of fitness at most.
    odds = neutral_switch * np.exp(min(span, MAX_EXPONENT_SPAN) + 1e-9)
    switch_bound = odds / (odds + (1 - neutral_switch))
    return WeightTables(
        own=np.stack([as_self, as_self * strategy, neutral, switch_bound], axis=1).ravel(),
        other=np.stack([as_neighbor, as_neighbor * strategy], axis=1).ravel(),
        exponent=exponent,
        w_r=w_r,
        needs_rescaling=bool(span > MAX_EXPONENT_SPAN),
    )
