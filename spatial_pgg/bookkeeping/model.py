"""The base class of `PublicGoodsModel`: its state, its start, and the work around each step.

The work inside a single update is in updates.py. A run's "luck" is the number of cooperators that
it has gained or lost by chance. A player's "turn" is its action in the update that drew it.
"""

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
from ..values.limits import MESA_CAPACITY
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
    """Everything that `PublicGoodsModel` needs apart from the rules of the game.

    Attributes:
        model_reporters: What to record of the model at each step, as in Mesa's `DataCollector`. A
            subclass may set it. By default only `cooperation` is recorded.
        agent_reporters: What to record of each agent at each step. By default, nothing.
        player_class: The class of the players: `Player`, or a subclass of it.
        players: A list of the players in the order of their sites: row by row on the lattice, or in
            the order of the network's nodes.
        grid: The Mesa `MultiGrid` or `NetworkGrid` on which the players stand.
        cooperators: The number of players who cooperate.
        made_with: The parameters that the model was made with.
    """

    model_reporters: Mapping[str, Any] = {}
    agent_reporters: Mapping[str, Any] = {}
    player_class: type[Player]
    players: list[Player]

    _running: bool | None = None  # the value assigned to `running`; None lets `can_change` decide
    _is_in_step = False  # True anywhere inside `step`, including a subclass's override
    _was_stopped_in_step = False  # whether the current step has set `running` to False
    _warns = True  # An experiment sets this to False, and reads the warnings from `_doubts`.
    _holds_reporter_errors = False  # see `holding_reporter_errors`
    _reporter_error: Exception | None = None  # the error that a reporter raised for the last row
    _must_look_at_rules = True  # True when a player's methods or class may have changed
    _extra_turns: ExtraTurns | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        record_class(cls)

    def __init__(self, values: Mapping[str, Any], rng: Any) -> None:
        point = self._checked_point(with_network(dict(values), MESA_CAPACITY))
        if point.rule not in RULE_METHODS:
            raise point.update_rule.missing_from("the Mesa model")
        self.step = self._whole_step  # Mesa's constructor wraps this again, to count the steps.
        super().__init__(rng)
        self._take_settings(point)
        self.cooperators = 0
        self._collector = None
        self._running = None
        self._luck = 0.0
        # Without selection, a drawn player copies a neighbour with the chance pace · (1 − w_R).
        self._pace = point.update_rule.pace
        self._drawn_player: Any = None
        # The random number that `draw_player` drew in advance for the player's `choose`.
        self._draw: float | None = None
        self._last_choice: Any = None  # the (chosen player, chances) of the last `choose`
        self._mutates = False  # whether the last turn was a mutation
        self._has_begun = False
        self._is_stepping = False  # True only inside the built-in step's loop of updates
        self._looks_at_updates = False  # whether `update` is overridden, so `Update`s are needed
        # Whether a step has changed a strategy outside the built-in loop of updates.
        self._has_set_strategies = False
        self._own_rules = OwnRules()
        self._ending = Ending()
        self._doubts: set[str] = set()  # notes for the user about this run
        self._findings: set[str] = set()  # what this run revealed; see ownership/findings.py

    def _checked_point(self, values: Mapping[str, Any]) -> Parameters:
        return Parameters.checked(**values)

    def _head_count(self) -> Any:
        """Return a value that changes whenever a strategy gains or loses players."""
        return self.cooperators

    @property
    def running(self) -> bool:
        """Whether the run should go on. Mesa's `run_model` and `batch_run` read this.

        It is the result of `can_change()`, unless you have assigned `running` since the last
        update. Set it to False anywhere in a step to end the run after that step.
        """
        return self.can_change() if self._running is None else self._running

    @running.setter
    def running(self, running: bool) -> None:
        self._running = running
        self._was_stopped_in_step = self._is_in_step and not running

    @property
    def fixed(self) -> bool:
        """Whether all players have the same strategy."""
        return self.cooperators in (0, len(self.grid.sites))

    @property
    def cooperation(self) -> float:
        """The share of the players who cooperate, from 0 to 1."""
        return self.cooperators / len(self.grid.sites)

    @property
    def strategies(self) -> NDArray[np.int64]:
        """A new array of the players' strategies: 1 for a cooperator, 0 for a defector.

        Its shape is (size, size) on the lattice. On a network it has one entry for each node, in
        the graph's order. Changing the array does not change the players.
        """
        self.grid.catch_up()
        return np.reshape([each.strategy for each in self.grid.seated], self.grid.population.shape)

    @property
    def payoffs(self) -> NDArray[np.float64]:
        """A new array of each player's current `payoff()`, laid out like `strategies`."""
        self.grid.catch_up()
        self.grid.check()
        return np.reshape([each.payoff() for each in self.grid.seated], self.grid.population.shape)

    def reset_randomizer(self, seed: int | None = None) -> None:
        """Reseed `self.random` only. To reseed `self.rng` as well, use `reset_rng`.

        Args:
            seed: An integer. With the default, None, the generator goes back to the state that it
                had when it was last seeded.
        """
        if self._extra_turns:
            self._extra_turns.reseed()
        super().reset_randomizer(seed)

    # The start and the step

    def _draw_start(self) -> list[int]:
        """Return the players' initial strategies, and add the luck of that draw to `_luck`."""
        point = self.made_with
        start = self._strategies_at_start(draw_start(point, self.rng).ravel())
        self._drawn_influence = drawn = influence(point, start)
        expected = len(start) * initial_share(point)
        self._luck += len(start) * drawn / total_influence(point) - expected
        return start.tolist()

    def _strategies_at_start(self, drawn: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Return the strategies for the drawn start. A game also assigns the kinds here."""
        return drawn

    def _begin(self) -> None:
        """Check the model and collect its starting state. This runs once, before any update."""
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
        """Run the class's `step`, which may be an override, with checks before and after it.

        This also makes sure that the collector's last row shows the state at the end of the step.
        """
        if self._has_begun:
            self._check_players()  # A script may have changed the players since the last step.
            if self._must_look_at_rules:
                self._look_at_rules()
        else:
            self._begin()
        if self.steps == 1 and self._warns:
            self._warn_of_unused_rules()
        recorded_before = _count_recorded_values(self._collector)
        count_if_uniform = self._head_count() if self.fixed else None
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
        self._ending.after_step(self, count_if_uniform)
        # The user's `step` may have called `collect` itself, and must not get a second row.
        has_new_row = _count_recorded_values(self._collector) != recorded_before
        if self._collector is not None and not has_new_row:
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
        """Raise InputError unless the grid is valid and `players` lists exactly its players."""
        self.grid.catch_up()
        self.grid.check()
        seated = self.grid.seated
        if self.players != seated and sorted(map(id, self.players)) != sorted(map(id, seated)):
            raise InputError(
                f"model.players must hold each of the grid's {len(seated)} players once; to stop a"
                " player from imitating, override Player.can_change"
            )

    # Handling a user's overrides

    def _look_at_rules(self) -> None:
        """Find the overridden methods. If they change how players learn, stop skipping turns."""
        self._must_look_at_rules = False
        self._own_rules = own = OwnRules.of(self)
        # This is cached, because every update reads it.
        self._looks_at_updates = "update" in own.of_model
        if own.has_own_learning and not self._extra_turns:
            self._extra_turns = ExtraTurns(self)
            self.__dict__.setdefault("update", self._extra_turns.update)

    def _warn_of_unused_rules(self) -> None:
        """Warn of overrides that no step calls, and of settings that no rule reads."""
        if is_built_in_class(type(self)) and not edits():
            return
        usage = usage_of(self)
        if usage and (note := usage_note([usage], [self.made_with])):
            self._doubt(note)

    def _own_rule_may_go_on(self) -> bool:
        """Return whether a user's rule might change a strategy when the built-in rules cannot."""
        if self._must_look_at_rules:
            self._look_at_rules()
        return self._ending.may_go_on(self)

    def _doubt(self, sentence: str) -> None:
        """Record a note for the user, and warn the first time unless `_warns` is off."""
        if self._warns and sentence not in self._doubts:
            warnings.warn(sentence, stacklevel=2)
        self._doubts.add(sentence)

    def __getstate__(self) -> tuple[dict[str, Any], list[tuple[Any, dict[str, Any]]]]:
        """Return the state of the model and of each player. See the players' `__getstate__`."""
        players = (agent for agent in self.agents if hasattr(agent, "_organizers"))
        return self.__dict__, [(player, vars(player)) for player in players]

    def __setstate__(self, state: tuple[dict[str, Any], list[tuple[Any, dict[str, Any]]]]) -> None:
        model_attributes, players = state
        self.__dict__.update(model_attributes)
        for player, attributes in players:
            vars(player).update(attributes)


def _count_recorded_values(collector: Any) -> int:
    """Return how many values the collector holds for all its model reporters together."""
    return 0 if collector is None else sum(map(len, collector.model_vars.values()))
