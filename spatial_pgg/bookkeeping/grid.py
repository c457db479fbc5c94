"""Mesa's two grids, extended so that they keep the players' neighbours up to date."""

from typing import Any

import networkx as nx
from mesa.space import MultiGrid, NetworkGrid

from ..errors import InputError, invalid_value
from ..population import Site
from ..population.lattice import Lattice
from ..population.network import Network
from .graph import PlayerGraph
from .neighbors import new_neighbor_list
from .seating import Seating


class PlayerMultiGrid(Seating, MultiGrid):
    """A square `MultiGrid`, on which each player is linked to the 4 or 8 players around it."""

    _mesa = MultiGrid

    def __init__(self, width: int, height: int, torus: bool, moore: bool) -> None:
        if width != height:
            raise InputError(f"the lattice must be square, not {width}×{height}")
        MultiGrid.__init__(self, width, height, torus)
        Seating.__init__(self, Lattice(width, "moore" if moore else "von_neumann"))
        self._is_moore = moore
        self.is_rewired = not torus

    def _agents_at(self, site: Site) -> list[Any]:
        return self._grid[site[0]][site[1]]

    def _first_neighbor_lists(self) -> list[list[int]]:
        if self.torus:  # The lattice's lists equal Mesa's, and are computed only once for all runs.
            return super()._first_neighbor_lists()
        number = self.population.number
        return [list(map(number, self.get_neighborhood(x, self._is_moore))) for x in self.sites]


class PlayerNetworkGrid(Seating, NetworkGrid):
    """A `NetworkGrid` whose graph has an edge wherever a player lists another as a neighbour.

    A rule may change either the graph or the `neighbors` lists, and the grid updates the other. A
    rule may also make the same change to both, which must count only once. So the grid remembers
    the changes that it has passed on, until the step ends.
    """

    _mesa = NetworkGrid

    def __init__(self, network: Network) -> None:
        # Mesa stores the agents in the graph's nodes, so each grid needs a new graph.
        self._graph = network.graph(PlayerGraph)
        NetworkGrid.__init__(self, self._graph)
        Seating.__init__(self, network)
        self._graph.grid = self
        # The (player, neighbour) pairs whose link was changed in a list to match the graph.
        self._passed_to_lists: set[tuple[Any, Any]] = set()
        # The edges that were removed from the graph to match the lists.
        self._passed_to_graph: set[frozenset[Site]] = set()
        # The nodes whose edges await `check`. A dict keeps their order reproducible.
        self._outdated_nodes: dict[Site, None] = {}

    @property
    def G(self) -> PlayerGraph:
        """The graph. Assigning another graph on the same nodes copies its edges into this one."""
        return self._graph

    @G.setter
    def G(self, graph: Any) -> None:
        if not isinstance(graph, nx.Graph):
            raise invalid_value("the grid's graph", graph, "a NetworkX graph")
        if graph is not self._graph:
            self._graph.take_edges_of(graph)

    def swap_pos(self, one: Any, other: Any) -> None:
        """Swap the sites of two players. Mesa has this method only for lattices."""
        here, there = one.pos, other.pos
        self.move_agent(one, there)
        self.move_agent(other, here)

    def check(self) -> None:
        """Check the players, then update the graph from newly assigned neighbour lists."""
        super().check()
        while self._outdated_nodes:
            node, _ = self._outdated_nodes.popitem()
            player = self.player_at(node)
            linked = map(self.player_at, self.G[player.pos])
            self._update_edges(player, [*linked, *player.neighbors])

    def catch_up(self) -> None:
        """Apply edits that the grid was not told of, and forget the changes already passed on."""
        super().catch_up()
        self._passed_to_lists.clear()
        self._passed_to_graph.clear()

    # Passing a change in the graph on to the neighbour lists

    def follow_edge(self, one: Site, other: Site) -> None:
        """Link or unlink the players at two nodes, to match the graph."""
        is_linked = self.G.has_edge(one, other)
        first, second = self.player_at(one), self.player_at(other)
        for player, neighbor in ((first, second), (second, first)):
            if (neighbor in player.neighbors) != is_linked:
                before = list(player.neighbors)
                others = [each for each in before if each is not neighbor]
                self._replace_in_place(player, [*others, neighbor] if is_linked else others)
                super().follow_edit(player, before)
                self._passed_to_lists.add((player, neighbor))

    def is_repeated_edit(self, player: Any, other: Any) -> bool:
        return (player, other) in self._passed_to_lists

    # Passing a change in a neighbour list on to the graph

    def assign_neighbors(self, player: Any, source: Any) -> None:
        """Give a player a new list of neighbours, and leave the graph unchanged until `check`.

        The delay lets a rule build every player's list from the same graph in one loop.
        """
        super().assign_neighbors(player, self._without_repeats(player, source))
        if player.pos is not None:
            self._outdated_nodes[player.pos] = None
            self.needs_check = True

    def follow_edit(self, player: Any, before: list[Any]) -> None:
        if len(player.neighbors) > len(before):
            self._replace_in_place(player, self._without_repeats(player, player.neighbors))
        super().follow_edit(player, before)
        changed = set(before).symmetric_difference(player.neighbors)
        self._update_edges(player, [x for x in (*before, *player.neighbors) if x in changed])

    def is_repeated_removal(self, one: Site, other: Site) -> bool:
        """Return whether the grid has already removed this edge to match the players' lists."""
        return frozenset((one, other)) in self._passed_to_graph

    def _update_edges(self, player: Any, others: list[Any]) -> None:
        """Add or remove the edge between `player` and each of `others`, to match their lists."""
        neighbors = set(player.neighbors)
        for other in others:
            if other is player or other.pos is None or player.pos is None:
                continue
            # Call `nx.Graph`'s methods, since `PlayerGraph`'s would report the change back here.
            if other in neighbors or player in other.neighbors:
                nx.Graph.add_edge(self.G, player.pos, other.pos)
            elif self.G.has_edge(player.pos, other.pos):
                nx.Graph.remove_edge(self.G, player.pos, other.pos)
                self._passed_to_graph.add(frozenset((player.pos, other.pos)))

    def _without_repeats(self, player: Any, neighbors: Any) -> Any:
        """Return `neighbors` without duplicates of any neighbour that the grid has just added."""
        if not isinstance(neighbors, list) or not self._passed_to_lists:
            return neighbors
        kept: list[Any] = []
        for neighbor in neighbors:
            if not (self.is_repeated_edit(player, neighbor) and neighbor in kept):
                kept.append(neighbor)
        return kept if len(kept) < len(neighbors) else neighbors

    def _replace_in_place(self, player: Any, neighbors: list[Any]) -> None:
        """Set the contents of a player's neighbour list, without notifying the grid."""
        if isinstance(player.neighbors, list):
            list.__setitem__(player.neighbors, slice(None), neighbors)
        else:
            player._use_neighbors(new_neighbor_list(player, neighbors))

    def _agents_at(self, site: Site) -> list[Any]:
        return self._graph.nodes[site]["agent"]
