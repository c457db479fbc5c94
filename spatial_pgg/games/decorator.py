"""`game`, the decorator that turns a function of one group into a model."""

from collections.abc import Callable, Sequence
from typing import Any

from ..errors import invalid_value
from ..values.kinds import Kinds
from .agents import GameModel, GamePlayer
from .declaration import Game

# A model sets these attributes on itself, so they cannot be found on its class.
_SET_BY_A_MODEL = {"agent_id_counter", "cooperators", "grid", "made_with", "players"}
_SET_BY_A_MODEL |= {"random", "rng", "self", "steps", "time"}


def game(
    cooperating: Sequence[str], others: Sequence[str]
) -> Callable[[Callable[..., float]], type[GameModel]]:
    """Make a model from a function that says what each kind of player earns in one group.

    The function is called as `function(me, group, ...)`. `me` is the name of a kind, and `group` is
    a `collections.Counter` of the kinds in one group, `me` included. It may ask for these keywords:

    - `r` and `cost`: the model's parameters.
    - `part`: the fraction of the group's goods that goes to `me`, which follows from `w_l`.
    - `organizes`: whether `me` is the group's organiser.

    Any other keyword needs a default, and becomes a parameter of the model. The function must
    always give the same number for the same arguments. A player's payoff is the mean over its
    groups, or the sum with `income="summed"`. See "Write a game" in the manual.

    Args:
        cooperating: The names of the kinds that count as cooperators.
        others: The names of the other kinds. Each list needs at least one, and a game has 2 to 6
            kinds in all.

    Returns:
        A decorator, which returns a subclass of `PublicGoodsModel` that runs on all three engines.
        A model of that class has `kinds`, an array of names, and `shares`, a dictionary by name.
        Each of its players has a `kind`.

    Raises:
        ValueError: If the names or the function's keywords are invalid.

    Example:
        >>> @game(cooperating=["C"], others=["D", "L"])
        ... def loners(me, group, *, r, sigma=1.0):
        ...     players = group["C"] + group["D"]
        ...     if me == "L" or players == 1:
        ...         return sigma
        ...     return r * group["C"] / players - (me == "C")
        >>> list(loners(size=10, sigma=0.8, rng=1).shares)
        ['C', 'D', 'L']
        >>> table = sweep(model=loners, size=3, r=3.5, delta=1, engine="exact", progress=False)
        >>> round(float(table.share_L[0]), 3)
        0.391
    """
    kinds = Kinds.checked(cooperating, others)

    def make_model_class(earnings: Callable[..., float]) -> type[GameModel]:
        if isinstance(earnings, type) or not callable(earnings):
            raise invalid_value("a game", earnings, "a function such as loners(me, group, *, r)")
        name = getattr(earnings, "__name__", "")
        name = name if name.isidentifier() else "game"
        # The classes take the function's place in its module, where pickle will look for them.
        module = getattr(earnings, "__module__", "__main__")
        qualified = getattr(earnings, "__qualname__", name)
        of_player = {"__module__": module, "__qualname__": f"{qualified}.player_class"}
        of_model: dict[str, Any] = {
            "__module__": module,
            "__qualname__": qualified,
            "__doc__": earnings.__doc__,
            "earnings": staticmethod(earnings),
            "cooperating_kinds": kinds.cooperating,
            "other_kinds": kinds.others,
            "player_class": type("Player", (GamePlayer,), of_player),
        }
        cls = type(name, (GameModel,), of_model)
        _check_parameter_names(Game(cls))
        return cls

    return make_model_class


def _check_parameter_names(made: Game) -> None:
    """Raise InputError if a parameter has the name of a model's attribute or a table's column."""
    shares = made.kinds.share_columns
    taken = {
        *_SET_BY_A_MODEL,
        *shares,
        *(f"{name}_se" for name in shares),
        "survivors",
        "agreement",
    }
    made.reject_keywords({*taken, *dir(made.cls)})
