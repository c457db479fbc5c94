"""One run of the paper's model or a user's, as an experiment makes it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...bookkeeping.collector import StepCollector
from ...custom.description import CustomModel
from ...custom.failures import users_code
from ...errors import InputError, listed
from ...model import PublicGoodsModel
from ...ownership.findings import Finding
from ...ownership.usage import Usage, usage_of
from ...parameters import DECLARED, Parameters
from ...population import population_of
from ...population.network import Network
from ...population.starts import influence

CHANGED_AS_BUILT = (
    "The model changes {names} as it is built, so the results show the value that was asked"
    " for, and not the one that was used."
)

Row = dict[str, Any] | Exception  # what the reporters gave, or what one of them raised


class AgentStepper:
    def __init__(
        self,
        point: Parameters,
        seed: int,
        custom: CustomModel | None = None,
        papers: type = PublicGoodsModel,
        is_shown_live: bool = False,
    ) -> None:
        """Build the model. `is_shown_live` says that a viewer sees every row of its reporters."""
        self._users_class = custom.cls if custom else None
        self._parameter_names = list(point.plain(custom.defaults if custom else None))
        self._own_parameters = tuple(custom.parameters if custom else ())
        with users_code(self._users_class):
            keywords = custom.presets.keywords(point) if custom else point.keywords()
            self.model = model = (self._users_class or papers)(**keywords, rng=seed)
            _check_construction(model, point)
            if custom is None:
                model.datacollector = None
            elif isinstance(model.datacollector, StepCollector):
                model.datacollector.agent_reporters.clear()  # unread here, and they fill memory
            model._warns, model._holds_reporter_errors = False, not is_shown_live
            if custom:
                _note_changed_parameters(model, point, custom)
            model._begin()
        self._began_regular = not model.grid.is_rewired or model.grid.is_regular
        self.first_influence = influence(point, model.strategies.ravel()) if custom else 0

    def step(self) -> None:
        with users_code(self._users_class):
            self.model.step()

    @property
    def running(self) -> bool:
        with users_code(self._users_class):
            is_running = self.model.running
            self.model._ending.ask_whether_step_is_wanted(self.model)
        return is_running

    def last_steps(self) -> tuple[int, int]:
        return self.model._ending.last_steps(self.model)

    @property
    def strategies(self) -> NDArray[np.int64]:
        return self.model.strategies

    @property
    def links(self) -> Network | None:
        return self.model.grid.links()

    def last_row(self) -> Row:
        """Return the last row of the model's record, so that no reporter is asked twice."""
        columns = getattr(self.model.datacollector, "model_vars", {})
        row = {name: values[-1] for name, values in columns.items() if values}
        return self.model._reporter_error or row | {"cooperation": self.model.cooperation}

    def reports(self, row: Row | None = None) -> dict[str, Any]:
        """Return a row, by default the last, in order to show it. A reporter's error is raised."""
        reported = row or self.last_row()
        if isinstance(reported, Exception):
            with users_code(self._users_class):
                raise reported
        if taken := reported.keys() & {"run", "step", *self._parameter_names}:
            raise InputError(f"the reporter {min(taken)!r} has a column's name; give it another")
        return {"cooperation": reported["cooperation"]} | reported

    def doubts(self) -> set[str]:
        if self.strategies.sum() != self.model.cooperators:
            raise InputError("a player's strategy must be set, as in player.strategy = 1")
        return set(self.model._doubts)

    def usage(self) -> Usage | None:
        """Return what of the user's model goes unused."""
        return usage_of(self.model, self._own_parameters)

    def findings(self) -> set[str]:
        """Return what this run has shown of a user's rules."""
        model, grid, own = self.model, self.model.grid, self.model._own_rules
        has_own_moves = own.has_own_learning or "draw_player" in own.of_model
        has_own_moves |= model._has_set_strategies or grid.has_moves
        has_own_moves |= len({player.w_r for player in model.players}) > 1
        is_uneven = grid.is_rewired and not (self._began_regular and grid.is_regular)
        shown = {Finding.OWN_MOVES: has_own_moves, Finding.UNEVEN_LINKS: is_uneven}
        return model._findings | {finding for finding, is_shown in shown.items() if is_shown}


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


def _note_changed_parameters(model: Any, point: Parameters, custom: CustomModel) -> None:
    changed = []
    for name, parameter in DECLARED.items():
        used = getattr(model if parameter.live else model.made_with, name)
        if np.ndim(used) or used != getattr(point, name):
            if name in ("initial", "mutation"):
                model._findings.add(Finding.OWN_START_OR_MUTATION)
            if name not in custom.parameters:  # which would have a column that shows it
                changed.append(name)
    if changed:
        model._doubt(CHANGED_AS_BUILT.format(names=listed(changed)))


def _described(point: Parameters) -> str:
    return (
        f"the network {point.network.name}" if point.network else f"a lattice of size {point.size}"
    )
