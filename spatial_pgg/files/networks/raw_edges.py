"""Hold the edges that a reader found, and clean them into a network that the model can use.

The model needs a simple, connected, undirected graph. Whatever is dropped to get there, such as
weights or self-loops, is "set aside": it is listed in a report for the user.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...errors import InputError, count_with_noun, short_repr
from ...population.network import Network
from ...values.limits import FAST_CAPACITY, MIN_NODES

WEIGHT_NAMES = ("weight", "value")  # what an edge's weight may be called, in order of preference
_MAX_LISTED = 6  # the number of component sizes that a message lists


class ParsedNetwork(NamedTuple):
    """A network from a file, with the report that tells the user how it was read."""

    network: Network
    report: str


class DisconnectedNetwork(InputError):
    """The network is not connected. The user may choose to keep its largest component."""


@dataclass
class RawEdges:
    """The nodes and edges as a file lists them, with any loops, repeats and weights."""

    kind: str  # the format, as the report names it: "GML", "an edge list"
    names: Sequence[Hashable]
    pairs: Any  # two indices into `names` for each edge, flat or in rows
    weights: Any = None  # one for each pair, or None
    is_directed: bool = False
    skipped: list[str] = field(default_factory=list)  # notes on what the reader has set aside

    @classmethod
    def from_graph(cls, graph: Any) -> Self:
        """Return the edges of a NetworkX graph."""
        number = {name: index for index, name in enumerate(graph)}
        pairs: list[int] = []
        weights = []
        for one, other, data in graph.edges(data=True):
            pairs += number[one], number[other]
            weight = next((data[name] for name in WEIGHT_NAMES if name in data), 1)
            weights.append(weight if isinstance(weight, Real) else 1)
        return cls("a graph", list(number), pairs, weights, graph.is_directed())

    @classmethod
    def from_matrix(cls, kind: str, matrix: Any, names: Sequence[Hashable]) -> Self:
        """Return the edges of a dense or sparse adjacency matrix.

        A symmetric matrix gives each edge once. Any other matrix counts as directed.
        """
        entries = sparse.coo_array(matrix, dtype=float)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        if not np.isfinite(entries.data).all():
            raise InputError("the matrix has entries that are not finite numbers; make them 0 or 1")
        is_symmetric = (entries != entries.T).nnz == 0
        if is_symmetric:
            entries = sparse.triu(entries)
        pairs = np.column_stack([entries.row, entries.col])
        return cls(kind, names, pairs, entries.data, not is_symmetric)

    def to_network(self, name: str, keeps_largest: bool = False) -> tuple[Network, list[str]]:
        """Return the cleaned network, and notes on what was set aside.

        Raise `DisconnectedNetwork` if the network is not connected, unless `keeps_largest` is set.
        If `name` is empty, the network is named after its hash.
        """
        FAST_CAPACITY.check(len(self.names))
        pairs = np.asarray(self.pairs, np.int64).reshape(-1, 2)
        set_aside = list(self.skipped)
        if self.weights is not None:
            weights = np.asarray(self.weights, float)
            pairs = pairs[weights != 0]
            set_aside += _notes_on_weights(weights)
        network = Network.of_pairs(name, self.names, pairs)
        FAST_CAPACITY.check(network.sites, network.edge_count)
        set_aside += self._simplification_notes(pairs, network.edge_count)
        if network.edge_count == 0:
            raise InputError("it is empty: no edge joins two nodes")
        _, component_of = connected_components(network.adjacency, directed=False)
        sizes = np.bincount(component_of)
        if len(sizes) > 1:
            if not keeps_largest:
                raise DisconnectedNetwork(_describe_components(network, sizes))
            kept = np.flatnonzero(component_of == sizes.argmax())
            whole, network = network, network.subnetwork(kept, name)
            set_aside.append(
                f"{count_with_noun(whole.sites - network.sites, 'node')} and"
                f" {count_with_noun(whole.edge_count - network.edge_count, 'edge')} outside the"
                f" largest of {len(sizes):,} pieces"
            )
        if network.sites < MIN_NODES:
            raise InputError(
                f"it has {network.sites} nodes, and the game needs at least {MIN_NODES}"
            )
        if not name:
            network = replace(network, name=f"graph-{network.digest[:8]}")
        return network, set_aside

    def first_edge(self) -> tuple[Hashable, Hashable]:
        """Return the node names of the first pair that is not a loop and not of weight 0."""
        pairs = np.asarray(self.pairs).reshape(-1, 2)
        is_edge = pairs[:, 0] != pairs[:, 1]
        if self.weights is not None:
            is_edge &= np.asarray(self.weights) != 0
        one, other = pairs[is_edge.argmax()]
        return self.names[one], self.names[other]

    def _simplification_notes(self, pairs: Any, edges: int) -> list[str]:
        """Return notes on the directions, self-loops and repeated edges that were dropped.

        `pairs` holds the edges as they were listed, and `edges` is the number that remain.
        """
        links = pairs[pairs[:, 0] != pairs[:, 1]]
        # `arcs` counts the distinct ordered pairs. That is slow, so it is skipped if every link
        # became an edge of its own.
        arcs = len(np.unique(links @ [len(self.names), 1])) if len(links) > edges else edges
        both_ways = arcs - edges
        loops = len(pairs) - len(links)
        repeats = len(links) - arcs
        notes = []
        if both_ways:
            notes.append(f"directions ({count_with_noun(both_ways, 'edge')} ran both ways)")
        elif self.is_directed:
            notes.append("directions")
        if loops:
            notes.append(count_with_noun(loops, "self-loop"))
        if repeats:
            notes.append(count_with_noun(repeats, "repeated edge"))
        return notes


def _notes_on_weights(weights: Any) -> list[str]:
    """Return notes on what is lost when the weights are dropped."""
    notes = []
    if (weights[weights != 0] != 1).any():
        notes.append("weights")
    if (weights < 0).any():
        notes.append("their signs")
    if zeros := int(np.count_nonzero(weights == 0)):
        notes.append(f"{count_with_noun(zeros, 'edge')} of weight 0")
    return notes


def _describe_components(network: Network, sizes: Any) -> str:
    listed = [f"{size:,}" for size in sorted(sizes, reverse=True)[:_MAX_LISTED]]
    if len(sizes) > _MAX_LISTED:
        listed.append("…")
    return (
        f"its {network.sites:,} nodes and {count_with_noun(network.edge_count, 'edge')} are in"
        f" {len(sizes):,} pieces (nodes in each: {'; '.join(listed)}), but the game needs a"
        " connected network"
    )


def choose_node_names(labels: Sequence[Any], ids: Sequence[Any]) -> Sequence[Hashable]:
    """Return the labels if all are present and distinct, and otherwise the ids.

    The names are ints if all are written as plain integers, and otherwise strings.
    """
    are_usable = all(labels) and len(set(labels)) == len(labels)
    texts = [str(name) for name in (labels if are_usable else ids)]
    try:
        numbers = list(map(int, texts))
    except ValueError:
        return texts
    return numbers if list(map(str, numbers)) == texts else texts


def indices_of_ends(ends: Sequence[str | None], ids: Sequence[str | None]) -> list[int]:
    """Return the index in `ids` of each node id in `ends`, which lists the edges' nodes."""
    number = {name: index for index, name in enumerate(ids)}
    if len(number) != len(ids) or None in number:
        raise InputError("each node needs an id of its own")
    if None in ends:
        raise InputError("each edge needs a source and a target")
    try:
        return [number[end] for end in ends]
    except KeyError as error:
        raise unknown_node_error(error.args[0]) from None


def check_matrix_shape(rows: int, columns: int) -> None:
    """Raise InputError unless the matrix is square and within the limit on nodes."""
    if rows != columns:
        raise InputError(
            f"its matrix is {rows:,}×{columns:,}, but an adjacency matrix must be square"
        )
    FAST_CAPACITY.check(rows)


def unknown_node_error(name: Any) -> InputError:
    return InputError(f"an edge ends at {short_repr(name)}, which is not among its nodes")
