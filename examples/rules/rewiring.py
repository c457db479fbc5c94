"""After each step, some players drop a defecting neighbour and link to a stranger."""

from spatial_pgg import PublicGoodsModel


class RewiringModel(PublicGoodsModel):
    def __init__(self, *, rewiring: float = 0.1, **settings):
        self.rewiring = rewiring  # each player's chance of looking for a better neighbour
        super().__init__(**settings)

    def step(self):
        super().step()
        for player in self.players:
            old, new = self.random.choice(player.neighbors), self.random.choice(self.players)
            may_drop = not old.strategy and len(old.neighbors) > 1  # Everyone keeps a neighbour.
            is_stranger = new is not player and new not in player.neighbors
            if may_drop and is_stranger and self.random.random() < self.rewiring:
                player.neighbors.remove(old)
                old.neighbors.remove(player)
                player.neighbors.append(new)
                new.neighbors.append(player)
