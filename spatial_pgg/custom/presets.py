"""Finds a user's defaults for built-in parameters, such as `delta=2.0` in a model's constructor."""

import inspect
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any

from ..errors import InputError
from ..files.networks import as_network
from ..games.classes import game_of
from ..parameters import ALWAYS_IN_KEY, DECLARED, LATTICE_NAMES, Parameters, check_start
from ..values.kinds import Kinds
from .keywords import own_keywords

_SOME_NETWORK = "ring(5)"


@dataclass(frozen=True)
class Presets:
    """The defaults of a user's model that differ from the built-in defaults.

    `rule`, `income` and `mutation` are never included. A keyword with one of those names counts as
    a parameter that the model adds, and keywords.py finds its default.
    """

    values: Mapping[str, Any] = field(default_factory=dict)  # the defaults, by name
    # The parameters that the user's constructor passes to `super().__init__` itself, and that a
    # caller therefore cannot pass to it.
    supplied: frozenset[str] = frozenset()

    @classmethod
    def of(cls, model: type, own_parameters: Collection[str]) -> "Presets":
        """Find the presets from the constructor's signature, and from what it passes on."""
        keywords = {name: argument.default for name, (argument, _) in own_keywords(model).items()}
        passed_by_default = _keywords_passed_on(model) or {}
        game = game_of(model)
        checked = partial(_checked_or_none, kinds=game.kinds if game else None)
        values, supplied = {}, set()
        for name in (*ALWAYS_IN_KEY, "network"):
            default = None if name in own_parameters else checked(name, keywords.get(name))
            # This also finds a default that is not in the signature, as from `settings.setdefault`.
            passed = checked(name, passed_by_default.get(name))
            if passed is not None:
                passed_if_given = _keywords_passed_on(model, **{name: passed_by_default[name]})
                if passed_if_given is None:
                    supplied.add(name)
                    default = passed
                elif checked(name, passed_if_given.get(name)) == passed:
                    default = passed
            # The built-in default size depends on the command, so any size counts as a preset.
            built_in = None if name == "size" else DECLARED[name].default
            if name in supplied or default not in (None, built_in):
                values[name] = default
        return cls(values, frozenset(supplied))

    def with_defaults(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the given values, plus the presets that do not conflict with them."""
        given = {name: value for name, value in values.items() if value is not None}
        replaced: list[str] = []
        if "w" in given:
            replaced += ["w_l", "w_r"]
        if "network" in given:
            replaced += LATTICE_NAMES
        if given.keys() & LATTICE_NAMES:
            replaced += ["network"]
        # A start pattern has its own size.
        if not isinstance(given.get("initial", ""), str | Real):
            replaced += ["size"]
        return {name: x for name, x in self.values.items() if name not in replaced} | given

    def keywords(self, point: Parameters) -> dict[str, Any]:
        """Return the constructor's arguments that give the model this point's values."""
        keywords = dict.fromkeys(self.values) | point.keywords()
        for name in self.supplied:
            if keywords[name] == self.values[name]:
                del keywords[name]
        return keywords


def passes_network_on(model: type) -> bool:
    """Return whether the model passes its `network` keyword on to the built-in constructor."""
    passed = _keywords_passed_on(model, network=_SOME_NETWORK) or {}
    return passed.get("network") is _SOME_NETWORK


class _ConstructorReached(BaseException):
    """Stops a user's constructor at the built-in constructor, and carries the keywords passed.

    It derives from BaseException so that a user's `except Exception` does not catch it.
    """


def _keywords_passed_on(model: type, **arguments: Any) -> dict[str, Any] | None:
    """Return the keywords that the model passes to the built-in constructor.

    The user's constructor is run only up to that call. Return None if it fails or never gets there.
    """
    from ..model import PublicGoodsModel

    class Stopper(PublicGoodsModel):
        def __init__(self, **settings: Any) -> None:
            raise _ConstructorReached(settings)

    if model.__init__ is PublicGoodsModel.__init__:  # type: ignore[misc]
        return arguments
    try:
        with suppress(Exception):  # The first real run will report any error, with its line.
            type(model.__name__, (model, Stopper), {})(**arguments)
    except _ConstructorReached as reached:
        return reached.args[0]
    return None


def _checked_or_none(name: str, value: Any, kinds: Kinds | None) -> Any:
    """Return the value as `Parameters` would hold it, or None if it is missing or invalid."""
    if value is not None and value is not inspect.Parameter.empty:
        with suppress(InputError):
            if name == "initial":
                return check_start(value, kinds)
            return as_network(value) if name == "network" else DECLARED[name].check(value)
    return None
