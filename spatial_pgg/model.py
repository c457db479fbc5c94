"""The lattice of players, and the order in which they update."""

from dataclasses import dataclass
from typing import Any

import mesa
import numpy as np
from mesa.space import MultiGrid
from numpy.typing import NDArray

from .agents import Player
from .mesa_compat import DataCollector, portable_rng
from .parameters import Parameters, parameters_among
from .population.lattice import Site, site_count
from .population.starts import draw_start, initial_share
from .values.limits import MAX_SIZE_OF_AGENTS


@dataclass(frozen=True)
class Update:
    """Who was drawn, whom it copied, and the chance that it had of copying each candidate."""

    site: Site
    source: Site
    probabilities: dict[Site, float]


class PublicGoodsModel(mesa.Model):
    """Players on a size × size torus; 20 × 20 unless `size` or a pattern says otherwise.

    `r`, `w_l`, `w_r`, `delta` and `cost` are attributes, and may be changed between updates.
    To change a rule, subclass `Player` and name it as `player_class` in a subclass of this model.
    """

    player_class: type[Player] = Player

    def __init__(
        self,
        *,
        size: int | None = None,
        neighborhood: str = Parameters.neighborhood,
        r: float = Parameters.r,
        w_l: float | None = None,
        w_r: float = Parameters.w_r,
        delta: float = Parameters.delta,
        cost: float = Parameters.cost,
        initial: Any = Parameters.initial,
        rng: Any = None,
    ) -> None:
        point = Parameters.checked(largest=MAX_SIZE_OF_AGENTS, **parameters_among(locals()))
        super().__init__(rng=portable_rng(rng))
        self.size, self.neighborhood = point.size, point.neighborhood
        self.r, self.cost, self.delta = point.r, point.cost, point.delta
        self.w_l, self.w_r = point.w_l, point.w_r

        self.cooperators = 0
        self.grid = MultiGrid(self.size, self.size, torus=True)
        self.players = [self.player_class(self) for _ in range(site_count(point))]  # row by row
        self._seat_players(draw_start(point, self.rng))

        # Cooperators owed to chance: at the start, then beyond what selection was due to bring.
        # The mean is zero, so experiments subtract it from the result to remove most noise.
        self._luck = self.cooperators - site_count(point) * initial_share(point)
        self.running = self.can_change()
        self.datacollector = DataCollector(model_reporters={"cooperation": "cooperation"})
        self.datacollector.collect(self)

    def _seat_players(self, strategies: NDArray[np.uint8]) -> None:
        for player, site in zip(self.players, np.ndindex(strategies.shape), strict=True):
            self.grid.place_agent(player, site)
        for player in self.players:
            player.neighbors = self.grid.get_neighbors(player.pos, self.neighborhood == "moore")
            player.strategy = strategies[player.pos]

    def step(self) -> None:
        """One step: N updates, drawn with replacement."""
        players, random, count = self.players, self.random.random, len(self.players)
        for _ in range(count):
            player, draw = players[int(random() * count)], random()
            if player.can_change():
                self._imitate(player, player.imitation_chances(), draw)
        self.running = self.can_change()
        self.datacollector.collect(self)

    def update(self) -> Update:
        """One update: a player, drawn uniformly, copies a member of its group."""
        player = self.players[int(self.random.random() * len(self.players))]
        chances = player.imitation_chances()
        source = self._imitate(player, chances, self.random.random())
        self.running = self.can_change()
        return Update(player.pos, source.pos, {member.pos: p for member, p in chances.items()})

    def _imitate(self, player: Player, chances: dict[Player, float], draw: float) -> Player:
        """Lay the chances end to end; the player copies the one on which `draw` falls."""
        source, to_cooperate = player, 0.0
        for member, chance in chances.items():
            if draw >= 0.0 and chance:
                source, draw = member, draw - chance
            if member._strategy:
                to_cooperate += chance
        change = source._strategy - player._strategy
        self._luck += change - (to_cooperate - player.neutral_chance())
        if change:
            player.strategy = source._strategy
        return source

    def can_change(self) -> bool:
        """Nothing happens after fixation, or when everyone only ever copies themselves."""
        return not self.fixed and self.w_r < 1

    @property
    def fixed(self) -> bool:
        return self.cooperators in (0, len(self.players))

    @property
    def cooperation(self) -> float:
        return self.cooperators / len(self.players)

    @property
    def strategies(self) -> NDArray[np.int64]:
        return np.reshape([player.strategy for player in self.players], (self.size, self.size))

    @property
    def payoffs(self) -> NDArray[np.float64]:
        return np.reshape([player.payoff() for player in self.players], (self.size, self.size))
