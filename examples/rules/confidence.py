"""Each player has its own self-confidence w_R, and those who start as cooperators may get more."""

from spatial_pgg import PublicGoodsModel


class ConfidenceModel(PublicGoodsModel):
    agent_reporters = {"confidence": "w_r", "strategy": "strategy"}

    def __init__(self, *, spread: float = 0.2, bonus: float = 0.0, **settings):
        super().__init__(**settings)
        for player in self.players:
            confidence = self.w_r + self.random.uniform(-spread, spread) + bonus * player.strategy
            # At 1 a player would never change, and the run might never end.
            player.w_r = min(max(confidence, 0), 0.95)
