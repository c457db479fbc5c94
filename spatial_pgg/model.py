"""The lattice of players, and the order in which they update."""

from typing import Any

from .agents import Player
from .bookkeeping.model import ModelBookkeeping, Update, without_update_reports
from .parameters import Parameters, parameters_among


class PublicGoodsModel(ModelBookkeeping):
    """Players on a size × size torus; 20 × 20 unless `size` or a pattern says otherwise.

    With `network`, a NetworkX graph, a file or a name, they stand on its nodes instead.
    `r`, `w_l`, `w_r`, `delta` and `cost` are attributes, and may be changed between updates.
    To change a rule, subclass `Player` and name it as `player_class` in a subclass of this model.
    """

    player_class: type[Player] = Player

    def __init__(
        self,
        *,
        size: int | None = None,
        neighborhood: str | None = None,
        r: float = Parameters.r,
        w_l: float | None = None,
        w_r: float = Parameters.w_r,
        delta: float = Parameters.delta,
        cost: float = Parameters.cost,
        initial: Any = Parameters.initial,
        network: Any = None,
        rule: str = Parameters.rule,
        income: str = Parameters.income,
        mutation: float = Parameters.mutation,
        rng: Any = None,
    ) -> None:
        super().__init__(parameters_among(locals()), rng)

        # `grid` is a periodic MultiGrid, or a NetworkGrid. It keeps `neighbors` up to date.
        self.players = [self.player_class(self) for _ in self.grid.sites]
        for player, site in zip(self.players, self.grid.sites, strict=True):
            self.grid.place_agent(player, site)
        for player, strategy in zip(self.players, self._draw_start(), strict=True):
            player.strategy = strategy

    def update(self) -> Update:
        """One update: a player, drawn uniformly, imitates a member of its group."""
        player = self.draw_player()
        if self._draw_mutation():  # never, in the paper's model
            player.mutate()
        elif player.can_change():
            player.imitate()
        return self._report(player)

    @without_update_reports
    def step(self) -> None:
        """One step: N updates. Some players are drawn twice, and some not at all."""
        for _ in range(len(self.players)):
            self.update()

    def can_change(self) -> bool:
        """Nothing happens after fixation, or when everyone only ever copies themselves."""
        imitates = not self.fixed and any(player.w_r < 1 for player in self.players)
        return imitates or self.made_with.mutation > 0
