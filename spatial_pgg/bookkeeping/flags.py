"""Detects "flags": attributes that a user's players copy from each other, such as `loner`.

A flag can keep spreading while all players have the same strategy, so the run is not over yet.

Booleans, strings, enums and None always count as flags. A numeric attribute stops counting once it
takes a value that no player had before, which copying alone never causes. This rules out attributes
such as wealth or age, which would keep a run going for ever.
"""

from enum import Enum
from typing import Any

import numpy as np

_LABEL_TYPES = (bool, np.bool_, str, Enum, type(None))
_NUMBER_TYPES = (int, float, np.number)
_BUILT_IN_ATTRIBUTES = {"_strategy", "_kind_code", "group_cooperators", "pos", "unique_id"}


class Flags:
    """Tracks which of the players' attributes are flags, and when each last changed."""

    def __init__(self) -> None:
        self.varied: list[str] = []  # the flags in which players differed when last observed
        self.last_spread: dict[str, int] = {}  # the last step in which each was seen to change
        self._values: dict[str, list[Any]] | None = None  # as last observed, by attribute
        self._ruled_out: set[str] = set()  # attributes that have taken a new numeric value

    def observe(self, model: Any, counts_as_spreading: bool = False) -> None:
        """Read the players' attributes, and compare them with the previous observation.

        A change is recorded in `last_spread` only if `counts_as_spreading` is true.
        """
        before = self._values
        self._values = _values_by_attribute(model.players)
        self.varied = []
        for name, values in self._values.items():
            earlier = values if before is None else before.get(name, [])
            new_values = set(values) - set(earlier)
            if not all(isinstance(value, _LABEL_TYPES) for value in new_values):
                self._ruled_out.add(name)
                self.last_spread.pop(name, None)
            if name not in self._ruled_out:
                if counts_as_spreading and values != earlier:
                    self.last_spread[name] = model.steps
                if len(set(values)) > 1:
                    self.varied.append(name)


def _values_by_attribute(players: list[Any]) -> dict[str, list[Any]]:
    """Return every player's value of each user-set attribute whose type suits a flag."""
    # Sort by id, so that players who swap sites do not look like a flag that spreads.
    players = sorted(players, key=lambda player: player.unique_id)
    player_class = type(players[0])
    names = set().union(*map(vars, players), vars(player_class)) - _BUILT_IN_ATTRIBUTES
    columns = {}
    for name in names:
        default = getattr(player_class, name, None)
        if isinstance(vars(players[0]).get(name, default), _LABEL_TYPES + _NUMBER_TYPES):
            columns[name] = [vars(player).get(name, default) for player in players]
    for name in ("w_l", "w_r"):
        columns[name] = [vars(player._weights).get(name) for player in players]
    return {
        name: values
        for name, values in columns.items()
        if all(isinstance(value, _LABEL_TYPES + _NUMBER_TYPES) for value in values)
    }
