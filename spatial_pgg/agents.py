"""The agent: what a player earns, how fit that makes it, and whom it imitates."""

from __future__ import annotations

import mesa

from .bookkeeping.chances import exp
from .bookkeeping.player import PlayerBookkeeping


class Player(PlayerBookkeeping, mesa.Agent):
    """A player who cooperates or defects, and organises a group: itself and its neighbours.

    Attributes:
        strategy: 1 for a cooperator, 0 for a defector.
        neighbors: A list of the players that it is linked to.
        group_cooperators: How many cooperate among this player and its neighbours.
        w_l: The part of its group's goods that it keeps. Default: the model's `w_l`.
        w_r: Its trust in itself when it imitates. Default: the model's `w_r`.

    `PlayerBookkeeping` keeps these up to date. It also supplies `choose`, a weighted random draw,
    and `_normalized`, which scales weights so that they sum to 1.

    The model creates the players. To change a rule, override its method in a subclass.

    Example:
        >>> class Fined(Player):
        ...     def payoff(self):
        ...         return super().payoff() - (0 if self.strategy else 0.5)
        >>> class FinedModel(PublicGoodsModel):
        ...     player_class = Fined
        >>> FinedModel(size=3, initial=0).players[0].payoff()  # a defector among defectors
        -0.5
    """

    def take_turn(self) -> None:
        """Act once. The model calls this on a player that it has drawn at random."""
        if self.model._draw_mutation(self.model.made_with.mutation):  # not in the paper
            self.mutate()
        elif self.can_change():
            self.imitate()

    # The game

    def goods(self) -> float:
        """Return what this player's group produces: its cooperators' payments, times r."""
        return self.model.r * self.model.cost * self.group_cooperators

    def share(self) -> float:
        """Return what this player receives from all its groups.

        An organiser keeps the part w_L of its group's goods, and its neighbours split the rest.
        """
        share = self.w_l * self.goods()
        for organizer in self.neighbors:
            share += (1.0 - organizer.w_l) * organizer.goods() / len(organizer.neighbors)
        return share

    def payoff(self) -> float:
        """Return what this player receives less what it pays, averaged over its groups.

        With `income="summed"`, it is summed over them instead.
        """
        groups = len(self.neighbors) + 1
        average = self.share() / groups - self.model.cost * self.strategy
        if self.model.made_with.income == "summed":  # not in the paper
            return average * groups
        return average

    def fitness(self) -> float:
        """Return exp(δ · payoff). At δ = 0 all players are equally fit."""
        return exp(self.model.delta * self.payoff())

    # Learning

    def can_change(self) -> bool:
        """Return whether this player imitates in its turn.

        If its whole group has the same strategy, imitating would change nothing, so it is skipped
        to save time. This shortcut switches itself off if you change how players learn.
        """
        is_mixed = 0 < self.group_cooperators <= len(self.neighbors)
        return is_mixed or self.model._grants_extra_turn(self)

    def imitate(self) -> None:
        """Copy the strategy of one member of the group, who may be the player itself."""
        role_model = self.choose(self.imitation_chances())
        self.strategy = role_model.strategy

    def imitation_chances(self) -> dict[Player, float]:
        """Return each member's chance of being copied, in proportion to trust times fitness.

        A player trusts itself by w_R, and spreads the rest evenly over its neighbours. With
        `rule="fermi"`, this returns `fermi_chances()` instead.
        """
        if self.model.made_with.rule == "fermi":  # not in the paper
            return self.fermi_chances()
        weights = {self: self.w_r * self.fitness()}
        trust = (1 - self.w_r) / len(self.neighbors)
        for neighbor in self.neighbors:
            weights[neighbor] = trust * neighbor.fitness()
        return self._normalized(weights)

    # Beyond the paper: skip these on a first reading.

    def fermi_chances(self) -> dict[Player, float]:
        """Return each member's chance of being copied under the Fermi rule.

        The player picks one neighbour at random, and compares itself with that neighbour alone.
        """
        own_weight = (1 + self.w_r) * self.fitness()
        chances = {self: 0.0}
        for neighbor in self.neighbors:
            their_weight = (1 - self.w_r) * neighbor.fitness()
            pair = self._normalized({self: own_weight, neighbor: their_weight})
            chances[self] += pair[self] / len(self.neighbors)
            chances[neighbor] = pair[neighbor] / len(self.neighbors)
        return chances

    def mutate(self) -> None:
        """Take a strategy by the toss of a fair coin."""
        self.strategy = int(self.random.random() < 0.5)
