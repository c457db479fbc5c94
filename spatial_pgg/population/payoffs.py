"""The payoffs as sparse matrices, and measures of how strong selection is.

Payoffs are linear in the vector of strategies s:

    π = c (r · shares · groups · s − costs · s)

The matrix `groups` counts each group's cooperators, and `shares` divides up what they produce.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ..parameters import Parameters
from .lattice import Lattice

WEAK = 0.1  # Up to this strength of selection, r* is within about 1% of the true threshold.


def groups_matrix(adjacency: sparse.csr_array) -> sparse.csr_array:
    """Return the matrix that has a 1 at [organiser, player] for each member of a group."""
    return (adjacency + sparse.eye_array(adjacency.shape[0])).tocsr()


def costs(adjacency: sparse.csr_array, income: str) -> Any:
    """Return what each player pays if it cooperates, in units of the cost c.

    A cooperator pays once into each of its groups. An averaged payoff is divided by the number of
    those groups, which leaves 1.
    """
    groups = np.diff(adjacency.indptr) + 1.0
    return groups if income == "summed" else np.ones_like(groups)


def shares_matrix(adjacency: sparse.csr_array, w_l: Any, income: str) -> sparse.csr_array:
    """Return the matrix of the fractions of each group's goods that enter each payoff.

    It is indexed by [player, organiser]. A `w_l` of None means equal shares.
    """
    degrees = np.diff(adjacency.indptr)
    kept = 1 / (degrees + 1) if w_l is None else np.full(len(degrees), w_l)
    shares = sparse.diags_array(kept) + adjacency @ sparse.diags_array((1 - kept) / degrees)
    return (sparse.diags_array(costs(adjacency, income) / (degrees + 1)) @ shares).tocsr()


def strength(point: Parameters) -> float:
    """Return the strength of selection: δ times the cost, and more for summed payoffs.

    Summed payoffs grow with a player's number of groups, so the result is then multiplied by the
    largest such number. This puts every game on the scale of averaged payoffs with a cost of 1.
    """
    groups = point.network.degrees.max() + 1 if point.network else Lattice.of(point).group_size
    return float(point.delta * point.cost * (groups if point.income == "summed" else 1))


def strength_at(point: Parameters, r: float) -> float:
    """Return the larger of `strength` and `hub_advantage` at this r."""
    return max(strength(point), hub_advantage(point, r))


def hub_advantage(point: Parameters, r: float) -> float:
    """Return δ times the gap between the highest and the lowest payoff when all cooperate.

    This measures the advantage that hubs have through their position alone, whatever their
    strategy. It is 0 if all players have the same number of neighbours.
    """
    network = point.network
    if network is None or network.is_regular:
        return 0.0
    # This equals `shares_matrix` times the group sizes, but avoids building that matrix each time.
    groups = network.degrees + 1.0
    kept = 1 / groups if point.w_l is None else point.w_l
    received = kept * groups + network.adjacency @ ((1 - kept) * groups / network.degrees)
    payoffs = costs(network.adjacency, point.income) * (r * received / groups - 1)
    return float(point.delta * point.cost * np.ptp(payoffs))
