"""The run on the page, with a history that a visitor can step through, rewind and paint on.

A *move* is a step, the update of one player, or a stroke of *paint*, which sets strategies by hand.
Each move adds one frame to the history. A *stepper* is the engine's object that makes the moves. In
a game, a *strategy* here is the code of a kind (see values/kinds.py).
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from numpy.typing import NDArray

from ....custom.failures import explaining_errors
from ....engines import MESA
from ....engines.agents.player_values import agent_reporters_of, player_values
from ....engines.stepper import ExplainedUpdate, State, Stepper, Strategies
from ....experiments.frames import BUILT_IN_VIEWS, switch_codes
from ....model import PublicGoodsModel
from ....parameters import Parameters
from ....population import Site, site_count
from .engine_choice import engine_for_steps
from .inspection import Inspection, index_of, inspect_player
from .scene import Scene
from .series import Series
from .time_limit import Result, within_time_limit

MAX_FRAMES = 300
MAX_HISTORY_BYTES = 30_000_000  # the memory allowed for the saved states of a user's model


@dataclass(frozen=True)
class Frame:
    """The run at its start, or after one move."""

    state: State
    before: Strategies  # the strategies one move earlier
    updates: int  # the number of updates since the start
    # The parameters with which a new run would reach this frame. It is None after painting, after a
    # change of parameters, and after a single update unless `Run.saves_models` is true.
    repeatable_with: Parameters | None
    explanation: Inspection | None = None  # set if the move was a single update

    @property
    def strategies(self) -> Strategies:
        return self.state.strategies

    @property
    def time(self) -> float:
        """The time in steps. It has a fractional part after single updates."""
        return self.updates / self.strategies.size

    @property
    def cooperation(self) -> float:
        return self.state.reports["cooperation"]


class Run:
    """One run. `history` holds its latest frames, and `cursor` is the current frame's index."""

    def __init__(self, scene: Scene) -> None:
        self.point = scene.point
        self.is_painted = False
        self.engine = engine_for_steps(scene.model, scene.point)
        self._model = scene.model
        # Whether each saved state holds the whole Mesa model, and not just the strategies.
        self.saves_models = scene.model is not None and self.engine is MESA
        self._stepper, start = self._call(self._start, scene)
        self.views: tuple[str, ...] = BUILT_IN_VIEWS  # what the players can be coloured by
        if self.saves_models:
            reporters = agent_reporters_of(self._call(self._stepper.model_at, start, self.point))
            self.views = tuple(dict.fromkeys([*BUILT_IN_VIEWS, *reporters]))
        # For each view, this remembers which colour each value has. See `coloring_for`.
        self.name_slots: dict[str, dict[str, int]] = {}
        self.history = deque([Frame(start, start.strategies, 0, self.point)], maxlen=MAX_FRAMES)
        self.cursor = 0
        self.series = Series()
        self.series.record(0, start.reports)

    def _start(self, scene: Scene) -> tuple[Stepper, State]:
        self.engine.check_points([self.point], scene.model)  # This rejects an impure game.
        stepper = self.engine.new_stepper(self.point, scene.seed, scene.model, is_resumable=True)
        return stepper, stepper.save()

    def _call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function that runs the model's code. A user's code gets a time limit."""
        if self._model is None:
            return function(*arguments)
        # The inspector calls a game's function outside the stepper, so errors are explained here.
        with explaining_errors(self._model.cls if self._model.game else None):
            return within_time_limit(function, *arguments)

    @property
    def frame(self) -> Frame:
        return self.history[self.cursor]

    @property
    def can_change(self) -> bool:
        ask = partial(self._stepper.can_go_on_from, self.frame.state, self.point)
        return self._call(ask) if self.saves_models else ask()  # Only a model runs a user's code.

    @property
    def live_parameters(self) -> frozenset[str]:
        """The parameters of a user's model that can change without a new run."""
        return self._stepper.live_parameters

    @property
    def is_at_start(self) -> bool:
        """Whether the current frame is the run's unpainted start."""
        return self.frame.updates == 0 and self.frame.repeatable_with is not None

    @property
    def is_repeatable(self) -> bool:
        """Whether a new run with the same settings and seed would reach the current frame."""
        is_within_step = bool(self.frame.state.updates_into_step)
        return self._unchanged_point() is not None and not is_within_step

    @property
    def share_names(self) -> list[str]:
        """The names of the reports that are shares: of cooperators, and of each kind in a game."""
        kinds = self.point.kinds
        return ["cooperation", *(kinds.share_columns if kinds else ())]

    def agents(self) -> PublicGoodsModel:
        """Return a Mesa model in the state of the current frame, for inspection."""
        return self._stepper.model_at(self.frame.state, self.point)

    def copy_of_users_model(self) -> PublicGoodsModel:
        """Return a new copy of the user's model, in the state of the current frame."""
        return self._stepper.copy_at(self.frame.state, self.point)

    def inspect(self, site: Site) -> Inspection:
        """Return what the inspector shows about the player at `site` in the current frame."""
        return self._call(lambda: inspect_player(self.agents(), site))

    def player_values(self, view: str) -> NDArray[Any]:
        """Return what each player is coloured by in one of the `views`."""
        if view == "strategy":
            return self.frame.strategies
        if view == "switched":
            return switch_codes(self.frame.before, self.frame.strategies, self.point)
        if self.point.kinds and not self.saves_models:
            # The game's table gives the payoffs far sooner than the agents would.
            self._stepper.resume(self.frame.state, self.point)
            return self._call(self._stepper.player_values, view)
        return self._call(lambda: player_values(self.agents(), view))

    def can_go_on_with(self, point: Parameters) -> bool:
        """Return whether the user's own parameters can take the point's values in this run."""
        names = {name for name, _ in set(self.point.own) ^ set(point.own)}
        return self._call(self._stepper.can_change_live, names, point)

    def step(self) -> None:
        _, state = self._move(lambda stepper: stepper.step())
        self._append(
            state, self._clock_after(state, site_count(self.point)), self._unchanged_point()
        )

    def update(self) -> Inspection | None:
        """Update one random player, and return its payoff and chances from before the update.

        Return None if a user's model gives no report of the update.
        """
        update, state = self._move(lambda stepper: stepper.update())
        explanation = self._call(self._explain, update) if update else None
        # Only a saved model makes the same run from single updates as from whole steps.
        repeatable_with = self._unchanged_point() if self.saves_models else None
        self._append(state, self._clock_after(state, 1), repeatable_with, explanation)
        return explanation

    def _explain(self, update: ExplainedUpdate) -> Inspection:
        before = update.model_before or self.agents()
        site = index_of(before, update.report.site)
        return inspect_player(before, site, update.report, update.became)

    def paint(self, sites: Iterable[Site], strategy: int, new_stroke: bool) -> None:
        """Give `strategy` to the players at `sites`.

        Unless `new_stroke` is true, the result replaces the current frame. A whole stroke is thus
        one move, however many sites it crosses.
        """
        strategies = self.frame.strategies.copy()
        for site in sites:
            strategies[site] = strategy
        _, state = self._move(lambda stepper: stepper.set_strategies(strategies))
        if not new_stroke and self.cursor > 0:
            self.cursor -= 1
        self._append(state, self.frame.updates, None)
        self.is_painted = True

    def set_parameters(self, point: Parameters) -> None:
        """Go on with new parameter values.

        The explanation of the last update is dropped, so that the inspector shows the new values.
        """
        self.point = point
        self.history[self.cursor] = replace(self.frame, explanation=None)

    def go_to(self, index: int) -> None:
        self.cursor = min(max(index, 0), len(self.history) - 1)

    def _move(self, move: Callable[[Stepper], Result]) -> tuple[Result, State]:
        """Make a move from the current frame. Return its result, and the state that it leads to."""

        def resume_and_move() -> tuple[Result, State]:
            self._stepper.resume(self.frame.state, self.point)
            return move(self._stepper), self._stepper.save()

        return self._call(resume_and_move)

    def _unchanged_point(self) -> Parameters | None:
        """Return `point` if a new run with it would reach the current frame, and else None."""
        return self.point if self.frame.repeatable_with == self.point else None

    def _clock_after(self, state: State, updates_made: int) -> int:
        """Return the value of `Frame.updates` for the state after a step or an update.

        A user's step may make any number of updates, but it always counts as one for each player.
        """
        if state.updates_into_step is None:
            return self.frame.updates + updates_made
        sites = site_count(self.point)
        steps = self.frame.updates // sites
        if state.updates_into_step == 0:
            return (steps + 1) * sites
        return steps * sites + min(state.updates_into_step, sites - 1)

    def _append(
        self,
        state: State,
        updates: int,
        repeatable_with: Parameters | None,
        explanation: Inspection | None = None,
    ) -> None:
        """Drop any frames after the current frame, and add a new frame."""
        previous = self.frame
        history = self.history
        while len(history) > self.cursor + 1:
            history.pop()
        history.append(Frame(state, previous.strategies, updates, repeatable_with, explanation))
        while len(history) > 2 and len(history) * state.extra_bytes > MAX_HISTORY_BYTES:
            history.popleft()
        self.cursor = len(history) - 1
        self.series.cut_after(previous.time)
        # A user's reporters are called only at the end of a step, so at other moments the state
        # holds their earlier values.
        has_ended_a_step = updates > previous.updates and not state.updates_into_step
        names = state.reports if has_ended_a_step else self.share_names
        self.series.record(self.frame.time, {name: state.reports[name] for name in names})
