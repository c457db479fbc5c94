"""A few players cooperate whatever happens."""

from spatial_pgg import Player, PublicGoodsModel


class MaybeZealot(Player):
    is_zealot = False

    def can_change(self):
        return not self.is_zealot and super().can_change()

    def mutate(self):
        if not self.is_zealot:
            super().mutate()


class ZealotModel(PublicGoodsModel):
    player_class = MaybeZealot

    def __init__(self, *, zealots: int = 1, **settings):
        super().__init__(**settings)
        for player in self.random.sample(self.players, zealots):
            player.is_zealot, player.strategy = True, 1
