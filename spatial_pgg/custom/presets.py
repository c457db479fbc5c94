"""A model's own defaults for our parameters, such as `delta=2.0` in its constructor."""

import inspect
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from ..errors import InputError
from ..files.networks import as_network
from ..parameters import DECLARED, FIRST_NAMES, LATTICE_NAMES, Parameters
from .keywords import own_keywords

_SOME_NETWORK = "ring(5)"


@dataclass(frozen=True)
class Presets:
    """The defaults that differ from ours, by name.

    `rule`, `income` and `mutation` are not among them: a keyword of such a name is the model's own
    parameter, and has its own default anyway.
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    supplied: frozenset[str] = frozenset()  # the constructor passes these itself, and takes none

    @classmethod
    def of(cls, model: type, own_parameters: Collection[str]) -> "Presets":
        keywords = {name: argument.default for name, (argument, _) in own_keywords(model).items()}
        passed_by_default = _keywords_passed_on(model) or {}
        values, supplied = {}, set()
        for name in (*FIRST_NAMES, "network"):
            default = None if name in own_parameters else _checked_or_none(name, keywords.get(name))
            # What reaches our constructor also shows a default such as `settings.setdefault`.
            passed = _checked_or_none(name, passed_by_default.get(name))
            if passed is not None:
                passed_if_given = _keywords_passed_on(model, **{name: passed_by_default[name]})
                if passed_if_given is None:
                    supplied.add(name)
                    default = passed
                elif _checked_or_none(name, passed_if_given.get(name)) == passed:
                    default = passed
            # our size depends on the job
            built_in = None if name == "size" else DECLARED[name].default
            if name in supplied or default not in (None, built_in):
                values[name] = default
        return cls(values, frozenset(supplied))

    def with_defaults(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values that were given, and the defaults that none of them replaces."""
        given = {name: value for name, value in values.items() if value is not None}
        replaced: list[str] = []
        if "w" in given:
            replaced += ["w_l", "w_r"]
        if "network" in given:
            replaced += LATTICE_NAMES
        if given.keys() & LATTICE_NAMES:
            replaced += ["network"]
        if not isinstance(given.get("initial", ""), str | Real):  # a pattern has its own size
            replaced += ["size"]
        return {name: x for name, x in self.values.items() if name not in replaced} | given

    def keywords(self, point: Parameters) -> dict[str, Any]:
        """Return the arguments that make the model at this point, whatever its defaults are."""
        keywords = dict.fromkeys(self.values) | point.keywords()
        for name in self.supplied:
            if keywords[name] == self.values[name]:
                del keywords[name]
        return keywords


def passes_network_on(model: type) -> bool:
    """Return whether the model's keyword `network` is ours, and not one of its own."""
    passed = _keywords_passed_on(model, network=_SOME_NETWORK) or {}
    return passed.get("network") is _SOME_NETWORK


class _ConstructorReached(BaseException):
    """Ends a constructor once it calls ours. A user's `except Exception` lets it through."""


def _keywords_passed_on(model: type, **arguments: Any) -> dict[str, Any] | None:
    """Return the keywords that the model gives our constructor, or None if it fails first."""
    from ..model import PublicGoodsModel

    class Stopper(PublicGoodsModel):
        def __init__(self, **settings: Any) -> None:
            raise _ConstructorReached(settings)

    if model.__init__ is PublicGoodsModel.__init__:  # type: ignore[misc]
        return arguments
    try:
        with suppress(Exception):  # the first real run reports any mistake, with its line
            type(model.__name__, (model, Stopper), {})(**arguments)
    except _ConstructorReached as reached:
        return reached.args[0]
    return None


def _checked_or_none(name: str, value: Any) -> Any:
    """Return the value in the form in which points hold it, or None if it is no value of ours."""
    if value is not None and value is not inspect.Parameter.empty:
        with suppress(InputError):
            return as_network(value) if name == "network" else DECLARED[name].check(value)
    return None
