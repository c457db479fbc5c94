"""All players choose from the same lattice, and then all switch at once."""

from spatial_pgg import PublicGoodsModel


class SynchronousModel(PublicGoodsModel):
    def step(self):
        strategies = [player.choose(player.imitation_chances()).strategy for player in self.players]
        for player, strategy in zip(self.players, strategies, strict=True):
            player.strategy = strategy
        # A step that makes its own updates also says when the run is over.
        self.running = self.can_change()
