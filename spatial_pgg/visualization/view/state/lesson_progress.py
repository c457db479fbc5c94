"""How far a visitor has got in one lesson: their prediction, their runs, and the answer.

A lesson compares two to four *scenes* (sets of settings). A *side* is the index of one of them. A
*tally* runs each scene many times, and measures one quantity.
"""

from copy import deepcopy

import numpy as np

from ....engines import FAST
from ....experiments.plan import Plan
from ....parameters import DECLARED, Parameters
from .change_signal import Signal
from .experiment import Experiment
from .lessons import Lesson
from .run import Run
from .series import Series
from .tally import Bar


class LessonProgress:
    """One visitor's state in a lesson."""

    def __init__(self, lesson: Lesson, changed: Signal) -> None:
        self.lesson = lesson
        self.points = tuple(lesson.scene(side).point for side in range(len(lesson.scenes)))
        self.prediction: int | None = None
        self.is_revealed = False
        self.curves: dict[int, Series] = {}  # the time series of each side's latest run
        self.has_stepped = False
        self.tally = Experiment(changed)
        self.tallies_started = 0
        self._altered_run: Run | None = None

    def side_of(self, point: Parameters) -> int | None:
        """Return the side that has these parameters, or None if no side does."""
        return self.points.index(point) if point in self.points else None

    def changed_settings(self, point: Parameters) -> list[str]:
        """Return the names of the parameters in which `point` differs from the nearest scene."""
        differences = (
            [name for name in DECLARED if getattr(point, name) != getattr(scene, name)]
            for scene in self.points
        )
        return [*min(differences, key=len), *dict(point.own)]

    def record(self, run: Run) -> None:
        """Note that the run has advanced. If it is an unaltered run of a scene, keep its series."""
        self.has_stepped = True
        side = self.side_of(run.point)
        if side is not None and run is not self._altered_run:
            self.curves[side] = run.series

    def note_alteration(self, run: Run) -> None:
        """Note that the visitor is about to paint on this run, or to change its settings.

        The chart keeps a copy of the series so far, because what follows is not the scene's run.
        """
        self._altered_run = run
        for side, series in self.curves.items():
            if series is run.series:
                self.curves[side] = deepcopy(series)

    def should_pause(self, run: Run) -> bool:
        """Return whether the run has just reached the step that the lesson asks about."""
        return run.frame.time == self.lesson.pause_at

    @property
    def has_run(self) -> bool:
        """Whether the visitor has played a run or started the tally."""
        return self.has_stepped or self.tallies_started > 0

    def start_tally(self, seed: int) -> None:
        """Start many runs of each scene in the background. Each tally makes different runs."""
        game = self.lesson.game
        plan = Plan(
            self.points,
            FAST,
            runs=self.lesson.tally_runs,
            max_steps=self.lesson.quantity.steps,
            seed=derived_seed(seed, self.tallies_started + 1),
            model=game,
            custom=game.description if game else None,
        )
        self.tally.start(plan)
        self.tallies_started += 1

    def bars(self) -> list[Bar]:
        """Return each scene's result. The list is empty until a tally has ended."""
        tally = self.tally
        if tally.running or tally.table is None or tally.table.runs.min() < 2:
            return []
        return [self.lesson.quantity.bar(row) for row in tally.table.itertuples()]


def derived_seed(seed: int, number: int = 0) -> int:
    """Return a new seed that depends only on the arguments, so that a URL repeats the runs."""
    return int(np.random.default_rng([seed, number]).integers(10**9))
