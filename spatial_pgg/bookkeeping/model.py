"""The base class of PublicGoodsModel: its state, its start, and what happens around a step."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files.networks import with_network
from ..ownership.edits import edits, is_built_in_class, record_class
from ..ownership.overrides import RULE_METHODS
from ..ownership.own_rules import OwnRules
from ..ownership.usage import usage_of
from ..ownership.usage_note import usage_note
from ..parameters import Parameters
from ..population.starts import draw_start, influence, initial_share, total_influence
from ..values.limits import OF_AGENTS
from .collector import StepCollector, holding_reporter_errors
from .ending import Ending
from .extra_turns import EMPTY_DATA_ERRORS, ExtraTurns
from .mesa_versions import Model
from .settings import Settings
from .updates import Update, UpdateBookkeeping, without_update_reports

if TYPE_CHECKING:
    from ..agents import Player

__all__ = ["ModelBookkeeping", "Update", "without_update_reports"]

FAILED_AT_REST = (
    "The model's step raised {error} once all players had one strategy, so the run was ended there."
    " If that is meant, give the model a can_change() that returns `not self.fixed`."
)


class ModelBookkeeping(UpdateBookkeeping, Settings, Model):
    model_reporters: Mapping[str, Any] = {}
    agent_reporters: Mapping[str, Any] = {}
    player_class: type[Player]
    players: list[Player]  # row by row, or in the network's order

    _running: bool | None = None  # as last assigned, until the model moves on
    _is_in_step = False  # in `step` as a whole, a subclass's included
    _was_stopped_in_step = False
    _warns = True  # an experiment gathers the doubts instead
    _holds_reporter_errors = False
    _reporter_error: Exception | None = None  # of the last row
    _must_look_at_rules = True  # a player may have got another method or class
    _extra_turns: ExtraTurns | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        record_class(cls)

    def __init__(self, values: Mapping[str, Any], rng: Any) -> None:
        point = Parameters.checked(**with_network(dict(values), OF_AGENTS))
        if point.rule not in RULE_METHODS:
            raise point.update_rule.missing_from("the Mesa model")
        self.step = self._whole_step  # which Mesa wraps in turn, to count the steps
        super().__init__(rng)
        self._take_settings(point)
        self.cooperators = 0
        self._collector = None
        self._running = None
        self._luck = 0.0
        self._pace = point.update_rule.pace
        self._drawn_player: Any = None
        self._draw: float | None = None  # made with the drawing of a player, for its choice
        self._last_choice: Any = None
        self._mutates = False  # in the last turn
        self._has_begun = False
        self._is_stepping = False
        self._looks_at_updates = False
        self._has_set_strategies = False  # in a step, by other means than our loop of updates
        self._own_rules = OwnRules()
        self._ending = Ending()
        self._doubts: set[str] = set()
        self._findings: set[str] = set()

    @property
    def running(self) -> bool:
        return self.can_change() if self._running is None else self._running

    @running.setter
    def running(self, running: bool) -> None:
        self._running = running
        self._was_stopped_in_step = self._is_in_step and not running

    @property
    def fixed(self) -> bool:
        return self.cooperators in (0, len(self.grid.sites))

    @property
    def cooperation(self) -> float:
        return self.cooperators / len(self.grid.sites)

    @property
    def strategies(self) -> NDArray[np.int64]:
        self.grid.catch_up()
        return np.reshape([each.strategy for each in self.grid.seated], self.grid.population.shape)

    @property
    def payoffs(self) -> NDArray[np.float64]:
        self.grid.catch_up()
        self.grid.check()
        return np.reshape([each.payoff() for each in self.grid.seated], self.grid.population.shape)

    def reset_randomizer(self, seed: int | None = None) -> None:
        if self._extra_turns:
            self._extra_turns.reseed()
        super().reset_randomizer(seed)

    # The start, and one step

    def _draw_start(self) -> list[int]:
        point = self.made_with
        start = draw_start(point, self.rng).ravel()
        self._drawn_influence = drawn = influence(point, start)
        expected = len(start) * initial_share(point)
        self._luck += len(start) * drawn / total_influence(point) - expected
        return start.tolist()

    def _begin(self) -> None:
        """Put the start on record, since it is now final."""
        self._has_begun = True
        collector = self._collector
        self._check_players()
        self._look_at_rules()
        self._ending.begin(self)
        if isinstance(collector, StepCollector) and collector.awaiting is not None:
            collector.awaiting = None
            with self._clock_at_zero():
                collector.collect_again(self)

    def _whole_step(self) -> None:
        """Run the outermost `step`, a subclass's included, and add its row to the record."""
        if self._has_begun:
            self._check_players()  # a script may have changed them since the last step
            if self._must_look_at_rules:
                self._look_at_rules()
        else:
            self._begin()
        if self.steps == 1 and self._warns:
            self._warn_of_unused_rules()
        recorded_before = _count_recorded_values(self._collector)
        cooperators_before = self.cooperators
        is_for_watching = self._ending.before_step(self)
        self._is_in_step = True
        try:
            type(self).step(self)  # type: ignore[misc, call-arg]
        except EMPTY_DATA_ERRORS as error:
            if not is_for_watching or isinstance(error, InputError):
                raise
            self._doubt(FAILED_AT_REST.format(error=type(error).__name__))
            self._running = False
        finally:
            self._is_in_step = self._was_stopped_in_step = False
        self._check_players()
        self._ending.after_step(self, cooperators_before)
        if (
            self._collector is not None
            and _count_recorded_values(self._collector) == recorded_before
        ):
            self._collect()
        elif isinstance(self._collector, StepCollector):
            self._collector.collect_again(self)

    def _collect(self) -> None:
        if isinstance(self._collector, StepCollector):
            self._collector.collect(self)
        else:
            with holding_reporter_errors(self):
                self._collector.collect(self)

    def _check_players(self) -> None:
        self.grid.catch_up()
        self.grid.check()
        seated = self.grid.seated
        if self.players != seated and sorted(map(id, self.players)) != sorted(map(id, seated)):
            raise InputError(
                f"model.players must hold each of the grid's {len(seated)} players once; to spare"
                " a player its updates, override Player.can_change"
            )

    # A user's own rules

    def _look_at_rules(self) -> None:
        """Switch off the shortcuts that the methods in use do not allow."""
        self._must_look_at_rules = False
        self._own_rules = own = OwnRules.of(self)
        self._looks_at_updates = "update" in own.of_model  # kept, since each update asks
        if own.has_own_learning and not self._extra_turns:
            self._extra_turns = ExtraTurns(self)
            self.__dict__.setdefault("update", self._extra_turns.update)

    def _warn_of_unused_rules(self) -> None:
        if is_built_in_class(type(self)) and not edits():
            return
        usage = usage_of(self)
        if usage and (note := usage_note([usage], [self.made_with])):
            self._doubt(note)

    def _own_rule_may_go_on(self) -> bool:
        if self._must_look_at_rules:
            self._look_at_rules()
        return self._ending.may_go_on(self)

    def _doubt(self, sentence: str) -> None:
        if self._warns and sentence not in self._doubts:
            warnings.warn(sentence, stacklevel=2)
        self._doubts.add(sentence)

    def __getstate__(self) -> tuple[dict[str, Any], list[tuple[Any, dict[str, Any]]]]:
        players = (agent for agent in self.agents if hasattr(agent, "_organizers"))
        return self.__dict__, [(player, vars(player)) for player in players]

    def __setstate__(self, state: tuple[dict[str, Any], list[tuple[Any, dict[str, Any]]]]) -> None:
        model_attributes, players = state
        self.__dict__.update(model_attributes)
        for player, attributes in players:
            vars(player).update(attributes)


def _count_recorded_values(collector: Any) -> int:
    return 0 if collector is None else sum(map(len, collector.model_vars.values()))
