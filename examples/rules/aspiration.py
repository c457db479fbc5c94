"""Instead of imitating, a player tends to switch when its payoff is below an aspiration level."""

from math import tanh

from spatial_pgg import Player, PublicGoodsModel


class Aspiring(Player):
    def imitate(self):
        shortfall = self.model.aspiration - self.payoff()
        if self.random.random() < (1 + tanh(shortfall)) / 2:
            self.strategy = 1 - self.strategy


class AspirationModel(PublicGoodsModel):
    player_class = Aspiring

    def __init__(self, *, aspiration: float = 2.0, **settings):
        self.aspiration = aspiration
        super().__init__(**settings)
