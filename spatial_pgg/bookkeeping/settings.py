"""Exposes a model's parameters as its attributes, and warns of assignments that have no effect."""

import warnings
from typing import Any

import networkx as nx

from ..ownership.edits import is_built_in_class
from ..ownership.usage import usage_of
from ..ownership.usage_note import IDLE_ATTRIBUTES
from ..parameters import ALWAYS_IN_KEY, DECLARED, Parameters
from .graph import PlayerGraph

ANOTHER_GRAPH = (
    "Assigning a new graph to model.network does not change the links that the game uses. To"
    " play on that graph, assign it to model.grid.G."
)


class _FixedSetting:
    """A descriptor for a parameter that is fixed when the model is made, such as `rule`.

    The built-in rules read the parameter from `made_with`, so assigning the attribute does not
    affect them. The assigned value is still kept, because a user's subclass may use the same name
    for a purpose of its own.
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
        # An assignment before the first step is reported by `_warn_of_unused_rules` instead.
        if is_new and getattr(model, "steps", 0) > 0 and not is_built_in_class(type(model)):
            usage = usage_of(model)
            if usage and self._name in usage.idle_attributes:
                model._doubt(IDLE_ATTRIBUTES.format(names=self._name))


class Settings:
    """The part of `ModelBookkeeping` that holds the parameters.

    Attributes:
        r, w_l, w_r, delta, cost: As in the constructor. They may be assigned between updates, and
            the new value is not checked.
        size, neighborhood: As in the constructor; None on a network.
        rule, income, mutation: As in the constructor. Assigning them does not change the game.
    """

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
        """Store the parameters in `made_with`, and copy them to attributes of the model."""
        self.made_with = point
        for name in DECLARED.keys() - {"initial", "network"}:
            if name in ALWAYS_IN_KEY or not hasattr(self, name):
                setattr(self, name, getattr(point, name))

    @property
    def network(self) -> Any:
        """The NetworkX graph that the game is played on, or None on the lattice.

        Add or remove its edges to change who is linked to whom. Its nodes cannot be changed. To
        play on the edges of another graph with the same nodes, assign that graph to `model.grid.G`.

        A subclass may use the name `network` for a value of its own. Reading the attribute then
        gives that value, and the game is not affected.
        """
        if "network" in vars(self):
            return vars(self)["network"]
        return getattr(self.grid, "G", None)

    @network.setter
    def network(self, value: Any) -> None:
        has_graph = "network" not in vars(self) and hasattr(getattr(self, "grid", None), "G")
        is_for_the_game = isinstance(value, PlayerGraph) or is_built_in_class(type(self))
        if has_graph and isinstance(value, nx.Graph):
            if is_for_the_game:  # A copy of the game's graph is a `PlayerGraph` too.
                self.grid.G = value
                return
            if not nx.utils.edges_equal(value.edges, self.grid.G.edges):
                self._doubt(ANOTHER_GRAPH)
        self.__dict__["network"] = value
