"""The NetworkX graph of a running model. A rule may change its edges, but not its nodes."""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from ..errors import InputError, short_repr


def _node_change_error(node: Any, verb: str) -> InputError:
    return InputError(
        f"the node {short_repr(node)} cannot be {verb}: a run keeps one player on each of its"
        " nodes, so change only the edges"
    )


class PlayerGraph(nx.Graph):
    """A NetworkX graph that tells its grid of each edge that is added or removed.

    A copy or a view of it has no grid, and behaves like any other graph.
    """

    grid: Any = None

    def add_edge(self, u_of_edge: Any, v_of_edge: Any, **attr: Any) -> None:
        self.add_edges_from([(u_of_edge, v_of_edge, attr)])

    def add_edges_from(self, ebunch_to_add: Iterable[Any], **attr: Any) -> None:
        if self.grid is None:
            return super().add_edges_from(ebunch_to_add, **attr)
        edges = list(ebunch_to_add)
        for one, other, *_ in edges:
            self._refuse_new_nodes([one, other])
            if one == other:
                raise InputError(f"the node {short_repr(one)} cannot be linked to itself")
        super().add_edges_from(edges, **attr)
        for one, other, *_ in edges:
            self.grid.follow_edge(one, other)

    def remove_edge(self, u: Any, v: Any) -> None:
        """Remove an edge, and tell the grid.

        A rule may unlink two players in their `neighbors` lists and then in this graph. The grid
        has already removed the edge by then, so the missing edge raises no error.
        """
        if self.grid is None:
            super().remove_edge(u, v)
        elif self.has_edge(u, v) or not self.grid.is_repeated_removal(u, v):
            super().remove_edge(u, v)
            self.grid.follow_edge(u, v)

    def remove_edges_from(self, ebunch: Iterable[Any]) -> None:
        for one, other, *_ in list(ebunch):
            if self.has_edge(one, other):
                self.remove_edge(one, other)

    def clear_edges(self) -> None:
        self.remove_edges_from(self.edges)

    def add_node(self, node_for_adding: Any, **attr: Any) -> None:
        self.add_nodes_from([(node_for_adding, attr)])

    def add_nodes_from(self, nodes_for_adding: Iterable[Any], **attr: Any) -> None:
        nodes = list(nodes_for_adding)
        if self.grid is not None:
            # `empty_graph` extracts the nodes, also from (node, data) pairs.
            self._refuse_new_nodes(nx.empty_graph(nodes))
        super().add_nodes_from(nodes, **attr)

    def remove_node(self, n: Any) -> None:
        self._refuse_removal([n])
        super().remove_node(n)

    def remove_nodes_from(self, nodes: Iterable[Any]) -> None:
        nodes = list(nodes)
        self._refuse_removal(nodes)
        super().remove_nodes_from(nodes)

    def clear(self) -> None:
        self._refuse_removal(self)
        super().clear()

    def take_edges_of(self, other: nx.Graph) -> None:
        """Add and remove edges until they match those of `other`, which has the same nodes."""
        self._refuse_new_nodes(other)
        self._refuse_removal(node for node in self if node not in other)
        other = other.to_undirected(as_view=True)
        self.remove_edges_from(edge for edge in self.edges if not other.has_edge(*edge))
        self.add_edges_from(edge for edge in other.edges(data=True) if edge[0] != edge[1])

    def _refuse_new_nodes(self, nodes: Iterable[Any]) -> None:
        for node in nodes:
            if node not in self:
                raise _node_change_error(node, "added")

    def _refuse_removal(self, nodes: Iterable[Any]) -> None:
        for node in nodes:
            if self.grid is not None and node in self:
                raise _node_change_error(node, "removed")
