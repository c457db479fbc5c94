"""Defectors pay a fine for each cooperating neighbour."""

from spatial_pgg import Player, PublicGoodsModel


class Fined(Player):
    def payoff(self):
        watchers = sum(neighbor.strategy for neighbor in self.neighbors)
        fine = 0 if self.strategy else self.model.fine * watchers
        return super().payoff() - fine


class FineModel(PublicGoodsModel):
    player_class = Fined
    model_reporters = {"mean_payoff": lambda model: model.payoffs.mean()}

    def __init__(self, *, fine: float = 0.2, **settings):
        self.fine = fine
        super().__init__(**settings)
