"""Tells a game's class from other model classes."""

from .declaration import Game


def game_of(cls: type) -> Game | None:
    """Return the game of a model class, or None if `game` made neither it nor a base of it."""
    from .agents import GameModel  # Mesa takes a second to load, and most commands do not need it.

    return Game(cls) if issubclass(cls, GameModel) else None
