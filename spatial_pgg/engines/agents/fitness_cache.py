"""The built-in model with a cache of fitness values, which halves a lattice sweep's time.

On the lattice, fitness depends only on a player's strategy, the cooperators in its group, and the
cooperators in its neighbours' groups. So each combination of these is computed once in a run.
An edited agents.py counts as a user's model, and never runs with this cache.
"""

from typing import Any

from ...agents import Player
from ...model import PublicGoodsModel


class CachingPlayer(Player):
    # Skip the base class's slow `__setattr__`, which is needed only for a user's rules.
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
        """Skip the check, since the built-in rules move no player."""
