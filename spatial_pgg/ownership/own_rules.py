"""Which rules of one model are the user's, and so which of our shortcuts are still true."""

from dataclasses import dataclass
from typing import Any, Self

from .mentions import mentions_in, users_functions
from .overrides import LEARNING_METHODS, MODEL_RULES, overridden_in, overrides


@dataclass(frozen=True)
class OwnRules:
    """The names of the methods that a model's players, and the model itself, override."""

    of_players: frozenset[str] = frozenset()
    of_model: frozenset[str] = frozenset()

    @classmethod
    def of(cls, model: Any) -> Self:
        of_model = frozenset(name for name in MODEL_RULES if overrides(type(model), name))
        return cls(overridden_in(model.players, LEARNING_METHODS), of_model)

    @property
    def has_own_learning(self) -> bool:
        """Whether a turn may matter even in a group of one mind."""
        return bool(self.of_players) or "update" in self.of_model

    @property
    def may_act(self) -> bool:
        """Whether code of the user's runs in a step even where all have one strategy."""
        return self.has_own_learning or "step" in self.of_model

    @property
    def may_innovate(self) -> bool:
        """Whether a turn may do more than copy a strategy, and so leave a uniform population."""
        return bool(self.of_players & {"take_turn", "imitate"}) or "update" in self.of_model


def attributes_set_in_a_run(model: Any) -> set[str] | None:
    """Return the attributes that the user's code could set once the model is built.

    None stands for any attribute, where that code cannot be followed.
    """
    functions = users_functions(model)
    if functions is None:
        return None
    classes = {type(model), *map(type, model.players)}
    constructors = {vars(base).get("__init__") for cls in classes for base in cls.__mro__}
    names: set[str] = set()
    for function in functions:
        # A constructor only sets the start, unless it defines functions for later.
        if function not in constructors or _defines_functions(function):
            mentions = mentions_in(function.__code__)
            names |= mentions.assigned
            if mentions.read & {"mutate", "place_agent"}:
                names.add("strategy")
    return names


def _defines_functions(function: Any) -> bool:
    names = (getattr(constant, "co_name", "") for constant in function.__code__.co_consts)
    return any(name.isidentifier() or name == "<lambda>" for name in names)
