"""How far a visitor has got in one lesson: their prediction, their runs, and the answer.

A lesson compares two *scenes* (sets of settings), which are called side 0 and side 1 here. A
*tally* runs both many times, and counts how often each strategy wins.
"""

from ....engines import FAST
from ....experiments.plan import Plan
from ....parameters import Parameters
from .change_signal import Signal
from .experiment import Experiment
from .lessons import Lesson
from .scene import Scene
from .series import Series


class LessonProgress:
    """One visitor's state in a lesson."""

    def __init__(self, lesson: Lesson, changed: Signal) -> None:
        self.lesson = lesson
        self.points = tuple(Scene.of(**lesson.settings(side)).point for side in (False, True))
        self.prediction: int | None = None
        self.is_revealed = False
        self.curves: dict[int, Series] = {}  # the latest run of each side
        self.tally = Experiment(changed)

    def side_of(self, point: Parameters) -> int | None:
        """Return the side that has these parameters, or None if neither side does."""
        return self.points.index(point) if point in self.points else None

    def keep_curve(self, point: Parameters, series: Series) -> None:
        """Keep a run's series for the lesson's chart, if the run is of one of the two scenes."""
        side = self.side_of(point)
        if side is not None:
            self.curves[side] = series

    @property
    def has_run(self) -> bool:
        """Whether the visitor has played a scene or started the tally."""
        return bool(self.curves) or self.tally.table is not None

    def start_tally(self, seed: int) -> None:
        """Start many runs of both scenes in the background, to count the winners."""
        lesson = self.lesson
        plan = Plan(
            self.points,
            FAST,
            runs=lesson.tally_runs,
            max_steps=lesson.tally_steps,
            seed=seed,
            average_over=lesson.tally_window,
        )
        self.tally.start(plan)
