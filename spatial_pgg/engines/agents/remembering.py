"""The paper's model, with players who do not work out the same fitness twice in a run.

That halves the cost of a sweep. Someone may have edited agents.py, so memory is checked as it goes.
"""

from math import isclose
from typing import Any

from ...agents import Player
from ...model import PublicGoodsModel

CHECKED_FIRST, THEN_EVERY = 64, 64  # of the times that a run asks for a fitness


class Misremembered(Exception):
    """Fitness depends on more than the paper's three counts."""


class RememberingPlayer(Player):
    def fitness(self) -> float:
        next_door = 0
        for organizer in self.neighbors:
            next_door += organizer.group_cooperators
        model, counts = self.model, (self._strategy, self.group_cooperators, next_door)
        known = model.known_fitness.get(counts)
        model.asked += 1
        if known is None:
            known = model.known_fitness[counts] = super().fitness()
        is_checked = model.asked < CHECKED_FIRST or model.asked % THEN_EVERY == 0
        if is_checked and not isclose(known, super().fitness(), rel_tol=1e-6):
            raise Misremembered
        return known


class RememberingModel(PublicGoodsModel):
    player_class = RememberingPlayer

    def __init__(self, **settings: Any) -> None:
        self.known_fitness: dict[tuple[int, int, int], float] = {}
        self.asked = 0
        super().__init__(**settings)

    def _check_players(self) -> None:
        """Skip the check, since the paper's rules move nobody."""

    def _look_at_rules(self) -> None:
        """Skip the search, since all the rules are ours."""
