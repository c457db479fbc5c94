"""A MultiGrid that the game follows: who stands where decides who plays with whom."""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from mesa.space import MultiGrid

from ..errors import InputError
from ..population.lattice import Lattice, Site
from .player import BasePlayer

_PLACE = attrgetter("pos", "neighbors")


class PlayerGrid(MultiGrid):
    """A site may be empty or shared while players move, but not when the game goes on."""

    def __init__(self, lattice: Lattice) -> None:
        super().__init__(*lattice.shape, torus=True)
        self.lattice, self.sites = lattice, lattice.positions()
        self.seated: list[Any] = []  # a player a site, as last settled
        self.faulty = set(self.sites)  # they hold no player, or several
        self.is_rewired = False  # a rule has given players other neighbours than the grid's
        self._touched: set[Site] = set()
        self._places: list[Any] = []  # each seated player's site and neighbours, as last counted

    def place_agent(self, agent: Any, pos: Site) -> None:
        if not isinstance(agent, BasePlayer):
            return super().place_agent(agent, pos)
        if agent.pos is not None:
            raise InputError(f"the player at {agent.pos} is on the grid already; move it instead")
        site = self.sites[self.lattice.number(pos)]
        super().place_agent(agent, site)
        agent.model.cooperators += agent._strategy
        self._look_at(site)

    def remove_agent(self, agent: Any) -> None:
        site = agent.pos
        super().remove_agent(agent)
        if isinstance(agent, BasePlayer):
            agent.model.cooperators -= agent._strategy
            for organizer in agent._organizers:
                organizer.group_cooperators -= agent._strategy
            agent._organizers = []
            self._look_at(site)

    def player_at(self, site: Site) -> Any:
        return self.seated[self.lattice.number(site)]

    def require_one_a_site(self) -> None:
        if self.faulty:
            site = max(sorted(self.faulty), key=lambda site: len(self._players_at(site)))
            count = len(self._players_at(site))
            raise InputError(
                f"site {site} holds {count or 'no'} players, and the game needs one on each;"
                " to move players, swap them with grid.swap_pos"
            )

    def follow_assignments(self, player: Any = None) -> None:
        """Notice a `pos` or `neighbors` that a rule has set itself, on that player or on any."""
        self.require_one_a_site()
        if player is not None and _PLACE(player) == self._places[self.lattice.number(player.pos)]:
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
        return [agent for agent in self._grid[site[0]][site[1]] if isinstance(agent, BasePlayer)]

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
            number, (newcomer,) = self.lattice.number(site), self._players_at(site)
            players = newcomer.model.players
            if players[number : number + 1] == [self.seated[number]]:
                players[number] = newcomer
            self.seated[number] = newcomer
            nearby.update([number, *self.lattice.neighbor_lists()[number]])
        self._link(nearby)
        if self.is_rewired:
            self._count_all_groups()

    def _link(self, numbers: Iterable[int]) -> None:
        seated, around = self.seated, self.lattice.neighbor_lists()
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
