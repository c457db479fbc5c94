"""Packs a lattice site's state into one integer, by which the fast engine looks up its fitness.

A site's payoff depends on three whole numbers: its strategy, the cooperators in its own group, and
the cooperators in its neighbours' groups, summed. Its *key* holds all three, with the strategy in
the lowest bit. A key is linear in the strategies, so a change of strategy adds fixed amounts to
nearby keys.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from ...parameters import Parameters
from ...population.lattice import Lattice
from .primitives import LANES, unshared_zeros


class KeyPacking(NamedTuple):
    """The layout of a key, given as the amounts that one cooperator adds to the keys near it."""

    own: int  # to its own key
    neighbor: int  # to each neighbour's key
    in_neighbor_groups: int  # to a site's key, for each neighbour's group that the cooperator is in
    dtype: Any


def new_keys(sites: int, packing: KeyPacking) -> NDArray[Any]:
    """Return the keys of a lattice of defectors, padded at the end for vector instructions.

    They are allocated outside compiled code, because NumPy asks the system for large memory pages
    and Numba does not.
    """
    return unshared_zeros(sites + LANES, packing.dtype)


def exponents(point: Parameters, strategy: Any, in_group: Any, in_neighbor_groups: Any) -> Any:
    """Return δ · payoff, the logarithm of fitness, from the three numbers in a key."""
    group = Lattice.of(point).group_size
    shares = point.w_l * in_group + (1 - point.w_l) / (group - 1) * in_neighbor_groups
    averaged = point.delta * point.cost * (point.r * shares / group - strategy)
    return averaged * group if point.income == "summed" else averaged
