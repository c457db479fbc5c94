"""A parent is drawn in proportion to fitness, and passes its strategy to a random neighbour."""

from spatial_pgg import PublicGoodsModel


class BirthDeathModel(PublicGoodsModel):
    def update(self):
        (parent,) = self.random.choices(self.players, [p.fitness() for p in self.players])
        self.random.choice(parent.neighbors).strategy = parent.strategy

    def can_change(self):  # Copying cannot bring back a strategy that has died out.
        return not self.fixed
