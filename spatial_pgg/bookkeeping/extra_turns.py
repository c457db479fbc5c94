"""Lets a user's imitation rule run for the players that the built-in rules would skip.

A "turn" is a player's action in the update that drew it. The built-in rules skip a player whose
whole group has the same strategy, because copying would change nothing. A user's rule may do more
than copy, so the player gets an "extra turn".

If the rule only copies, a seed must give the same run with the extra turns as without them, so that
stored runs can be repeated. An extra turn therefore draws from spare random generators. If an extra
turn raises one of EMPTY_DATA_ERRORS, for example by choosing from an empty list of neighbours with
the other strategy, that turn ends and the run goes on.
"""

import random
from typing import Any

import numpy as np

from ..errors import InputError
from ..ownership.overrides import overrides

# Code typically raises these errors when it meets an unexpected empty list or a count of zero.
EMPTY_DATA_ERRORS = (ArithmeticError, LookupError, ValueError, StopIteration)
TURN_FAILED = (
    "The rule raised {error} for a player whose whole group had the same strategy, so those turns"
    " were cut short. If such players should not act, let Player.can_change return False for them."
)


class ExtraTurns:
    """Wraps one model's `update`, and swaps in the spare generators during an extra turn."""

    def __init__(self, model: Any) -> None:
        self._model = model
        # The (random, rng) pair that is not in use. This is the spare pair, except during an extra
        # turn, when it is the model's own pair.
        self._idle: tuple[random.Random, np.random.Generator] | None = None
        self._is_in_update = False
        self._is_in_turn = False  # whether the spare generators are swapped in
        self._is_asking_as_before = False  # True inside `_override_grants_turn`

    def update(self) -> Any:
        """Run the model's `update`, and convert an error in an extra turn into a warning.

        The model installs this method on itself in place of its class's `update`.
        """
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
        """Return whether a player whose group has a single strategy gets a turn.

        If that turn is an extra one, also swap in the spare generators.
        """
        model, own = self._model, self._model._own_rules
        if self._is_asking_as_before:
            return False
        if not (self._is_in_update and player is model._drawn_player):
            return bool(own.of_players)
        # Outside a step, even the built-in update draws a choice for such a player, in order to
        # report it. So the model's own generators stay in use there, unless `imitate` is
        # overridden.
        if not self._is_in_turn and (model._is_stepping or "imitate" in own.of_players):
            self._swap_generators()
            if overrides(player, "can_change") and self._override_grants_turn(player):
                self._swap_generators()
        return True

    def end_turn(self) -> None:
        """Give the model its own generators back, if an extra turn is in progress."""
        if self._is_in_turn:
            self._swap_generators()

    def reseed(self) -> None:
        """Discard the spare generators, so that new spares follow from the model's new seed."""
        self.end_turn()
        self._idle = None

    def _override_grants_turn(self, player: Any) -> bool:
        """Return whether the user's `can_change` returns True when the built-in one says False.

        Such a turn is not an extra one, so it draws from the model's own generators.
        """
        self._is_asking_as_before = True
        try:
            return player.can_change()
        finally:
            self._is_asking_as_before = False

    def _swap_generators(self) -> None:
        """Exchange the model's generators with the idle pair, which is created on first use."""
        model = self._model
        if self._idle is None:
            # Draw the seeds from a copy, to leave the model's generator untouched.
            twin = random.Random(0)
            twin.setstate(model.random.getstate())
            seeds = twin.getrandbits(128), twin.getrandbits(128)
            self._idle = random.Random(seeds[0]), np.random.default_rng(seeds[1])
        in_use = model.random, model.rng
        model.random, model.rng = self._idle
        model.agents.random = model.random
        self._idle = in_use
        self._is_in_turn = not self._is_in_turn
