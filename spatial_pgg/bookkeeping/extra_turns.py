"""Gives a rule with its own learning the turns that our rules skip, without changing its seeds.

Earlier releases skipped every player in a group of one mind. For a rule that only copies
neighbours, such an extra turn changes nothing, and must not change the run either. So the turn
draws from spare generators, and an error in it, as from a choice among no unlike neighbours, ends
only that turn.
"""

import random
from typing import Any

import numpy as np

from ..errors import InputError
from ..ownership.overrides import overrides

# What code raises when it meets an empty list or a count of zero that it did not expect.
EMPTY_DATA_ERRORS = (ArithmeticError, LookupError, ValueError, StopIteration)
TURN_FAILED = (
    "The rule raised {error} in a group of one mind, so those turns were cut short. If players are"
    " not meant to act there, let Player.can_change return False for them."
)


class ExtraTurns:
    def __init__(self, model: Any) -> None:
        self._model = model
        self._idle: tuple[random.Random, np.random.Generator] | None = None  # the pair not in use
        self._is_in_update = False
        self._is_in_turn = False
        self._is_asking_as_before = False

    def update(self) -> Any:
        """Make the model's update. The model calls this in place of its own method."""
        model = self._model
        self._is_in_update = True
        model._drawn_player = None
        try:
            return type(model).update(model)
        except EMPTY_DATA_ERRORS as error:
            if not self._is_in_turn or isinstance(error, InputError):
                raise
            model._doubt(TURN_FAILED.format(error=type(error).__name__))
            return model._report_no_choice(model._drawn_player)
        finally:
            self.end_turn()
            self._is_in_update = False

    def grant(self, player: Any) -> bool:
        """Return whether a player in a group of one mind gets its turn, and prepare that turn."""
        model, own = self._model, self._model._own_rules
        if self._is_asking_as_before:
            return False
        if not (self._is_in_update and player is model._drawn_player):
            return bool(own.of_players)
        # A single update has always drawn a choice for such a player, so as to report it.
        if not self._is_in_turn and (model._is_stepping or "imitate" in own.of_players):
            self._swap_generators()
            if overrides(player, "can_change") and self._override_grants_turn(player):
                self._swap_generators()
        return True

    def end_turn(self) -> None:
        if self._is_in_turn:
            self._swap_generators()

    def reseed(self) -> None:
        self.end_turn()
        self._idle = None

    def _override_grants_turn(self, player: Any) -> bool:
        """Return whether the user's `can_change` says yes even if ours says no."""
        self._is_asking_as_before = True
        try:
            return player.can_change()
        finally:
            self._is_asking_as_before = False

    def _swap_generators(self) -> None:
        model = self._model
        if self._idle is None:
            twin = random.Random(0)
            twin.setstate(model.random.getstate())  # so that seeding draws nothing from the model
            seeds = twin.getrandbits(128), twin.getrandbits(128)
            self._idle = random.Random(seeds[0]), np.random.default_rng(seeds[1])
        in_use = model.random, model.rng
        model.random, model.rng = self._idle
        model.agents.random = model.random
        self._idle = in_use
        self._is_in_turn = not self._is_in_turn
