"""A mixin for Mesa's grids that tracks which player is on which site, and who is linked to whom.

The players' `neighbors` lists define the links. Whenever a list changes, the count of cooperators
in that player's group is updated at once. Links belong to sites: a player who moves takes over the
links of its new site.
"""

from collections import Counter
from collections.abc import Iterable, Set
from operator import attrgetter
from typing import Any

from ..errors import InputError, short_repr
from ..population import Population, Site
from ..population.lattice import Lattice
from ..population.network import Network
from .neighbors import new_neighbor_list
from .player import PlayerBookkeeping


class Seating:
    """Keeps one player on each site, and the players' neighbours and groups consistent.

    A site may be empty or shared while players are being moved, but not when an update begins.
    """

    _mesa: Any  # the Mesa grid class that this is mixed into

    def __init__(self, population: Population) -> None:
        self.population = population
        self.sites = population.positions()
        # The player on each site, as of the last time that every site had exactly one.
        self.seated: list[Any] = []
        self.is_rewired = False  # whether any link has ever differed from the population's
        self.has_moves = False  # whether any player has moved or been replaced
        self.needs_check = True  # whether anything has changed since the last `check`
        # Each site's degree / the mean degree. updates.py explains how this weight is used.
        self.influence = _influence_by_site(population, self.sites)
        self._faulty = set(self.sites)  # sites with no player, or with several
        self._touched: set[Site] = set()  # sites entered or left since `seated` was updated
        self._isolated: set[Any] = set()  # players who were left without neighbours
        # For each player: the collection assigned to its `neighbors`, and a copy made at the time.
        self._assigned: dict[Any, tuple[Any, list[Any]]] = {}
        self._links: Network | None = None  # the cached result of `links`

    # Placing and removing players

    def place_agent(self, agent: Any, pos: Site) -> None:
        if not isinstance(agent, PlayerBookkeeping):
            return self._mesa.place_agent(self, agent, pos)
        if agent.pos is not None:
            raise InputError(f"the player at {agent.pos} is on the grid already; move it instead")
        site = self.sites[self.population.number(pos)]
        self._mesa.place_agent(self, agent, site)
        agent.model.cooperators += agent._strategy
        self._look_at(site)

    def remove_agent(self, agent: Any) -> None:
        site = agent.pos
        self._mesa.remove_agent(self, agent)
        if isinstance(agent, PlayerBookkeeping):
            agent.model.cooperators -= agent._strategy
            self._look_at(site)

    def player_at(self, site: Site) -> Any:
        return self.seated[self.population.number(site)]

    def check(self) -> None:
        """Raise InputError unless each site has one player, and each player has a neighbour."""
        self._require_one_a_site()
        for player in self._isolated:
            if player.pos is not None and not player.neighbors:
                raise InputError(
                    f"the player at {player.pos} has no neighbours; every player needs at least one"
                )
        self._isolated.clear()
        self.needs_check = False

    def catch_up(self) -> None:
        """Look for the changes that the grid is not notified of.

        Raise InputError if a rule has assigned a player's `pos`. Apply any edits to a collection
        that was earlier assigned to a player's `neighbors`.
        """
        self._require_one_a_site()
        if list(map(attrgetter("pos"), self.seated)) != self.sites:
            site = next(site for site in self.sites if self.player_at(site).pos != site)
            raise InputError(
                f"the player at {site} had its pos set to {self.player_at(site).pos}; to move"
                " players, swap them with grid.swap_pos"
            )
        self._follow_sources()

    # Links

    def assign_neighbors(self, player: Any, source: Any) -> None:
        """Handle `player.neighbors = source`.

        The rule may keep `source` and edit it later, so a list or set is remembered for `catch_up`.
        """
        earlier_source, counted = self._assigned.pop(player, (None, []))
        before = counted if earlier_source is player.neighbors else list(player.neighbors)
        # A set is not converted to a list, because the rule may go on to call its set methods.
        is_kept = isinstance(source, Set)
        player._use_neighbors(source if is_kept else new_neighbor_list(player, source))
        if player._is_seated:
            self._recount(player, before)
            if isinstance(source, list | Set):
                self._assigned[player] = source, list(source)

    def follow_edit(self, player: Any, before: list[Any]) -> None:
        """Update the groups after a player's list, which held `before`, was edited in place."""
        self._assigned.pop(player, None)
        self._recount(player, before)

    def is_repeated_edit(self, player: Any, other: Any) -> bool:
        """Return whether the grid has already changed this link to match its graph."""
        return False

    def links(self) -> Network | None:
        """Return the current links as an undirected network, or None if no rule changed any."""
        if self.is_rewired and self._links is None:
            numbers = {player: number for number, player in enumerate(self.seated)}
            pairs = [
                (number, numbers[neighbor])
                for player, number in numbers.items()
                for neighbor in player.neighbors
                if neighbor in numbers
            ]
            self._links = Network.of_pairs("links in use", range(len(numbers)), pairs)
        return self._links

    @property
    def is_regular(self) -> bool:
        """Whether all players have equally many neighbours, and belong to equally many groups."""
        return len({(len(each.neighbors), len(each._organizers)) for each in self.seated}) == 1

    def _follow_sources(self) -> None:
        """Apply any edits to the collections that rules have assigned to `neighbors`."""
        for player, (source, counted) in list(self._assigned.items()):
            if list(source) != counted:
                self.assign_neighbors(player, source)

    def _recount(self, player: Any, before: list[Any]) -> None:
        """Bring the groups up to date for a player whose neighbours were `before`."""
        for neighbor in player.neighbors:
            if not isinstance(neighbor, PlayerBookkeeping):
                player._use_neighbors(new_neighbor_list(player, before))
                raise InputError(f"neighbors must hold only players, not {short_repr(neighbor)}")
        now, then = Counter(player.neighbors), Counter(before)
        if now == then:
            return
        for member in (then - now).elements():
            member._organizers.remove(player)
        for member in (now - then).elements():
            member._organizers.append(player)
        _count_group(player)
        if not now:
            self._isolated.add(player)
        self.is_rewired = self.needs_check = True
        self._links = None

    # Linking the players once every site has exactly one player

    def _require_one_a_site(self) -> None:
        if self._faulty:
            in_order = sorted(self._faulty, key=self.population.number)
            site = max(in_order, key=lambda site: len(self._players_at(site)))
            count = len(self._players_at(site))
            raise InputError(
                f"site {site} holds {count or 'no'} players, but each site needs exactly one;"
                " to move players, swap them with grid.swap_pos"
            )

    def _players_at(self, site: Site) -> list[Any]:
        return [agent for agent in self._agents_at(site) if isinstance(agent, PlayerBookkeeping)]

    def _agents_at(self, site: Site) -> list[Any]:
        raise NotImplementedError

    def _first_neighbor_lists(self) -> list[list[int]]:
        """Return, for each site, the numbers of the sites that it is linked to at the start."""
        return self.population.neighbor_lists()

    def _look_at(self, site: Site) -> None:
        """Record that a player entered or left a site.

        If every site now has exactly one player, also update the links between the players.
        """
        self._touched.add(site)
        self.needs_check = True
        if len(self._players_at(site)) == 1:
            self._faulty.discard(site)
        else:
            self._faulty.add(site)
        if not self._faulty:
            touched, self._touched = self._touched, set()
            if self.seated:
                self._seat_newcomers(touched)
            else:
                self._seat_everyone()

    def _seat_everyone(self) -> None:
        """Give all players their first neighbours and groups."""
        self.seated = seated = [self._players_at(site)[0] for site in self.sites]
        for player, around in zip(seated, self._first_neighbor_lists(), strict=True):
            neighbors = [seated[number] for number in around]
            player._use_neighbors(new_neighbor_list(player, neighbors))
            player._organizers = [player, *neighbors]
            player.group_cooperators = sum([member._strategy for member in player._organizers])

    def _seat_newcomers(self, sites: set[Site]) -> None:
        """In every list, replace the previous player of each of these sites with the newcomer."""
        self._follow_sources()
        self.has_moves = True
        successors = {}
        for site in sites:
            number = self.population.number(site)
            (newcomer,) = self._players_at(site)
            predecessor = self.seated[number]
            players = newcomer.model.players
            if players[number : number + 1] == [predecessor]:
                players[number] = newcomer
            self.seated[number] = newcomer
            successors[predecessor] = newcomer
            if type(newcomer) is not type(predecessor):
                newcomer.model._must_look_at_rules = True

        def with_successors(players: Iterable[Any]) -> list[Any]:
            return [successors.get(player, player) for player in players]

        affected = {other for old in successors for other in (*old.neighbors, *old._organizers)}
        new_lists = {
            successors.get(old, old): (
                with_successors(old.neighbors),
                with_successors(old._organizers),
            )
            for old in affected
        }
        for player in successors.keys() - new_lists.keys():  # These players have left the grid.
            new_lists[player] = [], []
        for player, (neighbors, organizers) in new_lists.items():
            player._use_neighbors(new_neighbor_list(player, neighbors))
            player._organizers = organizers
            self._assigned.pop(player, None)
            _count_group(player)
        self._isolated = set(with_successors(self._isolated))


def _count_group(player: Any) -> None:
    player.group_cooperators = player._strategy + sum([each._strategy for each in player.neighbors])


def _influence_by_site(population: Population, sites: list[Site]) -> dict[Site, float]:
    if isinstance(population, Lattice):
        return dict.fromkeys(sites, 1.0)
    relative_degrees = population.degrees / population.degrees.mean()
    return dict(zip(sites, relative_degrees.tolist(), strict=True))
