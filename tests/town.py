"""A student's kind of model: players with variables of their own, and work after each step."""

from spatial_pgg import Player, PublicGoodsModel

FILE = __file__


class Resident(Player):
    wealth = 0.0
    punisher = False

    def payoff(self):
        fines = sum(other.punisher for other in self.neighbors) * self.model.fine
        return super().payoff() - (0 if self.strategy else fines)

    def imitate(self):
        role_model = self.choose(self.imitation_chances())
        self.strategy, self.punisher = role_model.strategy, role_model.punisher

    @property
    def role(self):
        return "punisher" if self.punisher else ("free rider", "contributor")[self.strategy]


class Town(PublicGoodsModel):
    player_class = Resident
    model_reporters = {
        "mean_wealth": lambda model: sum(x.wealth for x in model.players) / len(model.players),
        "mood": lambda model: "good" if model.cooperation > 0.5 else "bad",
    }
    agent_reporters = {"wealth": "wealth", "punisher": "punisher", "role": "role"}

    def __init__(self, *, fine=0.3, punishers=0.5, **settings):
        super().__init__(**settings)
        self.fine = fine
        for player in self.players:
            player.punisher = bool(player.strategy) and self.random.random() < punishers

    def step(self):
        super().step()
        for player in self.players:
            player.wealth += player.payoff()
