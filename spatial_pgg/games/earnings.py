"""Calls a game's function, checks its answers, and remembers them.

The engines use one answer for each group, so the function must be *pure*: it must return the same
finite number whenever it gets the same arguments. One that is not pure is rejected with a line that
names the group and the user's line of code.
"""

import inspect
import math
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, describe_error, short_repr
from ..ownership.origins import describe_line, last_users_line
from .declaration import Game

LARGEST = 1e100  # A larger amount could overflow when it is multiplied by δ and summed.
MAX_REMEMBERED = 200_000


class Question(NamedTuple):
    """A player in a group: all that the function is told, apart from the model's parameters."""

    me: int  # the code of the player's kind
    counts: tuple[int, ...]  # for each code, the number of such members, the player included
    part: float
    organizes: bool


class Earnings:
    """The answers of a game's function, for one value of each of the model's parameters.

    With `may_change`, a remembered answer is used only if a new call confirms it. That is for a
    subclass, whose code may change a global variable or a list that the function reads.
    """

    def __init__(self, game: Game, settings: Mapping[str, Any], may_change: bool = False) -> None:
        self.game = game
        self.settings = settings
        self.may_change = may_change
        self._known: dict[tuple[Any, ...], float] = {}
        self._typo_checking_names = _typo_checking_names(game, settings)

    def __reduce__(self) -> tuple[Any, ...]:
        return Earnings, (self.game, self.settings, self.may_change)

    def lookup(self, question: tuple[Any, ...]) -> float:
        """Return what the player earns, and check the function only if the answer is new.

        The fields of a `Question` may come as a plain tuple, which is much faster to make.
        """
        earned = self._known.get(question)
        if earned is None or (self.may_change and not self._still_gives(earned, question)):
            if len(self._known) >= MAX_REMEMBERED:  # A rule may keep giving players new weights.
                self._known.clear()
            earned = self._known[question] = self.ask(question)
        return earned

    def ask(self, question: tuple[Any, ...], repeats: int = 1) -> float:
        """Return what the player earns. Raise InputError if the function is not pure.

        After the first call, the function is called `repeats` more times to compare its answers.
        """
        game = self.game
        me, counts, keywords = self._arguments(question)

        def call() -> Any:
            return game.function(me, game.new_group(counts), **keywords)

        try:
            answers = [call()]
            # This call only finds comparisons such as `me == "l"`. Its answer is not used, because
            # the function may tell the stand-in from the real name, as with `is`.
            with suppress(TypeError, LookupError):
                checking = self._typo_checking_names
                group = game.new_group({checking[name]: n for name, n in counts.items()})
                game.function(checking[me], group, **keywords)
            answers += [call() for _ in range(repeats)]
        except (Exception, SystemExit) as error:
            line = last_users_line(error) or game.name
            raise self._error(line, describe_error(error), me, counts, keywords) from None
        if problem := _problem_with(answers):
            raise self._error(self._line_of_return(call), problem, me, counts, keywords)
        return float(answers[0])

    def _arguments(self, question: tuple[Any, ...]) -> tuple[str, dict[str, int], dict[str, Any]]:
        """Return `me`, the group's counts by name, and the keywords for the function."""
        me, counts, part, organizes = question
        names = self.game.kinds.by_code
        roles = {"part": part, "organizes": organizes}
        keywords = {name: roles[name] for name in self.game.roles} | dict(self.settings)
        return names[me], {name: n for name, n in zip(names, counts, strict=True) if n}, keywords

    def _still_gives(self, earned: float, question: tuple[Any, ...]) -> bool:
        me, counts, keywords = self._arguments(question)
        with suppress(Exception):  # `ask` will meet the error again, and explain it.
            return bool(self.game.function(me, self.game.new_group(counts), **keywords) == earned)
        return False

    def _error(
        self, line: str, problem: str, me: str, counts: dict[str, int], keywords: dict[str, Any]
    ) -> InputError:
        group = ", ".join(
            f"{counts[name]} {name}" for name in self.game.kinds.names if name in counts
        )
        given = "".join(f", {name}={short_repr(value)}" for name, value in keywords.items())
        problem = " ".join(problem.split())
        return InputError(f"{line}: {problem} (for me={me!r} in a group of {group}{given})")

    def _line_of_return(self, call: Callable[[], Any]) -> str:
        """Call the function once more, and return the line at which it returned."""
        code = getattr(inspect.unwrap(self.game.function), "__code__", None)
        lines = [self.game.name]

        def note_return(frame: Any, event: str, _: Any) -> None:
            if event == "return" and frame.f_code is code:
                lines.append(describe_line(traceback.extract_stack(frame, limit=1)[0]))

        previous = sys.getprofile()
        sys.setprofile(note_return)
        try:
            with suppress(Exception):
                call()
        finally:
            sys.setprofile(previous)
        return lines[-1]


def _problem_with(answers: list[Any]) -> str | None:
    """Return what is wrong with the function's answers to one question, or None if nothing is."""
    first = answers[0]
    for answer in answers:
        if type(answer) not in (float, int) and not _is_number(answer):
            return f"a game must return a number, not {short_repr(answer)}"
        if answer != answer or abs(answer) == math.inf:  # Only NaN differs from itself.
            return f"a game must return a finite number, not {short_repr(answer)}"
        if abs(answer) > LARGEST:
            return f"a game must return a number within ±{LARGEST:g}, not {short_repr(answer)}"
        if answer != first:
            return (
                f"the game gave two answers, {short_repr(first)} and {short_repr(answer)}; it may"
                " not draw random numbers or keep state, as a subclass of it may"
            )
    return None


def _is_number(value: Any) -> bool:
    """Return whether the value is one real number. `np.where` gives an array without dimensions."""
    if isinstance(value, np.ndarray | np.generic):
        return value.ndim == 0 and value.dtype.kind in "biuf"
    return isinstance(value, Real | Decimal)


def _typo_checking_names(game: Game, settings: Mapping[str, Any]) -> dict[str, str]:
    """Return a stand-in for each kind's name, which rejects a comparison with a wrong name."""
    # A parameter may name a kind, or say "none", so its value is never taken for a mistake.
    mistakable = (str, int, list, tuple, set)
    allowed = [*game.kinds.names, *(x for x in settings.values() if isinstance(x, str | int))]

    class Name(str):
        __hash__ = str.__hash__

        def __eq__(self, other: object) -> bool:
            if type(other) in mistakable and other not in allowed:
                raise game.kinds.unknown(other)
            return str.__eq__(self, other) is True

        def __ne__(self, other: object) -> bool:
            return not self == other

    return {name: Name(name) for name in game.kinds.names}
