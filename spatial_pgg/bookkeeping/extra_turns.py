"""Keeps the seeds of rules that were written when a player in a group of one mind was skipped.

A rule with its own learning gets a turn there too. If it only copies neighbours, that turn changes
nothing, and must not change the run either. So the turn draws from spare generators, and a failure
in it, such as a choice among no unlike neighbours, only ends the turn.
"""

import random
from typing import Any

import numpy as np

from ..errors import InputError
from ..ownership.overrides import overrides

# What code raises when it meets an empty list or a count of zero that it did not expect.
ERRORS_OF_EMPTINESS = (ArithmeticError, LookupError, ValueError)
FAILED = (
    "The rule raised {error} in a group of one mind, so those turns changed nothing. If that is"
    " meant, let Player.can_change return False there."
)


class ExtraTurns:
    def __init__(self, model: Any) -> None:
        self._model = model
        self._idle: tuple[random.Random, np.random.Generator] | None = None  # the pair not in use
        self._is_in_update = self._is_in_turn = False

    def update(self) -> Any:
        """Make the model's update. The model calls this in place of its own method."""
        model, self._is_in_update = self._model, True
        model._drawn_player = None
        try:
            return type(model).update(model)
        except ERRORS_OF_EMPTINESS as error:
            if not self._is_in_turn or isinstance(error, InputError):
                raise
            model._doubt(FAILED.format(error=type(error).__name__))
            return model._report_no_choice(model._drawn_player)
        finally:
            self.end_turn()
            self._is_in_update = False

    def begin_turn(self) -> None:
        """Switch to the spare generators, if the drawn player's turn is an extra one."""
        model, player = self._model, self._model._drawn_player
        if not self._is_in_update or self._is_in_turn or player is None:
            return
        if 0 < player.group_cooperators <= len(player.neighbors) or not _asks_ours(player):
            return
        # A single update has always drawn a choice for such a player, so as to report it.
        if model._is_stepping or "imitate" in model._own_rules.of_players:
            self._swap_generators()

    def end_turn(self) -> None:
        if self._is_in_turn:
            self._swap_generators()

    def reseed(self) -> None:
        self.end_turn()
        self._idle = None

    def _swap_generators(self) -> None:
        model = self._model
        if self._idle is None:
            twin = random.Random(0)
            twin.setstate(model.random.getstate())  # so that seeding draws nothing from the model
            self._idle = (
                random.Random(twin.getrandbits(128)),
                np.random.default_rng(twin.getrandbits(128)),
            )
        in_use = model.random, model.rng
        model.random, model.rng = self._idle
        self._idle, self._is_in_turn = in_use, not self._is_in_turn


def _asks_ours(player: Any) -> bool:
    """Return whether the player's `can_change` is ours or calls ours, which used to skip it."""
    code = getattr(player.can_change, "__code__", None)
    return "can_change" in getattr(code, "co_names", ()) or not overrides(player, "can_change")
