"""The fast engine's lookup tables for the death–birth rule on the lattice.

They are indexed by a site's *key*, an integer that packs the counts that determine its payoff (see
keys.py). For this rule a key has 16 bits:

    bit 0       the site's strategy
    bits 1–4    the cooperators in its group
    bits 5–15   the cooperators in its neighbours' groups, summed

A player copies one member of its group, with a chance in proportion to that member's *weight*. The
weight is the member's fitness times the player's trust in it: w_R for itself, and (1 − w_R) / k for
each of its k neighbours.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population.lattice import Lattice
from ...rules import death_birth
from .keys import KeyPacking, exponents
from .primitives import MAX_EXPONENT_SPAN

GROUP_UNIT = 2  # the value of bit 1
NEIGHBOR_GROUPS_UNIT = 32  # the value of bit 5
PACKING = KeyPacking(1 + GROUP_UNIT, GROUP_UNIT, NEIGHBOR_GROUPS_UNIT, np.uint16)


class WeightTables(NamedTuple):
    """The tables for one point. They are flat arrays, so that their strides are constants."""

    # Four entries for each key: the site's weight in its own update, that weight times its
    # strategy, its chance of cooperating without selection (p₀), and an upper bound on its chance
    # of changing strategy.
    own: NDArray[np.float64]
    # Two entries for each key: the site's weight as a neighbour, and that times its strategy.
    other: NDArray[np.float64]
    exponent: NDArray[np.float64]  # δ · payoff for each key
    w_r: float
    # Whether the range of fitness is too wide for floats. The weights above are then unusable, and
    # each update computes fitness relative to the fittest player who could be copied.
    needs_rescaling: bool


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
    # Selection multiplies the odds of a switch by at most the largest ratio of two fitnesses.
    odds = neutral_switch * np.exp(min(span, MAX_EXPONENT_SPAN) + 1e-9)
    switch_bound = odds / (odds + (1 - neutral_switch))
    return WeightTables(
        own=np.stack([as_self, as_self * strategy, neutral, switch_bound], axis=1).ravel(),
        other=np.stack([as_neighbor, as_neighbor * strategy], axis=1).ravel(),
        exponent=exponent,
        w_r=w_r,
        needs_rescaling=bool(span > MAX_EXPONENT_SPAN),
    )
