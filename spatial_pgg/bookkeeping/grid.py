"""Mesa's grids, with a game that follows them: who stands where decides who plays with whom."""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from mesa.space import MultiGrid, NetworkGrid

from ..errors import InputError
from ..population import Population, Site
from ..population.lattice import Lattice
from ..population.network import Network
from .player import PlayerBookkeeping

_PLACE = attrgetter("pos", "neighbors")


class Seating:
    """A site may be empty or shared while players move, but not when the game goes on."""

    _mesa: Any  # the grid that this is mixed into

    def __init__(self, population: Population) -> None:
        self.population, self.sites = population, population.positions()
        self.seated: list[Any] = []  # a player a site, as last settled
        self.faulty = set(self.sites)  # they hold no player, or several
        self.is_rewired = False  # a rule has given players other neighbours than the grid's
        # By site: what a cooperator there counts for, against the average one.
        self.influence = _influence(population, self.sites)
        self._touched: set[Site] = set()
        self._places: list[Any] = []  # each seated player's site and neighbours, as last counted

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
            for organizer in agent._organizers:
                organizer.group_cooperators -= agent._strategy
            agent._organizers = []
            self._look_at(site)

    def player_at(self, site: Site) -> Any:
        return self.seated[self.population.number(site)]

    def require_one_a_site(self) -> None:
        if self.faulty:
            in_order = sorted(self.faulty, key=self.population.number)
            site = max(in_order, key=lambda site: len(self._players_at(site)))
            count = len(self._players_at(site))
            raise InputError(
                f"site {site} holds {count or 'no'} players, and the game needs one on each;"
                " to move players, swap them with grid.swap_pos"
            )

    def follow_assignments(self, player: Any = None) -> None:
        """Notice a `pos` or `neighbors` that a rule has set itself, on that player or on any."""
        self.require_one_a_site()
        if (
            player is not None
            and _PLACE(player) == self._places[self.population.number(player.pos)]
        ):
            return
        if list(map(_PLACE, self.seated)) == self._places:
            return
        for site, seated in zip(self.sites, self.seated, strict=True):
            if seated.pos != site:
                raise InputError(
                    f"the player at {site} had its pos set to {seated.pos}; to move players, swap"
                    " them with grid.swap_pos"
                )
            if not seated.neighbors:
                raise InputError(f"the player at {site} has no neighbours, and the game needs one")
        self.is_rewired = True
        self._count_all_groups()

    def _players_at(self, site: Site) -> list[Any]:
        return [agent for agent in self._agents_at(site) if isinstance(agent, PlayerBookkeeping)]

    def _agents_at(self, site: Site) -> list[Any]:
        raise NotImplementedError

    def _look_at(self, site: Site) -> None:
        self._touched.add(site)
        if len(self._players_at(site)) == 1:
            self.faulty.discard(site)
        else:
            self.faulty.add(site)
        if not self.faulty:
            self._settle()

    def _settle(self) -> None:
        """Every site has its one player again: introduce the newcomers to their neighbours."""
        touched, self._touched = self._touched, set()
        if not self.seated:
            self.seated = [self._players_at(site)[0] for site in self.sites]
            self._places = [None] * len(self.sites)
            self._link(range(len(self.sites)))
            return
        nearby = set()
        for site in touched:
            number, (newcomer,) = self.population.number(site), self._players_at(site)
            players = newcomer.model.players
            if players[number : number + 1] == [self.seated[number]]:
                players[number] = newcomer
            self.seated[number] = newcomer
            nearby.update([number, *self.population.neighbor_lists()[number]])
        self._link(nearby)
        if self.is_rewired:
            self._count_all_groups()

    def _link(self, numbers: Iterable[int]) -> None:
        seated, around = self.seated, self.population.neighbor_lists()
        for number in numbers:
            player = seated[number]
            player.neighbors = [seated[other] for other in around[number]]
            player._organizers = [player, *player.neighbors]
            player.group_cooperators = sum([member._strategy for member in player._organizers])
            self._places[number] = player.pos, player.neighbors.copy()

    def _count_all_groups(self) -> None:
        for player in self.seated:
            player._organizers = []
        for organizer in self.seated:
            members = [organizer, *organizer.neighbors]
            organizer.group_cooperators = sum(member._strategy for member in members)
            for member in members:
                member._organizers.append(organizer)
        self._places = [(player.pos, list(player.neighbors)) for player in self.seated]


class PlayerMultiGrid(Seating, MultiGrid):
    _mesa = MultiGrid

    def __init__(self, width: int, height: int, torus: bool, moore: bool) -> None:
        MultiGrid.__init__(self, width, height, torus)
        Seating.__init__(self, Lattice(width, "moore" if moore else "von_neumann"))

    def _agents_at(self, site: Site) -> list[Any]:
        return self._grid[site[0]][site[1]]


class PlayerNetworkGrid(Seating, NetworkGrid):
    """On a graph of its own, since Mesa writes the agents into the graph's nodes."""

    _mesa = NetworkGrid

    def __init__(self, network: Network) -> None:
        NetworkGrid.__init__(self, network.graph())
        Seating.__init__(self, network)

    def swap_pos(self, one: Any, other: Any) -> None:
        """As on the lattice; Mesa's NetworkGrid lacks it."""
        here, there = one.pos, other.pos
        self.move_agent(one, there)
        self.move_agent(other, here)

    def _agents_at(self, site: Site) -> list[Any]:
        return self.G.nodes[site]["agent"]


def _influence(population: Population, sites: list[Site]) -> dict[Site, float]:
    if isinstance(population, Lattice):
        return dict.fromkeys(sites, 1.0)
    return dict(zip(sites, (population.degrees / population.degrees.mean()).tolist(), strict=True))
