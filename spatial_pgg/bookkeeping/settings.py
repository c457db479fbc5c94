"""A model's parameters as its attributes."""

import warnings
from typing import Any

import networkx as nx

from ..ownership.edits import is_built_in_class
from ..ownership.usage import usage_of
from ..ownership.usage_note import IDLE_ATTRIBUTES
from ..parameters import DECLARED, FIRST_NAMES, Parameters
from .graph import PlayerGraph

ANOTHER_GRAPH = (
    "A new graph in model.network is an attribute of your own, and the game keeps its links. To"
    " play on that graph, assign it to model.grid.G."
)


class _FixedSetting:
    """A parameter that our rules read from `made_with`, so that assigning it does nothing.

    A subclass may have had an attribute of that name before we had the parameter, and keeps it.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: Any, owner: type) -> Any:
        if model is None:
            return self
        if self._name in vars(model):
            return vars(model)[self._name]
        return getattr(model.made_with, self._name)

    def __set__(self, model: Any, value: Any) -> None:
        if is_built_in_class(type(model)):
            warnings.warn(
                f"Assigning {self._name} does nothing, since it is fixed when the model is made."
                f" Pass {self._name}={value!r} to a new model.",
                stacklevel=2,
            )
        is_new = self._name not in vars(model)
        vars(model)[self._name] = value
        # One that was set before the first step is in the note on all that goes unused.
        if is_new and getattr(model, "steps", 0) > 0 and not is_built_in_class(type(model)):
            usage = usage_of(model)
            if usage and self._name in usage.idle_attributes:
                model._doubt(IDLE_ATTRIBUTES.format(names=self._name))


class Settings:
    """A mixin for the model."""

    _doubt: Any
    grid: Any
    size: int
    neighborhood: str
    r: float
    w_l: float
    w_r: float
    delta: float
    cost: float
    rule = _FixedSetting()
    income = _FixedSetting()
    mutation = _FixedSetting()

    def _take_settings(self, point: Parameters) -> None:
        self.made_with = point
        for name in DECLARED.keys() - {"initial", "network"}:
            if name in FIRST_NAMES or not hasattr(self, name):
                setattr(self, name, getattr(point, name))

    @property
    def network(self) -> Any:
        """The grid's NetworkX graph, or None on the lattice. A subclass may have its own value."""
        if "network" in vars(self):
            return vars(self)["network"]
        return getattr(self.grid, "G", None)

    @network.setter
    def network(self, value: Any) -> None:
        has_graph = "network" not in vars(self) and hasattr(getattr(self, "grid", None), "G")
        is_for_the_game = isinstance(value, PlayerGraph) or is_built_in_class(type(self))
        if has_graph and isinstance(value, nx.Graph):
            if is_for_the_game:  # a copy of the game's graph is a `PlayerGraph` too
                self.grid.G = value
                return
            if not nx.utils.edges_equal(value.edges, self.grid.G.edges):
                self._doubt(ANOTHER_GRAPH)
        self.__dict__["network"] = value
