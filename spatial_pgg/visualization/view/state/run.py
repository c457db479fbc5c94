"""The run on the page, with a history that a visitor can step through, rewind and paint on.

A *move* is a step, the update of one player, or a stroke of paint. Each move adds one frame to the
history. A *stepper* is the engine's object that makes the moves.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ....engines import FAST, MESA
from ....engines.interface import Engine
from ....engines.stepper import State, Stepper, Strategies
from ....model import PublicGoodsModel
from ....ownership.edits import edits
from ....parameters import Parameters
from ....population import Site, site_count
from .inspection import Inspection, index_of, inspect_player
from .scene import Scene
from .series import Series

# Above these sizes, the built-in model's steps run on the fast engine instead of the Mesa agents.
MAX_SIZE_FOR_AGENTS = 20  # the side of a lattice
MAX_PAIRS_FOR_AGENTS = 6400  # a network's sum of squared degrees, a measure of a step's work

MAX_FRAMES = 300
MAX_HISTORY_BYTES = 30_000_000  # a limit on the saved states of a user's model


@dataclass(frozen=True)
class Frame:
    """The run at its start, or after one move."""

    state: State
    before: Strategies  # the strategies one move earlier
    updates: int  # the number of updates since the start
    # If only whole steps with unchanged parameters led to this frame, these are the parameters.
    # Otherwise this is None.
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
        self.engine = _engine_for(scene)
        self._stepper = self.engine.new_stepper(
            self.point, scene.seed, scene.model, is_shown_live=True
        )
        start = self._stepper.save()
        self.history = deque([Frame(start, start.strategies, 0, self.point)], maxlen=MAX_FRAMES)
        self.cursor = 0
        self.series = Series()
        self.series.record(0, start.reports)

    @property
    def frame(self) -> Frame:
        return self.history[self.cursor]

    @property
    def can_change(self) -> bool:
        return self._stepper.can_go_on_from(self.frame.state, self.point)

    @property
    def is_at_start(self) -> bool:
        """Whether the current frame is the run's unpainted start."""
        return self.frame.updates == 0 and self.frame.repeatable_with is not None

    @property
    def is_repeatable(self) -> bool:
        """Whether a new run with the same settings and seed would reach the current frame."""
        return self.frame.repeatable_with == self.point

    def agents(self) -> PublicGoodsModel:
        """Return a Mesa model in the state of the current frame, for inspection."""
        return self._stepper.model_at(self.frame.state, self.point)

    def step(self) -> None:
        self._resumed_stepper().step()
        state = self._stepper.save()
        self._append(state, site_count(self.point), self.point if self.is_repeatable else None)

    def update(self) -> Inspection | None:
        """Update one random player, and return its payoff and chances from before the update.

        Return None if a user's model gives no report of the update.
        """
        update = self._resumed_stepper().update()
        state = self._stepper.save()
        explanation = None
        if update:
            before = self.agents()
            site = index_of(before, update.site)
            explanation = inspect_player(before, site, update, state.strategies)
        self._append(state, 1, None, explanation)
        return explanation

    def paint(self, sites: Iterable[Site], strategy: int, new_stroke: bool) -> None:
        """Give `strategy` to the players at `sites`.

        Unless `new_stroke` is true, the result replaces the current frame. A whole stroke is thus
        one move, however many sites it crosses.
        """
        strategies = self.frame.strategies.copy()
        for site in sites:
            strategies[site] = strategy
        self._resumed_stepper().set_strategies(strategies)
        state = self._stepper.save()
        if not new_stroke and self.cursor > 0:
            self.cursor -= 1
        self._append(state, 0, None)
        self.is_painted = True

    def set_parameters(self, point: Parameters) -> None:
        """Go on with new parameter values.

        The explanation of the last update is dropped, so that the inspector shows the new values.
        """
        self.point = point
        self.history[self.cursor] = replace(self.frame, explanation=None)

    def go_to(self, index: int) -> None:
        self.cursor = min(max(index, 0), len(self.history) - 1)

    def _resumed_stepper(self) -> Stepper:
        """Return the stepper, set to the current frame and the current parameters."""
        self._stepper.resume(self.frame.state, self.point)
        return self._stepper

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
        history.append(
            Frame(
                state, previous.strategies, previous.updates + updates, repeatable_with, explanation
            )
        )
        while len(history) > 2 and len(history) * state.extra_bytes > MAX_HISTORY_BYTES:
            history.popleft()
        self.cursor = len(history) - 1
        self.series.cut_after(previous.time)
        self.series.record(self.frame.time, state.reports)


def _engine_for(scene: Scene) -> Engine:
    """Return the engine that makes the scene's full steps."""
    if scene.model:
        return MESA
    # A scene without a user's model, such as a lesson's, needs the paper's rules. The fast engine
    # follows them even if agents.py has been edited.
    if edits():
        return FAST
    if network := scene.point.network:
        is_small = (network.degrees**2).sum() <= MAX_PAIRS_FOR_AGENTS
    else:
        is_small = scene.point.size <= MAX_SIZE_FOR_AGENTS
    return MESA if is_small else FAST
