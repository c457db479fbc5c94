"""After each step, some players swap places with others anywhere on the lattice."""

from spatial_pgg import PublicGoodsModel


class SwappingModel(PublicGoodsModel):
    def __init__(self, *, mobility: float = 0.1, **settings):
        self.mobility = mobility  # each player's chance of moving
        super().__init__(**settings)

    def step(self):
        super().step()
        for player in self.agents:
            if self.random.random() < self.mobility:
                self.grid.swap_pos(player, self.random.choice(self.players))
