"""A player's counts, own weights and draws."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Self

import mesa

from ..errors import InputError, refusal
from ..ownership.edits import record_class
from ..ownership.overrides import LEARNING_METHODS, overrides
from .chances import (
    SUM_TOLERANCE,
    describe_player,
    invalid_chances_error,
    weights_relative_to_fittest,
)
from .neighbors import new_neighbor_list

if TYPE_CHECKING:
    from ..agents import Player
    from ..model import PublicGoodsModel

_WATCHED_ATTRIBUTES = {"neighbors", "__class__", *LEARNING_METHODS}
_set = object.__setattr__  # quicker than an assignment, which would go through our own method


class _OwnWeights:
    """Those that were set on a player, with the model's behind them, or else an equal share."""

    def __init__(self, player: PlayerBookkeeping) -> None:
        self.player = player

    def __getattr__(self, name: str) -> float:
        if name not in ("w_l", "w_r"):
            raise AttributeError(name)
        weight = getattr(self.player.model, name)
        return 1 / (len(self.player.neighbors) + 1) if weight is None else weight


def _weight_property(name: str) -> Any:
    def set_own(player: PlayerBookkeeping, value: float) -> None:
        if not isinstance(getattr(player, "_weights", None), _OwnWeights):
            player._weights = _OwnWeights(player)
        setattr(player._weights, name, value)

    # An update reads some thirty weights, and attrgetter does so at the speed of C.
    return property(attrgetter(f"_weights.{name}"), set_own)


class PlayerBookkeeping(mesa.Agent):
    model: PublicGoodsModel
    pos: Any  # (row, column), or the name of a node
    neighbors: list[Player]
    _weights: Any
    _own_methods: frozenset[str] = frozenset()  # of learning, assigned to this player alone

    w_l: float = _weight_property("w_l")
    w_r: float = _weight_property("w_r")

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        record_class(cls)

    def __init__(self, model: PublicGoodsModel) -> None:
        super().__init__(model)
        self._use_neighbors(new_neighbor_list(self, ()))
        self.group_cooperators = 0
        self._strategy = 0
        self._organizers: list[Player] = []  # of the groups that count this player
        if not hasattr(self, "_weights"):
            self._weights = _OwnWeights(self) if model.made_with.network else model

    def _switch(self, strategy: int) -> None:
        """Switching tells the player's groups, so that nobody has to count them again."""
        if strategy == self._strategy:
            return
        if strategy not in (0, 1):
            raise refusal("strategy", strategy, "1 (cooperate) or 0 (defect)")
        change = int(strategy) - self._strategy
        _set(self, "_strategy", self._strategy + change)
        if self.pos is not None:
            model = self.model
            model.cooperators += change
            if not model._is_stepping and model._is_in_step:
                model._has_set_strategies = True
        for organizer in self._organizers:
            _set(organizer, "group_cooperators", organizer.group_cooperators + change)

    strategy: int = property(attrgetter("_strategy"), _switch)  # type: ignore[assignment]

    def __setattr__(self, name: str, value: Any) -> None:
        """Tell the model of new neighbours or a new rule. A property would slow every payoff."""
        if name not in _WATCHED_ATTRIBUTES:
            _set(self, name, value)
        elif name == "neighbors":
            # `+=` assigns the list that it has just changed, and a constructor may set one early.
            if hasattr(self, "_organizers") and value is not self.neighbors:
                self.model.grid.assign_neighbors(self, value)
        else:
            _set(self, name, value)
            self._own_methods |= {name} & set(LEARNING_METHODS)
            if hasattr(self, "model"):
                self.model._must_look_at_rules = True

    def _use_neighbors(self, neighbors: Any) -> None:
        """Set the list without telling the grid, which is the caller."""
        _set(self, "neighbors", neighbors)

    @property
    def _is_seated(self) -> bool:
        """Whether the player has a group. It keeps that while it moves from site to site."""
        return self in self._organizers

    def choose(self, chances: Mapping[Player, float]) -> Player:
        """Draw one player by these chances, which sum to 1."""
        model = self.model
        draw, model._draw = model._draw, None
        if draw is None:
            draw = model.random.random()
        # Laid end to end, the chances cover the line from 0 to 1, on which the draw falls.
        total = to_cooperate = 0.0
        try:
            for member, chance in chances.items():
                if chance > 0.0:
                    if draw >= total:
                        chosen = member
                    total += chance
                    if member._strategy:
                        to_cooperate += chance
                elif chance != 0.0:
                    raise invalid_chances_error(chances, self)
        except (AttributeError, TypeError):
            raise invalid_chances_error(chances, self) from None
        if not -SUM_TOLERANCE < total - 1.0 < SUM_TOLERANCE:
            raise invalid_chances_error(chances, self)
        influence = model.grid.influence.get(self.pos, 1)
        model._luck += (chosen._strategy - to_cooperate / total) * influence
        model._last_choice = chosen, chances
        return chosen

    def neutral_chance(self) -> float:
        """The chance of cooperating after an update, if everyone were equally fit."""
        around = (self.group_cooperators - self.strategy) / len(self.neighbors)
        point = self.model.made_with
        imitating = self.strategy + self.model._pace * (1 - self.w_r) * (around - self.strategy)
        return (1 - point.mutation) * imitating + point.mutation / 2

    def remove(self) -> None:
        if self.pos is not None:
            self.model.grid.remove_agent(self)
        super().remove()

    def _normalized(self, weights: dict[Player, float]) -> dict[Player, float]:
        total = sum(weights.values())
        if not 1e-300 < total < inf:
            if not any(overrides(member, "fitness") for member in weights):
                weights = weights_relative_to_fittest(self, weights)
                total = sum(weights.values())
            if not 0 < total < inf:
                raise InputError(
                    f"weighted by trust, the fitness around {describe_player(self)} sums to"
                    f" {total:g}; the sum must be positive and finite (if it overflows, lower"
                    " delta)"
                )
        for member in weights:
            weights[member] /= total
        return weights

    def __getstate__(self) -> dict[str, Any]:
        """The model holds the rest: from neighbour to neighbour, a copy would recurse too deep."""
        return self.__dict__ if self.pos is None else {"model": self.model}

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin
