"""Finds the parameters that a user's model adds, by reading the signature of its constructor.

A keyword is a parameter if its default is plain: a number, a boolean, a string or None.
"""

import inspect
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from ..games.classes import game_of
from ..ownership.edits import is_built_in_class
from ..ownership.overrides import is_built_in
from ..parameters import ALWAYS_IN_KEY, DECLARED
from ..values.custom_declarations import Boolean, LiteralChoice, Quantity, Text, Untyped, is_plain
from ..values.declarations import Parameter


def own_parameters(model: type) -> dict[str, Parameter]:
    """Return the declaration of each parameter that the model adds, by name.

    The built-in parameters in ALWAYS_IN_KEY, such as `size` and `r`, are never included. A keyword
    named `rule`, `income`, `mutation` or `network` is included, because a user's model may use that
    name for a purpose of its own.
    """
    return {
        name: _declare_parameter(name, argument.default, _annotation(argument, constructor))
        for name, (argument, constructor) in own_keywords(model).items()
        if is_plain(argument.default) and name not in (*ALWAYS_IN_KEY, "w", "rng")
    }


def own_keywords(model: type) -> dict[str, tuple[inspect.Parameter, Any]]:
    """Return the keywords of the user's constructors that have defaults, by name.

    Each value pairs the keyword with the constructor that declares it. If a constructor takes
    `**settings`, the keywords of the next base class are included too. For a game, those are the
    keywords of its function.
    """
    found: dict[str, tuple[inspect.Parameter, Any]] = {}
    for cls in model.__mro__:
        if (constructor := vars(cls).get("__init__")) is None:
            continue
        if is_built_in(constructor):
            if game := game_of(model):
                for name, argument in game.keywords.items():
                    found.setdefault(name, (argument, game.function))
            break
        arguments = list(inspect.signature(constructor).parameters.values())[1:]
        for argument in arguments:
            name = argument.name
            is_keyword = argument.kind in (argument.KEYWORD_ONLY, argument.POSITIONAL_OR_KEYWORD)
            # In an edited model.py, `rule`, `income` and the like are still built-in parameters.
            is_later = is_built_in_class(cls) and name in DECLARED and name not in ALWAYS_IN_KEY
            if is_keyword and not is_later and argument.default is not argument.empty:
                found.setdefault(name, (argument, constructor))
        if all(argument.kind != argument.VAR_KEYWORD for argument in arguments):
            break
    return found


def _annotation(argument: inspect.Parameter, constructor: Any) -> Any:
    """Return the argument's annotation, evaluated if it is a string and that is possible."""
    if isinstance(argument.annotation, str):
        with suppress(Exception):
            return inspect.get_annotations(constructor, eval_str=True)[argument.name]
    return argument.annotation


def _declare_parameter(name: str, default: Any, hint: Any) -> Parameter:
    """Return a declaration of the kind that suits the keyword's default and its annotation."""
    default = Untyped(name=name, default=None).check(default)
    if get_origin(hint) is Literal and all(map(is_plain, get_args(hint))):
        return LiteralChoice(name=name, default=default, choices=get_args(hint))
    if isinstance(default, bool):
        return Boolean(name=name, default=default)
    if isinstance(default, int | float):
        default = float(default) if hint is float else default
        return Quantity(name=name, default=default, whole=hint is int)
    if isinstance(default, str):
        return Text(name=name, default=default)
    return Untyped(name=name, default=default)
