"""`Game`, which describes a user's game: its function, its kinds and the keywords that it takes."""

import inspect
from collections import Counter
from collections.abc import Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import InputError, closest_name, invalid_value
from ..parameters import SWEEPABLE, Parameters
from ..values.kinds import Kinds

MODEL_KEYWORDS = ("r", "cost")  # the built-in parameters that a function may ask for
ROLE_KEYWORDS = ("part", "organizes")  # These depend on the player's place in the group.
_ASKED_FOR = (*MODEL_KEYWORDS, *ROLE_KEYWORDS)
# `game` puts these on the class that it makes.
MADE_BY_DECORATOR = {"earnings", "cooperating_kinds", "other_kinds", "player_class"}


class Game:
    """The game of a class that `game` made, or of a subclass of it.

    Attributes:
        function: The user's function of `me` and `group`.
        keywords: The function's keywords that have defaults, by name, without `ROLE_KEYWORDS`.
        settings: The names of the model's attributes that are passed to the function.
        roles: Which of `ROLE_KEYWORDS` are passed to the function.
    """

    def __init__(self, cls: Any) -> None:
        self.cls = cls
        self.name: str = cls.__name__
        self.function = cls.earnings
        self.kinds = Kinds(tuple(cls.cooperating_kinds), tuple(cls.other_kinds))
        asked = self._read_keywords()
        self.roles = tuple(name for name in ROLE_KEYWORDS if name in asked)
        self.settings = tuple(name for name in asked if name not in ROLE_KEYWORDS)
        self.keywords = {
            name: asked[name]
            for name in self.settings
            if asked[name].default is not inspect.Parameter.empty
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return Game, (self.cls,)

    @property
    def settings_read(self) -> set[str]:
        """The model's parameters on which the earnings can depend."""
        return {*self.settings, *(["w_l"] if "part" in self.roles else [])}

    @property
    def settings_ignored(self) -> set[str]:
        """The built-in parameters of the payoff on which the earnings cannot depend."""
        return {*MODEL_KEYWORDS, "w_l"} - self.settings_read

    def settings_at(self, point: Parameters) -> dict[str, Any]:
        """Return the function's keyword arguments at a point, apart from `ROLE_KEYWORDS`."""
        values = {name: keyword.default for name, keyword in self.keywords.items()}
        values |= {name: getattr(point, name) for name in MODEL_KEYWORDS} | dict(point.own)
        return {name: values[name] for name in self.settings}

    def reject_keywords(self, taken: Collection[str]) -> None:
        """Raise InputError if one of the function's own keywords has a name that is taken."""
        for name in self.keywords:
            if name in taken:
                raise self.error(
                    f"cannot have the keyword {name}, since that name is in use; rename it"
                )

    def check_types(self, settings: Mapping[str, Any]) -> None:
        """Raise InputError if text is given for a number or a switch, as in `strict="no"`."""
        for name, keyword in self.keywords.items():
            if isinstance(settings.get(name), str) and isinstance(keyword.default, int | float):
                allowed = "True or False" if isinstance(keyword.default, bool) else "a number"
                raise invalid_value(name, settings[name], allowed)

    def new_group(self, counts: Mapping[str, int]) -> Counter[str]:
        """Return a counter for the function, which raises InputError if asked for a wrong kind."""
        group = Counter.__new__(self._group_class)  # `Counter.__init__` would double the time.
        dict.update(group, counts)
        return group

    @cached_property
    def _group_class(self) -> Any:
        return type("Counter", (_Group,), {"_kinds": self.kinds})

    def _read_keywords(self) -> dict[str, inspect.Parameter]:
        """Return the keywords to pass to the function, or raise InputError if one is invalid."""
        arguments = list(inspect.signature(self.function).parameters.values())
        positional = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
        names = [each.name for each in arguments[:2] if each.kind in positional]
        if len(names) < 2 or names == ["group", "me"]:
            raise self.error("must take `me` and `group` as its first two arguments, in that order")
        asked: dict[str, inspect.Parameter] = {}
        for argument in arguments[2:]:
            if argument.kind == argument.VAR_KEYWORD:
                for name in _ASKED_FOR:
                    asked.setdefault(name, inspect.Parameter(name, argument.KEYWORD_ONLY))
            else:
                self._check_keyword(argument)
                asked[argument.name] = argument
        return asked

    def _check_keyword(self, argument: inspect.Parameter) -> None:
        name = argument.name
        if argument.kind in (argument.POSITIONAL_ONLY, argument.VAR_POSITIONAL):
            raise self.error(f"must take {name} as a keyword; write * before it")
        if name in _ASKED_FOR:
            return
        if name in SWEEPABLE:
            raise self.error(
                f"cannot have the keyword {name}, which is a setting of the model and not of one"
                " group; rename it, or set it when you run the game"
            )
        if argument.default is argument.empty:
            raise self.error(
                f"asks for the keyword {name}, which does not exist; the nearest is"
                f" {closest_name(name, _ASKED_FOR)}. To make it a parameter, give it a default"
            )

    def error(self, problem: str) -> InputError:
        """Return the error for a problem with the function's signature."""
        code = getattr(inspect.unwrap(self.function), "__code__", None)
        place = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
        return InputError(f"the game {self.name}{place} {problem}")


class _Group(Counter[str]):
    """A counter of kinds in which a misspelt kind is an error, and not a count of zero."""

    _kinds: Kinds

    def __missing__(self, name: str) -> int:
        self._kinds.code(name)
        return 0

    def __contains__(self, name: object) -> bool:
        self._kinds.code(name)
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self._kinds.code(name)
        return super().get(name, default)

    # `group - Counter([me])` is a natural way to count the others, so arithmetic keeps the check.
    def __add__(self, other: Any) -> Any:
        return type(self)(super().__add__(other))

    def __sub__(self, other: Any) -> Any:
        return type(self)(super().__sub__(other))
