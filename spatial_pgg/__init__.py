"""Cooperation in a spatial public goods game with a greedy organiser and self-confident players.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .agents import Player
    from .experiments.storage.results import load_results
    from .experiments.sweep import sweep
    from .experiments.threshold import find_threshold
    from .experiments.trace import trace
    from .model import PublicGoodsModel
    from .theory.exact import exact_fixation
    from .theory.weak_selection import critical_r, optimal_w, predicted_fixation
    from .visualization.view.page import Page

__all__ = [
    "Page",
    "Player",
    "PublicGoodsModel",
    "critical_r",
    "exact_fixation",
    "find_threshold",
    "load_results",
    "optimal_w",
    "predicted_fixation",
    "sweep",
    "trace",
]

# Imported on first use, so that nobody waits for a library that they do not need.
_HOMES = {
    "Page": ".visualization.view.page",
    "Player": ".agents",
    "PublicGoodsModel": ".model",
    "critical_r": ".theory.weak_selection",
    "exact_fixation": ".theory.exact",
    "find_threshold": ".experiments.threshold",
    "load_results": ".experiments.storage.results",
    "optimal_w": ".theory.weak_selection",
    "predicted_fixation": ".theory.weak_selection",
    "sweep": ".experiments.sweep",
    "trace": ".experiments.trace",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
