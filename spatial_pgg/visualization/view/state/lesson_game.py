"""The game of the lesson on loners. It is part of the package, so the lesson needs no file."""

# The page shows the game's docstring to visitors, so it describes the kinds.
# ruff: noqa: D401

import inspect

from ....custom.description import CustomModel
from ....games.decorator import game
from ....values.declarations import Number
from ....values.limits import MAX_FACTOR

GAME_FILE = "loners.py"  # the name under which a visitor downloads the game


@game(cooperating=["C"], others=["D", "L"])
def loners(me: str, group: dict[str, int], *, r: float, sigma: float = 1.0) -> float:
    """A cooperator C pays into its group's pot, and a defector D shares the pot without paying.

    A loner L stays out, and earns the fixed amount sigma. So does anyone who has no partner.
    """
    players = group["C"] + group["D"]
    if me == "L" or players == 1:
        return sigma
    return r * group["C"] / players - (me == "C")


LESSON_GAME = CustomModel(loners)
LESSON_GAME.follows_edits = False
# Within these limits the game cannot fail, whatever a visitor types.
LESSON_GAME.parameters["sigma"] = Number(
    name="sigma",
    default=1.0,
    low=0,
    high=MAX_FACTOR,
    slider=(0, 3, 0.05),
    label="sigma: a loner's earnings",
    help="What a loner earns in each of its groups.",
)


def game_file_text() -> str:
    """Return the game as a file that `--model` reads."""
    return f"from spatial_pgg import game\n\n\n{inspect.getsource(loners.earnings)}"
