"""Runs a user's Mesa model step by step, checks it, and traces errors to the user's code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...bookkeeping.collector import StepCollector
from ...custom.description import CustomModel
from ...custom.failures import explaining_errors
from ...errors import InputError, join_with_and
from ...ownership.findings import Finding
from ...ownership.usage import Usage, usage_of
from ...parameters import DECLARED, Parameters
from ...population import population_of
from ...population.network import Network
from ...population.starts import influence
from ..stepper import State
from .stepper import AgentStepper

CHANGED_AS_BUILT = (
    "The model changes {names} as it is built, so the results show the value that was asked"
    " for, and not the one that was used."
)

Row = dict[str, Any] | Exception  # the reporters' values, or the error that one of them raised


class CustomStepper(AgentStepper):
    """One run of a user's model. It only goes forward; `ResumableStepper` can also go back."""

    def __init__(
        self, point: Parameters, seed: int, custom: CustomModel, holds_reporter_errors: bool = True
    ) -> None:
        """Build the model.

        With `holds_reporter_errors`, an error in a reporter does not interrupt the step. It is
        raised later, and only if that step's reported values are asked for.
        """
        self._point = point
        self._custom = custom
        with explaining_errors(custom.cls):
            self.model = model = custom.cls(**custom.presets.keywords(point), rng=seed)
            _check_construction(model, point)
            if isinstance(model.datacollector, StepCollector):
                model.datacollector.agent_reporters.clear()  # Nothing reads the per-agent rows.
            model._warns = False
            model._holds_reporter_errors = holds_reporter_errors
            _note_changed_parameters(model, point, custom)
            model._begin()
        self._column_names = {"run", "step", *point.plain(custom.defaults)}
        self._began_regular = not model.grid.is_rewired or model.grid.is_regular
        # This counts the cooperators at the start, each weighted by its degree on a network.
        self.first_influence = influence(point, model.strategies.ravel())

    def step(self) -> None:
        with explaining_errors(self._custom.cls):
            self.model.step()

    @property
    def running(self) -> bool:
        with explaining_errors(self._custom.cls):
            is_running = self.model.running
            self.model._ending.ask_whether_step_is_wanted(self.model)
        return is_running

    @property
    def is_at_rest(self) -> bool:
        """Whether the built-in rules could change nothing more, so that the run may be over."""
        return self.model._ending.rest is not None

    def last_steps(self, steps_made: int) -> tuple[int, int]:
        return self.model._ending.last_steps(self.model)

    @property
    def links(self) -> Network | None:
        return self.model.grid.links()

    def player_values(self, name: str) -> NDArray[Any]:
        with explaining_errors(self._custom.cls):
            return super().player_values(name)

    def last_row(self) -> Row:
        """Return the data collector's last row, or a reporter's error. No reporter is called."""
        columns = getattr(self.model.datacollector, "model_vars", {})
        row = {name: values[-1] for name, values in columns.items() if values}
        return self.model._reporter_error or row | self._shares()

    def _shares(self) -> dict[str, float]:
        """Return the share of cooperators, and in a game the share of each kind."""
        shares = {"cooperation": self.model.cooperation}
        if kinds := self._point.kinds:
            sites = len(self.model.players)
            shares |= kinds.shares_by_column([count / sites for count in self.model._head_count()])
        return shares

    def reports(self) -> dict[str, Any]:
        return self.checked_row(self.last_row())

    def checked_row(self, row: Row) -> dict[str, Any]:
        """Return the row with `cooperation` first. If `row` is a reporter's error, raise it."""
        if isinstance(row, Exception):
            with explaining_errors(self._custom.cls):
                raise row
        if taken := row.keys() & self._column_names:
            raise InputError(f"the reporter {min(taken)!r} shares a column's name; rename it")
        return {"cooperation": row["cooperation"]} | row

    def doubts(self) -> set[str]:
        if self.model.strategies.sum() != self.model.cooperators:
            raise InputError(
                "model.cooperators does not match the players' strategies; change a strategy only"
                " by assigning it, as in player.strategy = 1"
            )
        return set(self.model._doubts)

    def usage(self) -> Usage | None:
        """Return which of the model's methods and settings go unused."""
        return usage_of(self.model, tuple(self._custom.parameters))

    def findings(self) -> set[str]:
        """Return what this run revealed about the user's rules, as members of `Finding`."""
        model, grid = self.model, self.model.grid
        findings = set(model._findings)
        if (
            model._own_rules.has_own_learning
            or "draw_player" in model._own_rules.of_model
            or model._has_set_strategies
            or grid.has_moves
            or len({player.w_r for player in model.players}) > 1
        ):
            findings.add(Finding.OWN_MOVES)
        if grid.is_rewired and not (self._began_regular and grid.is_regular):
            findings.add(Finding.UNEVEN_LINKS)
        return findings

    def save(self) -> State:
        raise NotImplementedError("the strategies are not the whole state of a user's model")


def _check_construction(model: Any, point: Parameters) -> None:
    """Raise InputError unless the constructor built the population that was asked for."""
    name = type(model).__name__
    if not hasattr(model, "_drawn_influence"):
        raise InputError(f"{name}.__init__ must call super().__init__(**settings)")
    made, asked = population_of(model.made_with), population_of(point)
    if made.sites != asked.sites or model.made_with.network != point.network:
        raise InputError(
            f"{name} made {_describe(model.made_with)}, but {_describe(point)} was asked for;"
            " pass **settings on to super().__init__"
        )


def _note_changed_parameters(model: Any, point: Parameters, custom: CustomModel) -> None:
    """Record a warning if the constructor replaced any of the values that it was given."""
    changed = []
    for name, parameter in DECLARED.items():
        used = getattr(model if parameter.live else model.made_with, name)
        if np.ndim(used) or used != getattr(point, name):
            if name in ("initial", "mutation"):
                model._findings.add(Finding.OWN_START_OR_MUTATION)
            # A parameter that the model declares itself is the model's to use as it likes.
            if name not in custom.parameters:
                changed.append(name)
    if custom.game:
        shown = custom.defaults | dict(point.own)  # the values that the table will show
        own = [name for name in custom.game.settings if name in shown]
        changed += [name for name in own if not np.array_equal(getattr(model, name), shown[name])]
    if changed:
        model._doubt(CHANGED_AS_BUILT.format(names=join_with_and(changed)))


def _describe(point: Parameters) -> str:
    if point.network:
        return f"the network {point.network.name}"
    return f"a lattice of size {point.size}"
