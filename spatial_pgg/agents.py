"""One player: what it earns, how fit that makes it, and whom it imitates."""

from __future__ import annotations

from .bookkeeping.chances import exp
from .bookkeeping.player import PlayerBookkeeping


class Player(PlayerBookkeeping):
    """Cooperates (strategy 1) or defects (0), and organises a group: itself and its neighbours.

    `group_cooperators` counts the cooperators in that group. `w_l` and `w_r` are the model's,
    unless the player is given its own.
    """

    def goods(self) -> float:
        """What this player's group produces: each cooperator pays the cost, multiplied by r."""
        return self.model.r * self.model.cost * self.group_cooperators

    def share(self) -> float:
        """What this player gets of all the goods.

        An organiser keeps the part w_L of its group's goods, and its neighbours split the rest.
        """
        share = self.w_l * self.goods()
        for organizer in self.neighbors:
            share += (1.0 - organizer.w_l) * organizer.goods() / len(organizer.neighbors)
        return share

    def payoff(self) -> float:
        """That share averaged over the player's groups, less what it pays into each."""
        groups = len(self.neighbors) + 1
        payoff = self.share() / groups - self.model.cost * self.strategy
        return payoff * groups if self.model.made_with.income == "summed" else payoff

    def fitness(self) -> float:
        """F = exp(δ · payoff)."""
        return exp(self.model.delta * self.payoff())

    def imitation_chances(self) -> dict[Player, float]:
        """The chance of copying each member of the group: in proportion to trust times fitness.

        A player trusts itself by w_R, and spreads the rest evenly over its neighbours.
        """
        if self.model.made_with.rule == "fermi":
            return self.fermi_chances()
        weights = {self: self.w_r * self.fitness()}
        trust = (1 - self.w_r) / len(self.neighbors)
        for neighbor in self.neighbors:
            weights[neighbor] = trust * neighbor.fitness()
        return self._normalized(weights)

    def imitate(self) -> None:
        """Take the strategy of one member, drawn by those chances."""
        self.strategy = self.choose(self.imitation_chances()).strategy

    def can_change(self) -> bool:
        """In a group of one mind it makes no difference whom one copies."""
        return 0 < self.group_cooperators <= len(self.neighbors)

    # Beyond the paper: what `rule="fermi"` and `mutation` do.

    def fermi_chances(self) -> dict[Player, float]:
        """A player picks one neighbour, each as likely, and weighs it against itself alone."""
        chances, own = {self: 0.0}, (1 + self.w_r) * self.fitness()
        for neighbor in self.neighbors:
            pair = self._normalized({self: own, neighbor: (1 - self.w_r) * neighbor.fitness()})
            chances[self] += pair[self] / len(self.neighbors)
            chances[neighbor] = pair[neighbor] / len(self.neighbors)
        return chances

    def mutate(self) -> None:
        """Toss a fair coin."""
        self.strategy = int(self.random.random() < 0.5)
