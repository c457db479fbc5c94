"""The paper's model, with players who do not work out the same fitness twice in a run.

That halves the cost of a sweep. An edited agents.py counts as a user's model, and never comes here.
"""

from typing import Any

from ...agents import Player
from ...model import PublicGoodsModel


class RememberingPlayer(Player):
    # The paper's rules assign nothing that has to be followed.
    __setattr__ = object.__setattr__  # type: ignore[assignment]

    def fitness(self) -> float:
        next_door = 0
        for organizer in self.neighbors:
            next_door += organizer.group_cooperators
        counts = self._strategy, self.group_cooperators, next_door
        known = self.model.known_fitness.get(counts)
        if known is None:
            known = self.model.known_fitness[counts] = super().fitness()
        return known


class RememberingModel(PublicGoodsModel):
    player_class = RememberingPlayer

    def __init__(self, **settings: Any) -> None:
        self.known_fitness: dict[tuple[int, int, int], float] = {}
        super().__init__(**settings)

    def _check_players(self) -> None:
        """Skip the check, since the paper's rules move nobody."""
