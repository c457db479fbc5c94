"""The `Network` class: a population on a connected, undirected and unweighted graph."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An immutable graph whose nodes are numbered from 0, in the order of `names`.

    Two networks are equal if they link the same node numbers. Neither the network's name nor the
    names of its nodes matter.
    """

    name: str
    adjacency: sparse.csr_array  # a 1 for each edge, with sorted indices in each row
    names: Sequence[Hashable]  # the nodes' names

    @classmethod
    def of_pairs(cls, name: str, names: Sequence[Hashable], pairs: Any) -> Self:
        """Build a network from an array with a row of two node numbers for each edge.

        Self-loops and repeated edges are dropped, and direction is ignored.
        """
        pairs = np.asarray(pairs, np.int32).reshape(-1, 2)
        one, other = pairs[pairs[:, 0] != pairs[:, 1]].T
        ends = np.concatenate([one, other]), np.concatenate([other, one])
        links = sparse.csr_array((np.ones(2 * len(one), bool), ends), (len(names), len(names)))
        links.sum_duplicates()
        return cls(name, links.astype(np.int8), names)

    @property
    def sites(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def shape(self) -> tuple[int]:
        return (self.sites,)

    @property
    def edge_count(self) -> int:
        return self.adjacency.nnz // 2

    @property
    def group_size(self) -> float:
        """The mean size of a group, which is a node and its neighbours."""
        return 1 + self.adjacency.nnz / self.sites

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        return np.diff(self.adjacency.indptr).astype(np.int64)

    @cached_property
    def is_regular(self) -> bool:
        """Whether all nodes have the same degree."""
        return bool(np.ptp(self.degrees) == 0)

    def pairs(self) -> NDArray[np.int64]:
        """Return a sorted array with a row for each edge: its two node numbers, smaller first."""
        one = np.repeat(np.arange(self.sites), self.degrees)
        other = self.adjacency.indices
        return np.column_stack([one[one < other], other[one < other]])

    def positions(self) -> list[Any]:
        """Return the nodes' names, in the order of their numbers."""
        return list(self.names)

    def number(self, site: Hashable) -> int:
        """Return the number of the node with this name."""
        return self._numbers[site]

    def neighbor_lists(self) -> list[list[int]]:
        """Return the numbers of each node's neighbours."""
        return self._neighbor_lists

    def symmetries(self) -> NDArray[np.int64]:
        """Return only the identity permutation. A network's other symmetries are not used."""
        return np.arange(self.sites)[None]

    def subnetwork(self, numbers: NDArray[np.integer], name: str) -> Self:
        """Return the subnetwork of the nodes with these numbers, and the edges among them."""
        kept = np.sort(numbers)
        return type(self)(name, self.adjacency[kept][:, kept], [self.names[n] for n in kept])

    def graph(self, graph_class: Any = None) -> Any:
        """Return the network as a new NetworkX graph."""
        import networkx as nx

        names = self.names
        graph = nx.empty_graph(names, graph_class)
        graph.add_edges_from((names[one], names[other]) for one, other in self.pairs().tolist())
        return graph

    def record(self) -> dict[str, Any]:
        """Return the network as a dictionary for storage, which `from_record` reads."""
        is_numbered = list(self.names) == list(range(self.sites))
        return {
            "nodes": self.sites if is_numbered else list(map(str, self.names)),
            "edges": " ".join(map("{}-{}".format, *self.pairs().T.tolist())),
        }

    @classmethod
    def from_record(cls, name: str, record: dict[str, Any]) -> Self:
        nodes = record["nodes"]
        pairs = np.fromstring(record["edges"].replace("-", " "), np.int32, sep=" ")
        return cls.of_pairs(name, range(nodes) if isinstance(nodes, int) else nodes, pairs)

    @cached_property
    def digest(self) -> str:
        """A short hash of the edges, which identifies the network."""
        return hashlib.sha256(self.pairs().astype("<u4").tobytes()).hexdigest()[:16]

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def _neighbor_lists(self) -> list[list[int]]:
        neighbors = self.adjacency.indices.tolist()
        starts = self.adjacency.indptr.tolist()
        return [neighbors[starts[node] : starts[node + 1]] for node in range(self.sites)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"{self.name} ({self.edge_count:,} edges, hash {self.digest[:6]})"

    def __deepcopy__(self, memo: Any) -> Self:
        """Return the network itself, since it never changes."""
        return self

    def __getstate__(self) -> dict[str, Any]:
        """Leave the private caches out of a pickle. They are large, and quick to rebuild."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}
