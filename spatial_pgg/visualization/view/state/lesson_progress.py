"""A visitor's way through one lesson: predict, run, reveal."""

from ....engines import FAST
from ....experiments.plan import Plan
from ....parameters import Parameters
from .change_signal import Signal
from .experiment import Experiment
from .lessons import Lesson
from .scene import Scene
from .series import Series


class LessonProgress:
    def __init__(self, lesson: Lesson, changed: Signal) -> None:
        self.lesson = lesson
        self.points = tuple(Scene.of(**lesson.settings(side)).point for side in (False, True))
        self.prediction: int | None = None
        self.is_revealed = False
        self.curves: dict[int, Series] = {}  # the last run of the scene, and of its contrast
        self.tally = Experiment(changed)

    def side_of(self, point: Parameters) -> int | None:
        """0 for the scene, 1 for its contrast, and None once the visitor has changed either."""
        return self.points.index(point) if point in self.points else None

    def keep_curve(self, point: Parameters, series: Series) -> None:
        side = self.side_of(point)
        if side is not None:
            self.curves[side] = series

    @property
    def has_run(self) -> bool:
        return bool(self.curves) or self.tally.table is not None

    def start_tally(self, seed: int) -> None:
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
