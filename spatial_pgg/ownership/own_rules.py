"""Summarises what one model's overrides can do, and so which shortcuts are safe.

Each update draws one player at random, and a "turn" is what that player then does. There are two
main shortcuts: skipping the turn of a player whose whole group has the same strategy, and ending a
run once all players have the same strategy.
"""

from dataclasses import dataclass
from typing import Any, Self

from .mentions import mentions_in, users_functions
from .overrides import LEARNING_METHODS, MODEL_RULES, overridden_in, overrides


@dataclass(frozen=True)
class OwnRules:
    """The names of the rule methods that the user has overridden in one model."""

    of_players: frozenset[str] = frozenset()  # from LEARNING_METHODS
    of_model: frozenset[str] = frozenset()  # from MODEL_RULES

    @classmethod
    def of(cls, model: Any) -> Self:
        of_model = frozenset(name for name in MODEL_RULES if overrides(type(model), name))
        return cls(overridden_in(model.players, LEARNING_METHODS), of_model)

    @property
    def has_own_learning(self) -> bool:
        """Whether a turn may have an effect even if the player's group has a single strategy."""
        return bool(self.of_players) or "update" in self.of_model

    @property
    def may_act(self) -> bool:
        """Whether the user's code runs in a step even if all players have the same strategy."""
        return self.has_own_learning or "step" in self.of_model

    @property
    def may_innovate(self) -> bool:
        """Whether a turn may do more than copy, and so bring back a strategy that has died out."""
        return bool(self.of_players & {"take_turn", "imitate"}) or "update" in self.of_model


def strategy_attributes(model: Any) -> set[str]:
    """Return the attributes of a player by which code can change its strategy in this model."""
    return {"strategy", "kind"} if model.made_with.kinds else {"strategy"}


def attributes_set_in_a_run(model: Any) -> set[str] | None:
    """Return the names of the attributes that the user's code could set after construction.

    Return None if the code cannot be analysed, which means that it could set any attribute.
    """
    functions = users_functions(model)
    if functions is None:
        return None
    classes = {type(model), *map(type, model.players)}
    constructors = {vars(base).get("__init__") for cls in classes for base in cls.__mro__}
    names: set[str] = set()
    for function in functions:
        # A constructor does not run during a step, but a function that it defines might.
        if function not in constructors or _defines_functions(function):
            mentions = mentions_in(function.__code__)
            names |= mentions.assigned
            if mentions.read & {"mutate", "place_agent"}:
                names.add("strategy")
    return names


def _defines_functions(function: Any) -> bool:
    """Return whether the function contains a `def` or a lambda. Comprehensions do not count."""
    names = (getattr(constant, "co_name", "") for constant in function.__code__.co_consts)
    return any(name.isidentifier() or name == "<lambda>" for name in names)
