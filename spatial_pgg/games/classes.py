"""Tells which model classes are games, and which of those every engine can run.

Both functions import Mesa late, because it takes a second to load and most commands that import
this module do not need it.
"""

from typing import Any

from .declaration import MADE_BY_DECORATOR, Game


def game_of(cls: type) -> Game | None:
    """Return the game of a model class, or None if `game` made neither it nor a base of it."""
    from .agents import GameModel

    return Game(cls) if issubclass(cls, GameModel) else None


def is_plain_game(cls: Any) -> bool:
    """Return whether the class is just as `game` made it, so that its function says everything.

    That is not so for a subclass, or if anything was assigned to the class or its player class.
    """
    from .agents import GameModel, GamePlayer

    return (
        cls.__bases__ == (GameModel,)
        and cls.player_class.__bases__ == (GamePlayer,)
        and _members(cls) == MADE_BY_DECORATOR
        and not _members(cls.player_class)
    )


def _members(cls: type) -> set[str]:
    """Return the names that a class defines, without those that Python and Mesa add."""
    names = {name for name in vars(cls) if not name.startswith("_") or name == "__init__"}
    return names - {"observables"}
