"""Payoffs are linear in the strategies s: π = c (r · shares · groups · s − costs · s).

`groups` counts each group's cooperators, and `shares` hands out what they produce.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ..parameters import Parameters
from .lattice import Lattice

WEAK = 0.1  # the strength of selection up to which r* is within about 1% of the true crossing


def groups_matrix(adjacency: sparse.csr_array) -> sparse.csr_array:
    return (adjacency + sparse.eye_array(adjacency.shape[0])).tocsr()


def costs(adjacency: sparse.csr_array, income: str) -> Any:
    """By player: it pays into each of its groups, and an averaged payoff is divided by them."""
    groups = np.diff(adjacency.indptr) + 1.0
    return groups if income == "summed" else np.ones_like(groups)


def shares_matrix(adjacency: sparse.csr_array, w_l: Any, income: str) -> sparse.csr_array:
    """[player, organiser]: the part of that group's goods which enters the player's payoff."""
    degrees = np.diff(adjacency.indptr)
    kept = 1 / (degrees + 1) if w_l is None else np.full(len(degrees), w_l)
    shares = sparse.diags_array(kept) + adjacency @ sparse.diags_array((1 - kept) / degrees)
    return (sparse.diags_array(costs(adjacency, income) / (degrees + 1)) @ shares).tocsr()


def strength(point: Parameters) -> float:
    """δ on the scale of averaged payoffs with a cost of 1. A sum is largest at the largest hub."""
    groups = point.network.degrees.max() + 1 if point.network else Lattice.of(point).group_size
    return float(point.delta * point.cost * (groups if point.income == "summed" else 1))


def strength_at(point: Parameters, r: float) -> float:
    """Return `strength`, or `hub_advantage` at that r if that is more."""
    return max(strength(point), hub_advantage(point, r))


def hub_advantage(point: Parameters, r: float) -> float:
    """Return δ times the gap between the richest and the poorest site, when all cooperate.

    By so much do hubs win through their place, whatever their strategy.
    """
    network = point.network
    if network is None or network.is_regular:
        return 0.0
    # This is `shares_matrix` times the groups' sizes, without building it for each point.
    groups = network.degrees + 1.0
    kept = 1 / groups if point.w_l is None else point.w_l
    received = kept * groups + network.adjacency @ ((1 - kept) * groups / network.degrees)
    payoffs = costs(network.adjacency, point.income) * (r * received / groups - 1)
    return float(point.delta * point.cost * np.ptp(payoffs))
