"""Build the arrays of a simulator on a network. network.py says what they hold."""

import math
from functools import lru_cache

import numpy as np
from scipy import sparse

from ...parameters import Parameters
from ...population.payoffs import costs
from .network import EXPONENT_SCALE, NEIGHBOR_CHUNK, PUSH_CHUNK, NetworkSimulator, NodeLists
from .payoff_updates import payoff_updates_of, round_for_exact_sums
from .primitives import MAX_EXPONENT_SPAN, unshared_zeros


def network_simulator(point: Parameters, kind: type[NetworkSimulator]) -> NetworkSimulator:
    """Return a simulator of class `kind`, with new arrays of state and shared, read-only tables."""
    template = _template(point)
    simulator = template._replace(
        strategies=unshared_zeros(len(template.strategies), template.strategies.dtype),
        opposed=unshared_zeros(len(template.opposed), template.opposed.dtype),
        cells=unshared_zeros(len(template.cells), template.cells.dtype),
    )
    return kind(*simulator)


@lru_cache(maxsize=2)
def _template(point: Parameters) -> NetworkSimulator:
    """Return a simulator with the point's tables, from which `network_simulator` makes copies."""
    network = point.network
    assert network
    sites = network.sites
    updates = payoff_updates_of(network, point.w_l, point.income)
    scale = EXPONENT_SCALE * point.delta * point.cost
    paid = scale * costs(network.adjacency, point.income)
    lowest = 2 + math.ceil(paid.max())
    span = 3 + lowest + scale * point.r * updates.largest_sum
    pushed = updates.pushed * (scale * point.r) - sparse.diags_array(paid, format="csr")
    pulled = updates.pulled * (scale * point.r)
    for matrix in (pushed, pulled):
        round_for_exact_sums(matrix.data, span)
    # The columns of both matrices become cells: the nodes, the dummy nodes, then the large groups.
    padding = sparse.csr_array((sites, NEIGHBOR_CHUNK))
    pushed = sparse.hstack([pushed, padding, updates.counted], format="csr")
    pulled = sparse.hstack([sparse.csr_array((sites, sites)), padding, pulled], format="csr")
    pulled.resize(sites + NEIGHBOR_CHUNK, pulled.shape[1])
    first, neighbors, _ = NodeLists.of(network.adjacency, NEIGHBOR_CHUNK)
    exp_entries = span if span < MAX_EXPONENT_SPAN * EXPONENT_SCALE else 0
    exp = np.exp(np.arange(exp_entries) / EXPONENT_SCALE)
    exp[:1] = 0  # Only the dummy nodes have the exponent 0, and this gives them no fitness.
    return NetworkSimulator(
        strategies=np.zeros(sites + NEIGHBOR_CHUNK, np.uint8),
        opposed=np.zeros(sites + NEIGHBOR_CHUNK, np.int32),
        cells=np.zeros(pushed.shape[1] + PUSH_CHUNK),
        degrees=network.degrees.astype(np.int32),
        first=first,
        neighbors=neighbors,
        pushed=NodeLists.of(pushed, PUSH_CHUNK),
        pulled=NodeLists.of(pulled) if pulled.nnz else None,
        lowest=float(lowest),
        exp=exp,
        w_r=point.w_r,
        influence=1 / network.degrees.mean(),
    )
