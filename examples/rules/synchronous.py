"""All players choose from the same state of the lattice, and then all switch at once."""

from spatial_pgg import PublicGoodsModel


class SynchronousModel(PublicGoodsModel):
    def step(self):
        chosen = []
        for player in self.players:
            before = player.strategy
            player.take_turn()
            chosen.append(player.strategy)
            player.strategy = before  # The other players must not see this choice yet.
        for player, strategy in zip(self.players, chosen, strict=True):
            player.strategy = strategy

    def can_change(self):  # Copying cannot bring back a strategy that has died out.
        return (not self.fixed and self.w_r < 1) or self.made_with.mutation > 0
