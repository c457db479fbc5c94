"""The model: a grid of players, the order in which they act, and the data that is collected."""

from typing import Any

import mesa

from .agents import Player
from .bookkeeping.collector import StepCollector  # a mesa.DataCollector
from .bookkeeping.grid import PlayerMultiGrid, PlayerNetworkGrid  # Mesa's MultiGrid, NetworkGrid
from .bookkeeping.model import ModelBookkeeping, Update, without_update_reports
from .parameters import Parameters, parameters_among


class PublicGoodsModel(ModelBookkeeping, mesa.Model):
    """A public goods game on a lattice whose opposite edges are joined, or on a network.

    Args:
        size: The side of the lattice. Default: 20, or that of the pattern in `initial`.
        neighborhood: "von_neumann" (4 neighbours) or "moore" (8). Default: "von_neumann".
        r: The synergy factor, which multiplies what cooperators pay in. Default: 4.0.
        w_l: The part of a group's goods that its organiser keeps. Default: equal shares.
        w_r: A player's trust in itself when it chooses whom to copy, from 0 to 1. Default: 0.0.
        delta: The strength of selection. At 0, payoffs do not matter. Default: 0.01.
        cost: What a cooperator pays into each of its groups. Default: 1.0.
        initial: Who cooperates at first: "random" (each with chance 1/2), another chance, "single",
            "cluster", or a pattern, which is an array of 0 and 1. Default: "random".
        network: A NetworkX graph, a file, or a name such as "ring(50)". Default: the lattice.
        rule: "death_birth", as in the paper, or "fermi". Default: "death_birth".
        income: Payoffs are "averaged" over a player's groups, or "summed". Default: "averaged".
        mutation: The chance that a drawn player tosses a coin instead of copying. Default: 0.0.
        rng: A seed, or a NumPy generator. Default: a new random seed.

    `r`, `w_l`, `w_r`, `delta` and `cost` become attributes, which may be changed during a run. The
    agents are in `players`. To change a rule, subclass `Player` and name it as `player_class` in a
    subclass of this model. Its `model_reporters` and `agent_reporters` name more data to collect.

    Example:
        >>> model = PublicGoodsModel(size=5, r=12, delta=1, rng=1)
        >>> while model.running:
        ...     model.step()
        >>> model.cooperation  # the share of cooperators
        1.0
        >>> record = model.datacollector.get_model_vars_dataframe()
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
        # This checks the arguments, keeps them in `self.made_with`, and seeds `self.random`.
        super().__init__(parameters_among(locals()), rng)

        # Space. These grids also tell each player who its neighbours are.
        if self.made_with.network is None:
            moore = self.neighborhood == "moore"
            self.grid = PlayerMultiGrid(self.size, self.size, torus=True, moore=moore)
        else:
            self.grid = PlayerNetworkGrid(self.made_with.network)

        # Agents: one on each site.
        self.players = [self.player_class(self) for _ in self.grid.sites]
        for player, site in zip(self.players, self.grid.sites, strict=True):
            self.grid.place_agent(player, site)
        for player, strategy in zip(self.players, self._draw_start(), strict=True):
            player.strategy = strategy

        # Data: a row for the start and one after each step, with no need to call collect().
        self.datacollector = StepCollector(
            self,
            model_reporters={"cooperation": "cooperation", **self.model_reporters},
            agent_reporters=self.agent_reporters,
        )

    @without_update_reports  # To save time, `update` builds no report during a step.
    def step(self) -> None:
        """Make as many updates as there are players. This is the model's schedule.

        Players are drawn with replacement, so some act twice and some not at all. Mesa's usual
        `self.agents.shuffle_do("take_turn")` would let each act exactly once.
        """
        for _ in range(len(self.players)):
            self.update()

    def update(self) -> Update:
        """Draw one player, let it take its turn, and report whom it copied.

        Returns:
            A report with the drawn player's `site`, the site that it copied as `source`, the
            `probabilities` of all the sites that it could copy, and whether it `mutated` instead.
        """
        player = self.draw_player()
        player.take_turn()
        return self._report_update(player)

    def can_change(self) -> bool:
        """Return whether any strategy can still change. Mesa reads this as `running`."""
        if self.made_with.mutation > 0:
            return True
        if not self.fixed and any(player.w_r < 1 for player in self.players):
            return True
        # The built-in rules can change nothing now. If you have overridden a rule, the run goes on
        # for a while, in case your rule changes a strategy.
        return self._own_rule_may_go_on()
