"""The game on a network. `reach` explains what it keeps.

Lists are padded to whole chunks, since a loop of uneven length costs more in mispredicted branches
than the padding does in work. Indices are unsigned, which spares Numba its test for negative ones.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray
from scipy import sparse

from ...compiling import helper, inlined
from ...parameters import Parameters
from ...population.payoffs import costs
from .game_loops import Progress
from .payoff_updates import payoff_updates_of, round_for_exact_sums
from .primitives import (
    MAX_EXPONENT_SPAN,
    ONE,
    STATE_INCREMENT,
    draw,
    scramble,
    to_uniform,
    unshared_zeros,
)

NEIGHBOR_CHUNK, PUSH_CHUNK = 4, 8  # in a chunk
EXPONENT_SCALE = 128  # exponents are kept in 128ths, whose whole part picks from a table of exp
_SERIES = tuple(1 / math.factorial(power) / EXPONENT_SCALE**power for power in range(1, 6))


class NodeLists(NamedTuple):
    """A list a node."""

    first: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    amounts: NDArray[np.float64]

    @classmethod
    def of(cls, matrix: sparse.csr_array, chunk: int = 1) -> "NodeLists":
        """The padding has no amounts, and its targets lie beyond the matrix's columns."""
        lengths = np.diff(matrix.indptr)
        padding = -lengths % chunk
        first = np.concatenate([[0], np.cumsum(lengths + padding)]).astype(np.uint32)
        # Each node has `lengths` real entries, followed by `padding` false ones.
        is_entry = np.repeat(
            np.tile([True, False], len(lengths)), np.column_stack([lengths, padding]).ravel()
        )
        spare_targets = matrix.shape[1] + np.arange(chunk, dtype=np.uint32)
        targets = np.tile(spare_targets, first[-1] // chunk)
        targets[is_entry] = matrix.indices
        amounts = np.zeros(first[-1])
        amounts[is_entry] = matrix.data
        return cls(first, targets, amounts)


class NetworkGame(NamedTuple):
    """Beyond the nodes stand a few that pad the lists: defectors whose fitness is 0."""

    strategies: NDArray[np.uint8]
    opposed: NDArray[np.int32]  # neighbours of the other strategy
    cells: NDArray[np.float64]  # each node's exponent, then each large group's cooperators
    degrees: NDArray[np.int32]
    first: NDArray[np.uint32]
    neighbors: NDArray[np.uint32]
    pushed: NodeLists  # what a cooperator adds to the cells
    pulled: NodeLists | None  # what each cooperator in a large group adds to the node's exponent
    lowest: float  # a defector's exponent among defectors; it keeps all of them positive
    exp: NDArray[np.float64]  # empty if the exponents span too much
    w_r: float
    influence: float  # of a node, for each of its neighbours

    def clear(game: Any) -> None:
        for cell in range(len(game.cells)):
            game.cells[cell] = 0
        for site in range(len(game.degrees)):
            game.strategies[site] = 0
            game.opposed[site] = 0
            game.cells[site] = game.lowest

    def switch(game: Any, site: Any) -> int:
        return _switch(game, site)

    def influence_correction(game: Any) -> float:
        count = degree_sum = 0
        for site in range(len(game.degrees)):
            count += int64(game.strategies[site])
            degree_sum += int64(game.strategies[site]) * game.degrees[site]
        return count - degree_sum * game.influence

    def play(game: Any, progress: Progress, updates: int) -> Progress:
        """By the paper's rule."""
        state, cooperators, drift = progress
        sites, w_r = len(game.degrees), game.w_r
        # Selection multiplies the chance of a switch by the widest ratio of fitness at most.
        switch_bound = (1 - w_r) * game.exp[-1] if len(game.exp) else math.inf
        confidence = w_r / (1 - w_r)
        # Drawing one update ahead keeps the generator out of the wait after a mispredicted branch.
        state, next_site, next_uniform = draw(state, sites)
        for _ in range(updates):
            site, uniform = next_site, next_uniform
            state, next_site, next_uniform = draw(state, sites)
            if game.opposed[site] == 0:
                continue
            opposed, degree = game.opposed[site], game.degrees[site]
            if len(game.exp):
                against, total = _weights(game, site, confidence * degree)
            else:
                against, total = _rescaled_weights(game, site, confidence * degree)
            # This is the degree times what selection adds to the chance of a switch.
            effect = against / total * degree - (1 - w_r) * opposed
            drift += (1 - 2 * int64(game.strategies[site])) * game.influence * effect
            if uniform * degree >= switch_bound * opposed:
                continue  # settles most updates without waiting for the sums
            if uniform * total < against:
                cooperators += _switch(game, site)
                if cooperators == 0 or cooperators == sites:
                    break
        return state, cooperators, drift


class FermiNetworkGame(NetworkGame):
    def play(game: Any, progress: Progress, updates: int) -> Progress:
        state, cooperators, drift = progress
        sites, neutral = len(game.degrees), (1 - game.w_r) / 2
        odds_against = (1 - neutral) / neutral
        state, next_site, next_uniform = draw(state, sites)
        for _ in range(updates):
            site, neighbor_index = next_site, next_uniform * game.degrees[next_site]
            state, next_site, next_uniform = draw(state, sites)
            other = game.neighbors[uint64(game.first[site]) + uint64(neighbor_index)]
            gain = int64(game.strategies[other]) - int64(game.strategies[site])
            if gain == 0:
                continue
            lead = _exponent(game.cells, game.pulled, site)
            lead -= _exponent(game.cells, game.pulled, other)
            chance = 1 / (1 + odds_against * math.exp(lead / EXPONENT_SCALE))
            drift += gain * (chance - neutral) * game.degrees[site] * game.influence
            state += STATE_INCREMENT
            if to_uniform(scramble(state)) < chance:
                cooperators += _switch(game, site)
                if cooperators == 0 or cooperators == sites:
                    break
        return state, cooperators, drift


@helper
def _weights(game: Any, site: Any, confidence: float) -> tuple[float, float]:
    """Of the candidates with the other strategy, and of all."""
    strategy, against, total = game.strategies[site], 0.0, 0.0
    edge, end = uint64(game.first[site]), uint64(game.first[site + ONE])
    while edge < end:
        for lane in range(NEIGHBOR_CHUNK):
            neighbor = game.neighbors[edge + uint64(lane)]
            fitness = _fitness(game.exp, _exponent(game.cells, game.pulled, neighbor))
            total += fitness
            against += fitness * int64(game.strategies[neighbor] ^ strategy)
        edge += uint64(NEIGHBOR_CHUNK)
    if confidence > 0:
        total += confidence * _fitness(game.exp, _exponent(game.cells, game.pulled, site))
    return against, total


@helper
def _rescaled_weights(game: Any, site: Any, confidence: float) -> tuple[float, float]:
    """As `_weights`, with fitness taken relative to the fittest candidate."""
    edges = range(game.first[site], game.first[site] + game.degrees[site])
    best = own = _exponent(game.cells, game.pulled, site) if confidence > 0 else -math.inf
    for edge in edges:
        best = max(best, _exponent(game.cells, game.pulled, game.neighbors[edge]))
    against, total = 0.0, confidence * math.exp((own - best) / EXPONENT_SCALE)
    for edge in edges:
        exponent = _exponent(game.cells, game.pulled, game.neighbors[edge])
        fitness = math.exp((exponent - best) / EXPONENT_SCALE)
        total += fitness
        against += fitness * (game.strategies[game.neighbors[edge]] != game.strategies[site])
    return against, total


@helper
def _switch(game: Any, site: Any) -> int:
    old_strategy, pushed = game.strategies[site], game.pushed
    change = 1 - 2 * int64(old_strategy)
    game.strategies[site] = old_strategy ^ 1
    game.opposed[site] = game.degrees[site] - game.opposed[site]
    edge, end = uint64(game.first[site]), uint64(game.first[site + ONE])
    while edge < end:
        for lane in range(NEIGHBOR_CHUNK):
            neighbor = game.neighbors[edge + uint64(lane)]
            game.opposed[neighbor] += 1 - 2 * int64(game.strategies[neighbor] ^ old_strategy)
        edge += uint64(NEIGHBOR_CHUNK)
    entry, end = uint64(pushed.first[site]), uint64(pushed.first[site + ONE])
    while entry < end:
        for lane in range(PUSH_CHUNK):
            at = entry + uint64(lane)
            game.cells[pushed.targets[at]] += change * pushed.amounts[at]
        entry += uint64(PUSH_CHUNK)
    return change


@helper
def _exponent(cells: Any, pulled: NodeLists | None, site: Any) -> float:
    exponent = cells[site]
    if pulled is not None:
        for entry in range(uint64(pulled.first[site]), uint64(pulled.first[uint64(site) + ONE])):
            exponent += pulled.amounts[entry] * cells[pulled.targets[entry]]
    return exponent


@inlined
def _fitness(exp: Any, exponent: float) -> float:
    """exp(exponent / GRAIN), to the last digits of a float."""
    whole = int64(exponent)
    x = exponent - whole
    a, b, c, d, e = _SERIES
    return exp[uint64(whole)] * (1 + x * (a + x * (b + x * (c + x * (d + x * e)))))


def network_game(point: Parameters, kind: type[NetworkGame]) -> NetworkGame:
    """The tables are shared, and the state is new."""
    template = _template(point)
    game = template._replace(
        strategies=unshared_zeros(len(template.strategies), template.strategies.dtype),
        opposed=unshared_zeros(len(template.opposed), template.opposed.dtype),
        cells=unshared_zeros(len(template.cells), template.cells.dtype),
    )
    return kind(*game)


@lru_cache(maxsize=2)
def _template(point: Parameters) -> NetworkGame:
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
    padding = sparse.csr_array((sites, NEIGHBOR_CHUNK))
    pushed = sparse.hstack([pushed, padding, updates.counted], format="csr")
    pulled = sparse.hstack([sparse.csr_array((sites, sites)), padding, pulled], format="csr")
    pulled.resize(sites + NEIGHBOR_CHUNK, pulled.shape[1])
    first, neighbors, _ = NodeLists.of(network.adjacency, NEIGHBOR_CHUNK)
    exp_entries = span if span < MAX_EXPONENT_SPAN * EXPONENT_SCALE else 0
    exp = np.exp(np.arange(exp_entries) / EXPONENT_SCALE)
    exp[:1] = 0  # Only the dummy nodes have the exponent 0, and this gives them no fitness.
    return NetworkGame(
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
