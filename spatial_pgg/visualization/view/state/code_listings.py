"""The source code of the methods that update one player, for the "Show the code" button."""

import ast
import inspect
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....games.classes import game_of
from ....games.declaration import Game
from ....model import PublicGoodsModel
from ....ownership.overrides import RULE_METHODS, is_built_in, methods_switched_off
from ....parameters import Parameters

_PLAYER_RULES = (
    "take_turn",
    "imitate",
    "mutate",
    *RULE_METHODS.values(),
    "fitness",
    "payoff",
    "share",
    "goods",
)
_PAPERS_GAME = ("share", "goods")  # In a game, its function takes the place of these.


@dataclass(frozen=True)
class Listing:
    """The source code of one method."""

    title: str  # the names of the class and its file
    text: str
    is_own: bool  # whether a user wrote or edited the method
    method: str

    def applies_to(self, point: Parameters) -> bool:
        """Return whether to show the method. Built-in methods unused at `point` are hidden."""
        return self.is_own or self.method not in methods_switched_off(point)


def listings_for(model_class: type[PublicGoodsModel]) -> tuple[Listing, ...]:
    """Return the listings of the methods that make an update, with a user's methods first.

    `draw_player`, `can_change` and `choose` are listed only if a user wrote them, since the
    built-in versions hold no rule of the game. A game's function comes before all the methods.
    """
    player_class = model_class.player_class
    listings = _listings(model_class, "update") + _listings(player_class, *_PLAYER_RULES)
    others = _listings(model_class, "draw_player") + _listings(player_class, "can_change", "choose")
    if game := game_of(model_class):
        others += _listings(player_class, "earnings_in")
        used = (each for each in listings if each.is_own or each.method not in _PAPERS_GAME)
        listings = [_function_listing(game), *used]
    listings += [each for each in others if each.is_own]
    return tuple(sorted(listings, key=lambda each: not each.is_own))


def _function_listing(game: Game) -> Listing:
    title = f"{game.name}: what `me` earns in one group"
    return Listing(title, _source_text(game.function), is_own=True, method="earnings")


def _listings(cls: type, *names: str) -> list[Listing]:
    """Return a listing of each named method, and of the inherited version if it uses `super`."""
    found = []
    for name in names:
        for owner in (each for each in cls.__mro__ if name in vars(each)):
            method = vars(owner)[name]
            text = _source_text(method)
            is_own = not is_built_in(method)
            code = getattr(method, "__code__", None)
            place = f", {Path(code.co_filename).name}" if code else ""
            found.append(Listing(f"{owner.__name__}{place}", text, is_own, name))
            if "super(" not in text:
                break
    return found


def _source_text(method: Any) -> str:
    """Return the method's source code without its docstring."""
    try:
        lines = textwrap.dedent(inspect.getsource(method)).splitlines()
        definition: Any = ast.parse("\n".join(lines)).body[0]
    except (OSError, TypeError, SyntaxError):
        return "# The source of this method is not available."
    if isinstance(definition, ast.FunctionDef) and ast.get_docstring(definition):
        del lines[definition.body[0].lineno - 1 : definition.body[0].end_lineno]
    return "\n".join(lines)
