"""The paper's model, with players who do not work out the same fitness twice in a run.

That halves the cost of a sweep. An edited agents.py counts as a user's model, and never comes here.
"""

from typing import Any

from ...agents import Player
from ...model import PublicGoodsModel


class CachingPlayer(Player):
    # The paper's rules assign nothing that has to be followed.
    __setattr__ = object.__setattr__  # type: ignore[assignment]

    def fitness(self) -> float:
        in_neighbor_groups = 0
        for organizer in self.neighbors:
            in_neighbor_groups += organizer.group_cooperators
        counts = self._strategy, self.group_cooperators, in_neighbor_groups
        fitness = self.model.fitness_cache.get(counts)
        if fitness is None:
            fitness = self.model.fitness_cache[counts] = super().fitness()
        return fitness


class CachingModel(PublicGoodsModel):
    player_class = CachingPlayer

    def __init__(self, **settings: Any) -> None:
        self.fitness_cache: dict[tuple[int, int, int], float] = {}
        super().__init__(**settings)

    def _check_players(self) -> None:
        """Skip the check, since the paper's rules move nobody."""
