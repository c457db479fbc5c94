"""The base class of `Player`: its strategy, its weights, counts of cooperators, and `choose`."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Self

import mesa

from ..errors import InputError, invalid_value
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
# This is faster than an assignment, which would go through `PlayerBookkeeping.__setattr__`.
_set = object.__setattr__


class _OwnWeights:
    """One player's `w_l` and `w_r`.

    A weight that was not set on the player is read from the model. If the model's value is None,
    the weight is 1 / (the size of the player's group).
    """

    def __init__(self, player: PlayerBookkeeping) -> None:
        self.player = player

    def __getattr__(self, name: str) -> float:
        if name not in ("w_l", "w_r"):
            raise AttributeError(name)
        weight = getattr(self.player.model, name)
        return 1 / (len(self.player.neighbors) + 1) if weight is None else weight


def _weight_property(name: str, doc: str) -> Any:
    """Return the property for `w_l` or `w_r`. Setting it affects only that player."""

    def set_own(player: PlayerBookkeeping, value: float) -> None:
        if not isinstance(getattr(player, "_weights", None), _OwnWeights):
            player._weights = _OwnWeights(player)
        setattr(player._weights, name, value)

    # An update reads about thirty weights, and attrgetter is much faster than a Python getter.
    return property(attrgetter(f"_weights.{name}"), set_own, doc=doc)


class PlayerBookkeeping(mesa.Agent):
    """Everything that `Player` needs apart from the rules of the game.

    Attributes:
        pos: The player's site: `(row, column)` on the lattice, or the name of a network's node.
        neighbors: A list of the players that it is linked to. You may edit or replace the list.
        group_cooperators: How many cooperate among this player and its neighbours.
    """

    model: PublicGoodsModel
    pos: Any
    neighbors: list[Player]
    _weights: Any  # where `w_l` and `w_r` are read: the model, or an `_OwnWeights`
    # The LEARNING_METHODS, such as `imitate`, that were assigned on this player, not on its class.
    _own_methods: frozenset[str] = frozenset()

    w_l: float = _weight_property(
        "w_l",
        doc="""The part of its group's goods that this player keeps, from 0 to 1.

        It is the model's `w_l`, or an equal share if that is None, until you set it on the player.
        """,
    )
    w_r: float = _weight_property(
        "w_r",
        doc="""This player's trust in itself when it chooses whom to copy, from 0 to 1.

        It is the model's `w_r`, until you set it on the player.
        """,
    )

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        record_class(cls)

    def __init__(self, model: PublicGoodsModel) -> None:
        super().__init__(model)
        self._use_neighbors(new_neighbor_list(self, ()))
        self.group_cooperators = 0
        self._strategy = 0
        # The organisers of the groups that this player is in, which include its own group.
        self._organizers: list[Player] = []
        if not hasattr(self, "_weights"):
            self._weights = _OwnWeights(self) if model.made_with.network else model

    def _switch(self, strategy: int) -> None:
        """Set the strategy, and adjust the counts of cooperators in the model and the groups."""
        if strategy == self._strategy:
            return
        if strategy not in (0, 1):
            raise invalid_value("strategy", strategy, "1 (cooperate) or 0 (defect)")
        change = int(strategy) - self._strategy
        _set(self, "_strategy", self._strategy + change)
        if self.pos is not None:
            model = self.model
            model.cooperators += change
            if not model._is_stepping and model._is_in_step:
                model._has_set_strategies = True
        for organizer in self._organizers:
            _set(organizer, "group_cooperators", organizer.group_cooperators + change)

    strategy: int = property(  # type: ignore[assignment]
        attrgetter("_strategy"),
        _switch,
        doc="""1 if this player cooperates, 0 if it defects.

        Assigning it also updates the counts of cooperators. Any other value raises ValueError.
        """,
    )

    def __setattr__(self, name: str, value: Any) -> None:
        """Set an attribute, and report the assignments that the model must know of.

        Those are assignments to `neighbors`, to `__class__` and to a method in LEARNING_METHODS.
        `neighbors` is not a property, because that would slow down every payoff.
        """
        if name not in _WATCHED_ATTRIBUTES:
            _set(self, name, value)
        elif name == "neighbors":
            # An assignment before `__init__` has run is ignored. So is the assignment that ends
            # `neighbors += ...`, because the list has already reported that change.
            if hasattr(self, "_organizers") and value is not self.neighbors:
                self.model.grid.assign_neighbors(self, value)
        else:
            _set(self, name, value)
            self._own_methods |= {name} & set(LEARNING_METHODS)
            if hasattr(self, "model"):
                self.model._must_look_at_rules = True

    def _use_neighbors(self, neighbors: Any) -> None:
        """Set `neighbors` without notifying the grid. The grid itself uses this."""
        _set(self, "neighbors", neighbors)

    @property
    def _is_seated(self) -> bool:
        """Whether the player is part of the game. This stays true while it moves between sites."""
        return self in self._organizers

    def choose(self, chances: Mapping[Player, float]) -> Player:
        """Draw one player at random, with the given chances.

        Use this to pick a role model in your own `imitate`: it also does the accounting that keeps
        estimates of ρ precise. It does not change any strategy.

        Args:
            chances: A mapping from each candidate, who may be this player, to its probability.

        Returns:
            The player that was drawn.

        Raises:
            ValueError: If a chance is negative or not a number, or the chances do not sum to 1.
        """
        model = self.model
        draw, model._draw = model._draw, None
        if draw is None:
            draw = model.random.random()
        # The chances divide [0, 1) into intervals. Choose the member whose interval holds the draw.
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
        """Return the chance that this player cooperates after `take_turn`, without selection.

        It assumes the built-in imitation and mutation. No estimate uses it, so overriding it has no
        effect on results.

        Returns:
            A probability, from 0 to 1.
        """
        around = (self.group_cooperators - self.strategy) / len(self.neighbors)
        point = self.model.made_with
        imitating = self.strategy + self.model._pace * (1 - self.w_r) * (around - self.strategy)
        return (1 - point.mutation) * imitating + point.mutation * point.mutant_cooperation

    def remove(self) -> None:
        """Remove this player from the grid and from the model.

        Before the next update, put another player on its site with `model.grid.place_agent`. The
        newcomer takes over the site's links and this player's place in `model.players`.
        """
        if self.pos is not None:
            self.model.grid.remove_agent(self)
        super().remove()

    def _normalized(self, weights: dict[Player, float]) -> dict[Player, float]:
        """Return the weights scaled to sum to 1. The given dict may be changed.

        If the built-in fitness has overflowed or underflowed, the weights are computed again in a
        safe way.
        """
        total = sum(weights.values())
        if not 1e-300 < total < inf:
            if not any(overrides(member, "fitness") for member in weights):
                weights = weights_relative_to_fittest(self, weights)
                total = sum(weights.values())
            if not 0 < total < inf:
                raise InputError(
                    f"the weighted fitness around {describe_player(self)} sums to"
                    f" {total:g}; the sum must be positive and finite (if it overflows, lower"
                    " delta)"
                )
        for member in weights:
            weights[member] /= total
        return weights

    def __getstate__(self) -> dict[str, Any]:
        """Return the state to pickle. For a player on the grid, the model saves the state.

        If each player saved its own neighbours, pickling would recurse from player to player and
        exceed Python's recursion limit.
        """
        return self.__dict__ if self.pos is None else {"model": self.model}

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin
