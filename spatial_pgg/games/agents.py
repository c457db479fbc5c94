"""The Mesa model and the player of a user's game. `game` makes a subclass of each.

They override only what differs from the paper's model: a player has a kind, earns what the game's
function says, and copies a kind.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..agents import Player
from ..errors import InputError, UnknownParameter, closest_name, invalid_value
from ..model import PublicGoodsModel
from ..parameters import DECLARED, Parameters
from ..population.starts import cooperates
from ..values.kinds import Kinds, share_column
from .declaration import MADE_BY_DECORATOR, MODEL_KEYWORDS, Game
from .earnings import Earnings
from .table import CHECKED_BY_A_MODEL, all_questions


class GamePlayer(Player):
    """A player of one of a game's kinds. Subclass it as `loners.player_class`."""

    model: GameModel
    neighbors: list[GamePlayer]
    _organizers: list[GamePlayer]
    _kind_code = 0

    @property
    def kind(self) -> str:
        """The name of this player's kind. Assigning it also sets `strategy`."""
        return self.model._kinds.by_code[self._kind_code]

    @kind.setter
    def kind(self, name: str) -> None:
        self._become(self.model._kinds.code(name))

    @property
    def strategy(self) -> int:
        """1 if this player's kind cooperates, and otherwise 0.

        It can be changed only if a single kind has the new strategy. Otherwise assign `kind`.
        """
        return self._strategy

    @strategy.setter
    def strategy(self, strategy: int) -> None:
        if strategy not in (0, 1):
            raise invalid_value("strategy", strategy, "1 (cooperate) or 0 (defect)")
        if strategy != self._strategy:
            if self.model._kinds.strategies.count(strategy) > 1:
                raise InputError(
                    f"strategy = {strategy} could mean several kinds in this game; assign `kind`"
                    " instead, as in self.kind = role_model.kind"
                )
            self._become(int(strategy))  # Codes 0 and 1 have the strategies 0 and 1.

    def _become(self, code: int) -> None:
        self._kind_code = code
        self._switch(self.model._kinds.strategies[code])

    def earnings_in(self, organizer: GamePlayer) -> float:
        """Return what this player earns in the group that `organizer` organises."""
        if organizer is not self and self not in organizer.neighbors:
            raise InputError(f"the player at {self.pos} is not in the group of {organizer.pos}")
        earnings = self.model._current_earnings()
        counts = [0] * len(earnings.game.kinds.by_code)
        counts[organizer._kind_code] = 1
        for member in organizer.neighbors:
            counts[member._kind_code] += 1
        part, organizes = 0.0, False
        if earnings.game.roles:
            part, organizes = organizer._part_of(self), organizer is self
        return earnings.lookup((self._kind_code, tuple(counts), part, organizes))

    def _part_of(self, member: GamePlayer) -> float:
        """Return the fraction of this player's group's goods that goes to a member."""
        return self.w_l if member is self else (1 - self.w_l) / len(self.neighbors)

    def payoff(self) -> float:
        """Return this player's mean earnings in its groups, or their sum if income is "summed"."""
        total = sum(map(self.earnings_in, self._organizers))
        return total if self.model.made_with.income == "summed" else total / len(self._organizers)

    def can_change(self) -> bool:
        """Return whether this player imitates in its turn. It skips that among its own kind."""
        code = self._kind_code
        is_mixed = any(neighbor._kind_code != code for neighbor in self.neighbors)
        return is_mixed or self.model._grants_extra_turn(self)

    def imitate(self) -> None:
        """Copy the kind of one member of the group, who may be the player itself."""
        role_model: Any = self.choose(self.imitation_chances())
        self.kind = role_model.kind

    def mutate(self) -> None:
        """Take any of the kinds, each with the same chance."""
        names = self.model._kinds.names
        self.kind = names[int(self.random.random() * len(names))]


class GameModel(PublicGoodsModel):
    """The base of the classes that `game` makes.

    It takes the arguments of `PublicGoodsModel`, and the parameters of the game's function. Those
    become attributes, which may be changed during a run. A pattern in `initial` holds kinds' names.

    Attributes:
        earnings: The game's function.
        cooperating_kinds, other_kinds: The names of its kinds.
    """

    earnings: Callable[..., float]
    cooperating_kinds: tuple[str, ...]
    other_kinds: tuple[str, ...]
    players: list[GamePlayer]

    def __init__(self, **settings: Any) -> None:
        game = Game(type(self))
        game.check_types(settings)
        self._kinds: Kinds = game.kinds
        self._earnings = Earnings(
            game, dict.fromkeys(game.settings), may_change=not self._is_plain()
        )
        if not issubclass(self.player_class, GamePlayer):
            raise InputError(
                f"{game.name}.player_class must extend the player of its game, as in"
                " class Mine(loners.player_class)"
            )
        for name, keyword in game.keywords.items():
            if name in MODEL_KEYWORDS:
                settings.setdefault(name, keyword.default)
            elif name in settings or not hasattr(self, name):  # A subclass may have set it.
                setattr(self, name, settings.pop(name, keyword.default))
        known = [*DECLARED, *game.keywords, "rng"]
        for name in settings.keys() - known:
            raise UnknownParameter(
                f"{game.name} has no parameter {name!r}; the nearest name is"
                f" {closest_name(name, known)!r}"
            )
        shares = {share_column(name): partial(_share_of, name) for name in game.kinds.names}
        self.model_reporters = shares | dict(self.model_reporters)
        super().__init__(**settings)
        earnings = self._current_earnings()
        for question in islice(all_questions(game, self.made_with), CHECKED_BY_A_MODEL):
            earnings.lookup(question)

    @property
    def kinds(self) -> NDArray[np.str_]:
        """A new array of the name of each player's kind, laid out like `strategies`."""
        self.grid.catch_up()
        return np.reshape([player.kind for player in self.grid.seated], self.grid.population.shape)

    @property
    def shares(self) -> dict[str, float]:
        """Each kind's share of the players, by name."""
        return self._kinds.by_name([count / len(self.players) for count in self._head_count()])

    @property
    def fixed(self) -> bool:
        """Whether all players are of one kind."""
        code = self.players[0]._kind_code
        return all(player._kind_code == code for player in self.players)

    @classmethod
    def _is_plain(cls) -> bool:
        """Return whether the class is unchanged since `game` made it, so any engine can run it.

        It is not if it is a subclass, or if it or its player class was given a public attribute.
        """
        return (
            cls.__bases__ == (GameModel,)
            and cls.player_class.__bases__ == (GamePlayer,)
            and _members(cls) == MADE_BY_DECORATOR
            and not _members(cls.player_class)
        )

    def _checked_point(self, values: Mapping[str, Any]) -> Parameters:
        return Parameters.checked(**values, kinds=self._kinds)

    def _strategies_at_start(self, drawn: NDArray[np.uint8]) -> NDArray[np.uint8]:
        for player, code in zip(self.players, drawn.tolist(), strict=True):
            player._become(code)
        return cooperates(self.made_with, drawn)

    def _head_count(self) -> list[int]:
        """Return the number of players with each code."""
        counts = [0] * len(self._kinds)
        for player in self.players:
            counts[player._kind_code] += 1
        return counts

    def _current_earnings(self) -> Earnings:
        """Return the game's answers for the values that the model's parameters have now."""
        earnings = self._earnings
        for name, value in earnings.settings.items():
            if getattr(self, name) is not value:
                settings = {name: getattr(self, name) for name in earnings.settings}
                self._earnings = Earnings(earnings.game, settings, earnings.may_change)
                break
        return self._earnings


def _members(cls: type) -> set[str]:
    """Return the names that a class defines, without those that Python and Mesa add."""
    names = {name for name in vars(cls) if not name.startswith("_") or name == "__init__"}
    return names - {"observables"}


def _share_of(kind: str, model: GameModel) -> float:
    return model.shares[kind]
