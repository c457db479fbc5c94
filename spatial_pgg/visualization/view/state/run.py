"""One run with a bounded history, which can be stepped, rewound and painted on."""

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

# Beyond these sizes, the fast engine makes the built-in model's full steps.
MAX_SIZE_FOR_AGENTS = 20  # the side of a lattice
MAX_PAIRS_FOR_AGENTS = 6400  # a network's sum of squared degrees, which a step's work follows

MAX_FRAMES = 300
MAX_HISTORY_BYTES = 30_000_000  # of a user's model's states


@dataclass(frozen=True)
class Frame:
    state: State
    before: Strategies  # one move earlier
    updates: int
    repeatable_with: Parameters | None  # set if nothing but full steps at this point led here
    explanation: Inspection | None = None  # if the move was one update

    @property
    def strategies(self) -> Strategies:
        return self.state.strategies

    @property
    def time(self) -> float:
        return self.updates / self.strategies.size

    @property
    def cooperation(self) -> float:
        return self.state.reports["cooperation"]


class Run:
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
        return self.frame.updates == 0 and self.frame.repeatable_with is not None

    @property
    def is_repeatable(self) -> bool:
        """Whether the settings and the seed alone lead to the frame on show."""
        return self.frame.repeatable_with == self.point

    def agents(self) -> PublicGoodsModel:
        """The Mesa model at the frame on show."""
        return self._stepper.model_at(self.frame.state, self.point)

    def step(self) -> None:
        self._resumed_stepper().step()
        state = self._stepper.save()
        self._append(state, site_count(self.point), self.point if self.is_repeatable else None)

    def update(self) -> Inspection | None:
        """One update by the agents; returns the drawn player's view just before it."""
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
        """A stroke is one entry in the history, however many sites it crosses."""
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
        """The inspector then shows the new parameters at work, not the update just made."""
        self.point = point
        self.history[self.cursor] = replace(self.frame, explanation=None)

    def go_to(self, index: int) -> None:
        self.cursor = min(max(index, 0), len(self.history) - 1)

    def _resumed_stepper(self) -> Stepper:
        """Return the stepper, set to the frame on show and the current parameters."""
        self._stepper.resume(self.frame.state, self.point)
        return self._stepper

    def _append(
        self,
        state: State,
        updates: int,
        repeatable_with: Parameters | None,
        explanation: Inspection | None = None,
    ) -> None:
        """A move from an earlier frame replaces all that followed it."""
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
    if edits():  # a lesson needs the paper's rules, which an edited agents.py may not follow
        return FAST
    if network := scene.point.network:
        is_small = (network.degrees**2).sum() <= MAX_PAIRS_FOR_AGENTS
    else:
        is_small = scene.point.size <= MAX_SIZE_FOR_AGENTS
    return MESA if is_small else FAST
