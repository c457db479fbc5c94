"""Cooperation in a spatial public goods game with a greedy organiser and self-confident players.

Each player organises a group with its neighbours, keeps a share w_L of the group's goods, and gives
itself a weight w_R when it chooses whom to imitate. Contributions are multiplied by r, and above a
threshold r* cooperation is favoured.

`help()` on each of these names explains it, with an example:

    PublicGoodsModel, Player    the Mesa model and its agent, to run or to subclass
    game                        a decorator for your own game, with up to six kinds of player
    critical_r, optimal_w       the theory's threshold r*, and the w_L = w_R that minimises it
    predicted_fixation          the theory's chance that cooperators take over
    exact_fixation              that chance, solved exactly for a small population
    sweep, trace                simulated results over many parameter values, averaged or run by run
    find_threshold              the threshold, measured by simulation
    load_results                the table of a stored sweep
    Page                        the interactive web page, for a notebook or a Solara app
    LatticeView                 the picture of a model alone, for your own Solara app

These names are the whole public interface. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .agents import Player
    from .experiments.storage.results import load_results
    from .experiments.sweep import sweep
    from .experiments.threshold import find_threshold
    from .experiments.trace import trace
    from .games.decorator import game
    from .model import PublicGoodsModel
    from .theory.exact import exact_fixation
    from .theory.weak_selection import critical_r, optimal_w, predicted_fixation
    from .visualization.view.lattice_view import LatticeView
    from .visualization.view.page import Page

__all__ = [
    "LatticeView",
    "Page",
    "Player",
    "PublicGoodsModel",
    "critical_r",
    "exact_fixation",
    "find_threshold",
    "game",
    "load_results",
    "optimal_w",
    "predicted_fixation",
    "sweep",
    "trace",
]

# Each name is imported from its module on first use, so that nobody waits for an unused library.
_MODULES = {
    "LatticeView": ".visualization.view.lattice_view",
    "Page": ".visualization.view.page",
    "Player": ".agents",
    "PublicGoodsModel": ".model",
    "critical_r": ".theory.weak_selection",
    "exact_fixation": ".theory.exact",
    "find_threshold": ".experiments.threshold",
    "game": ".games.decorator",
    "load_results": ".experiments.storage.results",
    "optimal_w": ".theory.weak_selection",
    "predicted_fixation": ".theory.weak_selection",
    "sweep": ".experiments.sweep",
    "trace": ".experiments.trace",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
