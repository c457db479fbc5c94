"""The fast engine's death–birth and Fermi rules on a network.

A *simulator* holds one run's arrays. A node's *exponent* is δ · payoff, and has two parts. The part
from small groups is stored in the run's *cells*: a node that switches strategy *pushes* (adds)
amounts to the cells of nearby nodes. A large group has one cell, which counts its cooperators, and
a member *pulls* (computes) its part from that count when needed. See payoff_updates.py. The *drift*
is the change in the number of cooperators that is due to selection, summed over the updates.

Each node's lists are padded to a whole number of *chunks* of fixed length, because a loop of
varying length loses more time to mispredicted branches than the padding costs.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray
from scipy import sparse

from ...compiling import helper, inlined
from .primitives import (
    ONE,
    STATE_INCREMENT,
    draw,
    scramble,
    to_uniform,
)
from .run_loops import Progress

NEIGHBOR_CHUNK = 4  # the entries in a chunk of a list of neighbours
PUSH_CHUNK = 8  # the entries in a chunk of a list of pushed amounts
# Exponents are stored multiplied by this number, so that their whole part can index a table of exp.
EXPONENT_SCALE = 128
_SERIES = tuple(1 / math.factorial(power) / EXPONENT_SCALE**power for power in range(1, 6))


class NodeLists(NamedTuple):
    """One list of (target, amount) pairs for each node, stored like a sparse CSR matrix."""

    first: NDArray[np.uint32]  # Node i's entries run from first[i] up to first[i + 1].
    targets: NDArray[np.uint32]
    amounts: NDArray[np.float64]

    @classmethod
    def of(cls, matrix: sparse.csr_array, chunk: int = 1) -> "NodeLists":
        """Return the matrix's rows as lists, each padded to a multiple of `chunk` entries.

        A padding entry has the amount 0, and a target just beyond the matrix's last column.
        """
        lengths = np.diff(matrix.indptr)
        padding = -lengths % chunk
        first = np.concatenate([[0], np.cumsum(lengths + padding)]).astype(np.uint32)
        # Each node has `lengths` real entries, followed by `padding` padding entries.
        is_entry = np.repeat(
            np.tile([True, False], len(lengths)), np.column_stack([lengths, padding]).ravel()
        )
        spare_targets = matrix.shape[1] + np.arange(chunk, dtype=np.uint32)
        targets = np.tile(spare_targets, first[-1] // chunk)
        targets[is_entry] = matrix.indices
        amounts = np.zeros(first[-1])
        amounts[is_entry] = matrix.data
        return cls(first, targets, amounts)


class NetworkSimulator(NamedTuple):
    """One run of the death–birth rule on a network. run_loops.py says what its methods do.

    The real nodes are followed by a few dummy nodes, which pad the lists of neighbours. They are
    defectors whose fitness is 0.
    """

    strategies: NDArray[np.uint8]
    opposed: NDArray[np.int32]  # each node's number of neighbours with the other strategy
    cells: NDArray[np.float64]  # a cell for each node, followed by one for each large group
    degrees: NDArray[np.int32]
    first: NDArray[np.uint32]  # where each node's list starts in `neighbors`
    neighbors: NDArray[np.uint32]
    pushed: NodeLists  # what a cooperator adds to the cells
    pulled: NodeLists | None  # what each cooperator in a large group adds to the node's exponent
    lowest: float  # the exponent of a payoff of 0; this offset keeps all exponents positive
    exp: NDArray[np.float64]  # the table for `_fitness`; empty if fitness could overflow
    w_r: float
    influence: float  # 1 / mean degree; a node's weight in the drift is this times its degree

    def clear(simulator: Any) -> None:
        for cell in range(len(simulator.cells)):
            simulator.cells[cell] = 0
        for site in range(len(simulator.degrees)):
            simulator.strategies[site] = 0
            simulator.opposed[site] = 0
            simulator.cells[site] = simulator.lowest

    def switch(simulator: Any, site: Any) -> int:
        return _switch(simulator, site)

    def influence_correction(simulator: Any) -> float:
        count = degree_sum = 0
        for site in range(len(simulator.degrees)):
            count += int64(simulator.strategies[site])
            degree_sum += int64(simulator.strategies[site]) * simulator.degrees[site]
        return count - degree_sum * simulator.influence

    def play(simulator: Any, progress: Progress, updates: int) -> Progress:
        """Make updates by the death–birth rule."""
        state, cooperators, drift = progress
        sites, w_r = len(simulator.degrees), simulator.w_r
        # Selection multiplies the chance of a switch by at most the largest ratio of fitnesses.
        switch_bound = (1 - w_r) * simulator.exp[-1] if len(simulator.exp) else math.inf
        confidence = w_r / (1 - w_r)
        # Each update is drawn one iteration early, so that it is ready after a mispredicted branch.
        state, next_site, next_uniform = draw(state, sites)
        for _ in range(updates):
            site, uniform = next_site, next_uniform
            state, next_site, next_uniform = draw(state, sites)
            if simulator.opposed[site] == 0:
                continue
            opposed, degree = simulator.opposed[site], simulator.degrees[site]
            if len(simulator.exp):
                against, total = _weights(simulator, site, confidence * degree)
            else:
                against, total = _rescaled_weights(simulator, site, confidence * degree)
            # `effect` is what selection adds to the chance of a switch, times the degree.
            effect = against / total * degree - (1 - w_r) * opposed
            drift += (1 - 2 * int64(simulator.strategies[site])) * simulator.influence * effect
            # `switch_bound` rules out most switches. The processor can test it while it is still
            # computing `against` and `total`.
            if uniform * degree >= switch_bound * opposed:
                continue
            if uniform * total < against:
                cooperators += _switch(simulator, site)
                if cooperators == 0 or cooperators == sites:
                    break
        return state, cooperators, drift


class FermiNetworkSimulator(NetworkSimulator):
    """One run of the Fermi rule on a network. Only its updates differ from `NetworkSimulator`."""

    def play(simulator: Any, progress: Progress, updates: int) -> Progress:
        state, cooperators, drift = progress
        sites, neutral = len(simulator.degrees), (1 - simulator.w_r) / 2
        odds_against = (1 - neutral) / neutral
        state, next_site, next_uniform = draw(state, sites)
        for _ in range(updates):
            site, neighbor_index = next_site, next_uniform * simulator.degrees[next_site]
            state, next_site, next_uniform = draw(state, sites)
            other = simulator.neighbors[uint64(simulator.first[site]) + uint64(neighbor_index)]
            gain = int64(simulator.strategies[other]) - int64(simulator.strategies[site])
            if gain == 0:
                continue
            lead = _exponent(simulator.cells, simulator.pulled, site)
            lead -= _exponent(simulator.cells, simulator.pulled, other)
            chance = 1 / (1 + odds_against * math.exp(lead / EXPONENT_SCALE))
            drift += gain * (chance - neutral) * simulator.degrees[site] * simulator.influence
            state += STATE_INCREMENT
            if to_uniform(scramble(state)) < chance:
                cooperators += _switch(simulator, site)
                if cooperators == 0 or cooperators == sites:
                    break
        return state, cooperators, drift


@helper
def _weights(simulator: Any, site: Any, confidence: float) -> tuple[float, float]:
    """Return the summed weight of the neighbours with the other strategy, and the total weight.

    A neighbour's weight is its fitness. The site's own weight is its fitness times `confidence`.
    """
    strategy, against, total = simulator.strategies[site], 0.0, 0.0
    edge, end = uint64(simulator.first[site]), uint64(simulator.first[site + ONE])
    while edge < end:
        for lane in range(NEIGHBOR_CHUNK):
            neighbor = simulator.neighbors[edge + uint64(lane)]
            fitness = _fitness(
                simulator.exp, _exponent(simulator.cells, simulator.pulled, neighbor)
            )
            total += fitness
            against += fitness * int64(simulator.strategies[neighbor] ^ strategy)
        edge += uint64(NEIGHBOR_CHUNK)
    if confidence > 0:
        total += confidence * _fitness(
            simulator.exp, _exponent(simulator.cells, simulator.pulled, site)
        )
    return against, total


@helper
def _rescaled_weights(simulator: Any, site: Any, confidence: float) -> tuple[float, float]:
    """Return the same two sums as `_weights`, on a scale that works at any δ.

    Fitness is computed relative to the fittest player who could be copied, so it cannot overflow.
    """
    edges = range(simulator.first[site], simulator.first[site] + simulator.degrees[site])
    best = own = _exponent(simulator.cells, simulator.pulled, site) if confidence > 0 else -math.inf
    for edge in edges:
        best = max(best, _exponent(simulator.cells, simulator.pulled, simulator.neighbors[edge]))
    against, total = 0.0, confidence * math.exp((own - best) / EXPONENT_SCALE)
    for edge in edges:
        exponent = _exponent(simulator.cells, simulator.pulled, simulator.neighbors[edge])
        fitness = math.exp((exponent - best) / EXPONENT_SCALE)
        total += fitness
        against += fitness * (
            simulator.strategies[simulator.neighbors[edge]] != simulator.strategies[site]
        )
    return against, total


@helper
def _switch(simulator: Any, site: Any) -> int:
    """Switch the site's strategy, and return the change in the number of cooperators."""
    old_strategy, pushed = simulator.strategies[site], simulator.pushed
    change = 1 - 2 * int64(old_strategy)
    simulator.strategies[site] = old_strategy ^ 1
    simulator.opposed[site] = simulator.degrees[site] - simulator.opposed[site]
    edge, end = uint64(simulator.first[site]), uint64(simulator.first[site + ONE])
    while edge < end:
        for lane in range(NEIGHBOR_CHUNK):
            neighbor = simulator.neighbors[edge + uint64(lane)]
            simulator.opposed[neighbor] += 1 - 2 * int64(
                simulator.strategies[neighbor] ^ old_strategy
            )
        edge += uint64(NEIGHBOR_CHUNK)
    entry, end = uint64(pushed.first[site]), uint64(pushed.first[site + ONE])
    while entry < end:
        for lane in range(PUSH_CHUNK):
            at = entry + uint64(lane)
            simulator.cells[pushed.targets[at]] += change * pushed.amounts[at]
        entry += uint64(PUSH_CHUNK)
    return change


@helper
def _exponent(cells: Any, pulled: NodeLists | None, site: Any) -> float:
    """Return the site's scaled exponent: its own cell, plus its part of any large groups."""
    exponent = cells[site]
    if pulled is not None:
        for entry in range(uint64(pulled.first[site]), uint64(pulled.first[uint64(site) + ONE])):
            exponent += pulled.amounts[entry] * cells[pulled.targets[entry]]
    return exponent


@inlined
def _fitness(exp: Any, exponent: float) -> float:
    """Return exp(exponent / EXPONENT_SCALE), accurate to the last digits of a float.

    The whole part of `exponent` is looked up in the table `exp`, and a Taylor series gives the
    rest.
    """
    whole = int64(exponent)
    x = exponent - whole
    a, b, c, d, e = _SERIES
    return exp[uint64(whole)] * (1 + x * (a + x * (b + x * (c + x * (d + x * e)))))
