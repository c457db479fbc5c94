"""A parent is drawn from all players by fitness, and passes its strategy to one neighbour."""

from spatial_pgg import PublicGoodsModel


class BirthDeathModel(PublicGoodsModel):
    def update(self):
        (parent,) = self.random.choices(self.players, [p.fitness() for p in self.players])
        self.random.choice(parent.neighbors).strategy = parent.strategy

    def can_change(self):  # copying cannot bring back a strategy that has died out
        return not self.fixed
