"""Finds a user's overrides that no step calls, and the settings that no rule reads.

The search starts at the model's `step` and follows the names that each method mentions. A name that
is mentioned may still go unused, so the search can miss a mistake. But whatever it reports is true
of every run.
"""

import difflib
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from types import FunctionType, ModuleType
from typing import Any

from .edits import RULE_FILES
from .mentions import mentions_in, users_functions, values_used_by
from .overrides import (
    LEARNING_METHODS,
    MODEL_RULES,
    OPTIONAL_METHODS,
    is_built_in,
    methods_switched_off,
)
from .own_rules import strategy_attributes

PLAYER_RULES = {*LEARNING_METHODS, "goods", "share", "payoff", "fitness", "can_change", "mutate"}
PLAYER_RULES |= {"neutral_chance", "step", "advance"}  # The built-in model never calls these.
# "Fixed" settings cannot change once the model is made. "Live" ones may be assigned in a run.
_RULE_OPTIONS = ("rule", "income", "mutation")
_FIXED_SETTINGS = (*_RULE_OPTIONS, "network")
_LIVE_SETTINGS = ("r", "w_l", "w_r", "delta", "cost")

_RULE_MODULES = {*RULE_FILES, "spatial_pgg.games.agents"}  # where the built-in rules are written

Rule = tuple[str, str]  # "player" or "model", and a method's name


@dataclass(frozen=True)
class Usage:
    """The likely mistakes in a user's model. usage_note.py turns them into a message."""

    # the user's methods that nothing calls, such as "Fined.mutate"
    uncalled: frozenset[str] = frozenset()
    unread: frozenset[str] = frozenset()  # the built-in and the user's settings that no rule reads
    # attributes named after a built-in setting, but with no effect
    idle_attributes: frozenset[str] = frozenset()
    misuses_player_step: bool = False  # `Player.step` is used where `take_turn` was probably meant
    calls_take_turn_twice: bool = False  # both the user's and the built-in model call `take_turn`


def usage_of(model: Any, own_parameters: tuple[str, ...] = ()) -> Usage | None:
    """Return what goes unused in the user's model, or None if its code cannot be analysed."""
    functions = users_functions(model)
    return None if functions is None else _CallGraph(model, functions).usage(own_parameters)


class _CallGraph:
    """The rule methods that a run can call (`called`), and the functions it can run (`reachable`).

    The rule methods are those in PLAYER_RULES and MODEL_RULES. `users` lists the user's functions.
    """

    def __init__(self, model: Any, users: list[FunctionType]) -> None:
        self._model = model
        self._users = users
        self._classes = {"model": [type(model)], "player": [*set(map(type, model.players))]}
        self._model_methods = {method for _, _, method in self._methods("model")}
        self.called: set[Rule] = set()
        overriding = {
            method
            for kind, names in (("model", MODEL_RULES), ("player", PLAYER_RULES))
            for _, name, method in self._methods(kind)
            if name in names
        }
        # Assume that every other function of the user's, such as a helper or a reporter, runs.
        self.reachable = [function for function in users if function not in overriding]
        waiting = [("model", "step"), ("model", "can_change")]
        waiting += [rule for function in self.reachable for rule in self._calls_in(function)]
        while waiting:
            rule = waiting.pop()
            if rule not in self.called:
                self.called.add(rule)
                for function in self._implementations(*rule):
                    self.reachable.append(function)
                    waiting += self._calls_in(function)

    def usage(self, own_parameters: tuple[str, ...]) -> Usage:
        uncalled = frozenset(self._uncalled())
        read = self._read_by(self.reachable)
        if self._model.made_with.kinds and ("player", "payoff") in self.called:
            # A game's function gets its settings as keywords, so no code mentions them.
            read |= self._model._earnings.game.settings_read
        read_by_user = self._read_by([each for each in self.reachable if not is_built_in(each)])
        read_by_user |= {x for x in self._model.model_reporters.values() if isinstance(x, str)}
        idle = {name for name in _FIXED_SETTINGS if name in vars(self._model)} - read_by_user
        settings = (*_LIVE_SETTINGS, *_RULE_OPTIONS, *own_parameters)
        unread = {
            name for name in settings if name not in read and not self._is_used_by_constructor(name)
        }
        has_idle_step = any(name.endswith(".step") for name in uncalled)
        moves_nobody = ("player", "step") in self.called and not self._can_switch_strategies()
        return Usage(
            uncalled,
            frozenset(unread),
            frozenset(idle - set(own_parameters)) | self._shadowed_class_attributes(),
            has_idle_step or moves_nobody,
            self._calls_take_turn_twice(),
        )

    def _methods(self, kind: str) -> Iterator[tuple[type, str, FunctionType]]:
        """Yield (class, name, function) for each method of the players or of the model.

        `kind` is "player" or "model". Base classes are included, in method resolution order.
        """
        for cls in self._classes[kind]:
            for base in cls.__mro__:
                for name, member in vars(base).items():
                    if isinstance(member, FunctionType):
                        yield base, name, inspect.unwrap(member)

    def _implementations(self, kind: str, name: str) -> Iterator[FunctionType]:
        """Yield the method that a call of `name` runs, and the base methods that it may call."""
        may_call_base = any(_may_call_base(function, name) for function in self._users)
        for cls in self._classes[kind]:
            methods = (inspect.unwrap(vars(base).get(name)) for base in cls.__mro__)  # type: ignore[arg-type]
            for method in (each for each in methods if isinstance(each, FunctionType)):
                if method in self._users or method.__module__ in _RULE_MODULES:
                    yield method
                if not may_call_base:
                    break

    def _calls_in(self, function: FunctionType) -> Iterator[Rule]:
        """Yield the rule methods that the function may call."""
        mentions = mentions_in(function.__code__)
        names = set(mentions.read)
        if "payoffs" in names:
            names.add("payoff")
        if is_built_in(function):
            names -= methods_switched_off(self._model.made_with)
        yield from (("model", name) for name in names & MODEL_RULES)
        # In a method of the model, `self.step` means the model's step and not a player's.
        if function in self._model_methods:
            names -= MODEL_RULES - mentions.read_on_others
        yield from (("player", name) for name in names & PLAYER_RULES)

    def _uncalled(self) -> Iterator[str]:
        """Yield the names, such as "Fined.mutate", of the user's rule methods that never run."""
        read = self._read_by(self._users)
        for kind, rules in (("model", MODEL_RULES), ("player", PLAYER_RULES)):
            for cls, name, method in self._methods(kind):
                if method not in self._users:
                    continue
                if name in rules:
                    # A method such as `mutate` runs only under some settings. An override that
                    # calls the built-in version is not reported when that setting is off.
                    is_optional = name in OPTIONAL_METHODS
                    extends_built_in = is_optional and name in mentions_in(method.__code__).read
                    is_unused = (kind, name) not in self.called and not extends_built_in
                else:  # A method named like a rule method may be misspelt or in the wrong class.
                    near = difflib.get_close_matches(name, PLAYER_RULES | MODEL_RULES, cutoff=0.85)
                    is_unused = bool(near) and name not in read
                if is_unused:
                    yield f"{cls.__name__}.{name}"

    def _read_by(self, functions: list[FunctionType]) -> set[str]:
        """Return the attributes that the functions read, skipping the built-in model's methods."""
        # The built-in `can_change` reads w_R and the mutation rate, but only to know when to stop.
        rules = (x for x in functions if not (is_built_in(x) and x in self._model_methods))
        return set().union(*(mentions_in(function.__code__).read for function in rules))

    def _is_used_by_constructor(self, setting: str) -> bool:
        """Return whether a user's constructor does more with the argument than just store it."""
        for _, name, method in self._methods("model"):
            if name == "__init__" and method in self._users:
                mentions = mentions_in(method.__code__)
                is_only_stored = mentions.variables[setting] == 1 and setting in mentions.assigned
                if mentions.variables[setting] and not is_only_stored:
                    return True
        return False

    def _shadowed_class_attributes(self) -> set[str]:
        """Return class attributes, such as `delta = 2`, that the instance sets to another value."""
        model = self._model
        values = {name: getattr(type(model), name, None) for name in _LIVE_SETTINGS}
        hidden = {x for x in values if isinstance(values[x], int | float)}
        return {name for name in hidden if values[name] != getattr(model, name)}

    def _can_switch_strategies(self) -> bool:
        """Return whether any reachable function, other than a constructor, assigns `strategy`."""
        steps = (function for function in self.reachable if function.__name__ != "__init__")
        names = strategy_attributes(self._model)
        return any(names & mentions_in(function.__code__).assigned for function in steps)

    def _calls_take_turn_twice(self) -> bool:
        """Return whether a user's `take_turn` is called by both the user's and built-in code."""
        callers = [x for x in self.reachable if x in self._model_methods]
        callers = [x for x in callers if "take_turn" in mentions_in(x.__code__).read]
        is_own = "take_turn" in self._model._own_rules.of_players
        has_built_in_caller = any(is_built_in(caller) for caller in callers)
        has_users_caller = any(not is_built_in(caller) for caller in callers)
        return is_own and has_built_in_caller and has_users_caller


def _may_call_base(function: FunctionType, name: str) -> bool:
    """Return whether the function could call a base class's method of that name."""
    mentions = mentions_in(function.__code__)
    values = values_used_by(function)
    if any(getattr(value, "__name__", None) == name for value in values):
        return True
    has_a_base = any(isinstance(value, type | ModuleType) for value in values)
    return name in mentions.read and (has_a_base or "super" in mentions.globals)
