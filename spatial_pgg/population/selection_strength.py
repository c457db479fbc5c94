"""Measure the strength of selection: how much payoffs affect whom a player copies.

The formula for r* holds only if selection is weak.
"""

import numpy as np

from ..parameters import Parameters
from .lattice import Lattice
from .payoffs import costs

WEAK = 0.1  # Up to this strength of selection, r* is within about 1% of the true threshold.


def strength(point: Parameters) -> float:
    """Return the strength of selection, which is δ times the cost if payoffs are averaged.

    If payoffs are summed over a player's groups, it is also multiplied by the largest number of
    groups that any player is in. With averaged payoffs and a cost of 1, it is simply δ.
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
    # These payoffs could be computed with `shares_matrix`, but building it each time would be slow.
    groups = network.degrees + 1.0
    kept = 1 / groups if point.w_l is None else point.w_l
    received = kept * groups + network.adjacency @ ((1 - kept) * groups / network.degrees)
    payoffs = costs(network.adjacency, point.income) * (r * received / groups - 1)
    return float(point.delta * point.cost * np.ptp(payoffs))
