"""Detects a user's overrides of built-in methods, and lists the methods that hold the rules."""

from collections.abc import Sequence
from typing import Any

from ..parameters import Parameters
from ..rules import death_birth, fermi
from .edits import is_edited

# The method of Player that implements each update rule. The Mesa model rejects any other rule.
# Under a rule other than death–birth, `Player.imitation_chances` must call that rule's method.
RULE_METHODS = {death_birth.RULE.name: "imitation_chances", fermi.RULE.name: "fermi_chances"}
# The methods of Player that decide which strategy it takes when it is drawn.
LEARNING_METHODS = ("take_turn", "imitate", *RULE_METHODS.values(), "choose")
# The methods of the model that a user may override to change a rule.
MODEL_RULES = frozenset({"step", "update", "draw_player", "can_change"})
# The methods of Player that only some settings use.
OPTIONAL_METHODS = frozenset({"mutate", *RULE_METHODS.values()}) - {"imitation_chances"}


def methods_switched_off(point: Parameters) -> frozenset[str]:
    """Return the optional methods that the built-in player never calls with these parameters."""
    in_use = {RULE_METHODS[point.rule]}
    if point.mutation:
        in_use.add("mutate")
    return OPTIONAL_METHODS - in_use


def is_built_in(function: Any) -> bool:
    """Return whether a function is part of this package, and has not been edited."""
    module = getattr(function, "__globals__", {}).get("__name__", "")
    return module.startswith("spatial_pgg.") and not is_edited(function.__qualname__)


def overrides(owner: Any, name: str) -> bool:
    """Return whether the method `name` of a class or an object is not the built-in one."""
    method = getattr(owner, name)
    function = getattr(method, "__func__", method)
    return not (is_built_in(function) and function.__name__ == name)


def overridden_in(players: Sequence[Any], names: Sequence[str]) -> frozenset[str]:
    """Return those of `names` that any player overrides, in its class or on the instance."""
    classes = set(map(type, players))
    in_classes = {name for name in names for cls in classes if overrides(cls, name)}
    return frozenset(in_classes.union(*(player._own_methods for player in players)))
