"""`Frame`, the data for a picture of a run at one step.

If the population is too large to draw, a frame holds only some of the players.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order

from ..parameters import Parameters
from ..population.network import Network
from ..values.limits import MAX_NODES_DRAWN

FRAME_SIDE = 500  # Frames of a larger lattice keep only evenly spaced rows and columns.
# A *view* is what the players are coloured by. A user's model adds a view for each agent reporter.
BUILT_IN_VIEWS = ("strategy", "switched", "payoff")


class Frame(NamedTuple):
    step: int
    values: NDArray[Any]  # what each drawn player is coloured by, such as its strategy
    links: Network | None  # the links among the drawn players, if a user's rule has changed any


def frame_of(point: Parameters, step: int, values: NDArray[Any], links: Network | None) -> Frame:
    """Return a frame with the part of `values` and `links` that will be drawn."""
    if point.network:
        drawn = nodes_to_draw(point.network)
        return Frame(step, values[drawn], links and links.subnetwork(drawn, "part"))
    every = math.ceil(point.size / FRAME_SIDE)
    return Frame(step, values[::every, ::every].copy(), links)


@lru_cache(maxsize=4)
def nodes_to_draw(network: Network) -> NDArray[np.integer]:
    """Return the indices of the nodes to draw: at most `MAX_NODES_DRAWN`, nearest to node 0."""
    nearest = breadth_first_order(network.adjacency, 0, return_predecessors=False)
    return np.sort(nearest[:MAX_NODES_DRAWN])


def switch_codes(
    before: NDArray[np.uint8], now: NDArray[np.uint8], point: Parameters
) -> NDArray[np.uint8]:
    """Return the view "switched": each player's code, plus the number of codes if it switched."""
    return np.where(now != before, now + len(point.code_strategies), now)
