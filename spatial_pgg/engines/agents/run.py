"""One run of the paper's model or a user's, as an experiment makes it."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...bookkeeping.collector import StepCollector
from ...custom.description import CustomModel
from ...custom.failures import users_code
from ...errors import InputError
from ...model import PublicGoodsModel
from ...parameters import Parameters
from ...population import population_of
from ...population.network import Network
from ...population.starts import influence

LEAVES_FIXATION = (
    "Runs were stopped where all players were of one mind, though this rule would have gone on"
    " from there. To let it, give the model a can_change() that returns True."
)
IGNORES_MUTATION = (
    "mutation had no effect, since this model never calls PublicGoodsModel.update. Leave it out,"
    " and call player.mutate() in your own step."
)


class AgentRun:
    def __init__(
        self,
        point: Parameters,
        seed: int,
        custom: CustomModel | None = None,
        papers: type = PublicGoodsModel,
    ) -> None:
        self._users_class = custom.cls if custom else None
        self._parameter_names = list(point.plain(custom.defaults if custom else None))
        with users_code(self._users_class):
            self.model = model = (self._users_class or papers)(**point.keywords(), rng=seed)
            _check_construction(model, point)
            if custom is None:
                model.datacollector = None
            elif isinstance(model.datacollector, StepCollector):
                model.datacollector.agent_reporters.clear()  # unread here, and they fill memory
            model._warns = False
            model._begin()
            model._check_players()
        self.first_influence = influence(point, model.strategies.ravel()) if custom else 0

    def step(self) -> None:
        with users_code(self._users_class):
            self.model.step()

    @property
    def running(self) -> bool:
        with users_code(self._users_class):
            return self.model.running

    @property
    def strategies(self) -> NDArray[np.int64]:
        return self.model.strategies

    @property
    def links(self) -> Network | None:
        return self.model.grid.links()

    def reports(self) -> dict[str, Any]:
        """The last row of the model's record, so that no reporter is asked twice."""
        columns = getattr(self.model.datacollector, "model_vars", {})
        reported = {name: values[-1] for name, values in columns.items() if values}
        if taken := reported.keys() & {"run", "step", *self._parameter_names}:
            raise InputError(f"the reporter {min(taken)!r} has a column's name; give it another")
        reported.pop("cooperation", None)
        return {"cooperation": self.model.cooperation} | reported

    def doubts(self) -> set[str]:
        model = self.model
        if self.strategies.sum() != model.cooperators:
            raise InputError("a player's strategy must be set, as in player.strategy = 1")
        doubts = set(model._doubts)
        if model.made_with.mutation and model.steps and model._mutates is None:
            doubts.add(IGNORES_MUTATION)
        stopped_by_us = model._running is None and not model._overrides("can_change")
        has_own_moves = model._overrides("step") or model._overrides("update")
        has_own_moves |= model.players[0]._overrides("imitate")
        if model.fixed and stopped_by_us and has_own_moves:
            before = model.cooperators
            with suppress(Exception):  # a rule need not work after the end
                model.step()
                if model.cooperators != before:
                    doubts.add(LEAVES_FIXATION)
        return doubts


def _check_construction(model: Any, point: Parameters) -> None:
    name = type(model).__name__
    if not hasattr(model, "_drawn_influence"):
        raise InputError(f"{name}.__init__ must call super().__init__(**settings)")
    made, asked = population_of(model.made_with), population_of(point)
    if made.sites != asked.sites or model.made_with.network != point.network:
        raise InputError(
            f"{name} made {_described(model.made_with)}, but {_described(point)} was asked for;"
            " pass **settings on to super().__init__"
        )


def _described(point: Parameters) -> str:
    return (
        f"the network {point.network.name}" if point.network else f"a lattice of size {point.size}"
    )
