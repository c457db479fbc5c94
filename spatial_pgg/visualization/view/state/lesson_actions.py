"""What a visitor can do in a lesson: open it, predict, run its scenes, and reveal the answer.

A lesson compares two *scenes*, which are sets of settings. The second is called the *contrast*.
"""

from .actions import action
from .choices import TABS, VIEWS
from .lab import Lab
from .lesson_progress import LessonProgress
from .lessons import LESSONS_BY_NAME
from .scene import Scene


@action
def open_lesson(lab: Lab, name: str) -> None:
    if lab.lesson_progress:
        lab.lesson_progress.tally.cancel()
    lab.lesson_progress = LessonProgress(LESSONS_BY_NAME[name], lab.experiment_progressed)
    _start_scene(lab, lab.lesson_progress, contrast=False)


@action
def choose_scene(lab: Lab, contrast: bool) -> None:
    """Begin a run of the lesson's first scene, or of its contrast."""
    if lab.lesson_progress:
        _start_scene(lab, lab.lesson_progress, contrast)


@action
def predict(lab: Lab, choice: int) -> None:
    """Record the index of the visitor's prediction, unless the answer is already revealed."""
    progress = lab.lesson_progress
    if progress and not progress.is_revealed:
        progress.prediction = choice


@action
def start_tally(lab: Lab) -> None:
    """Start counting the winners of many runs of both scenes, in the background."""
    if lab.lesson_progress:
        lab.lesson_progress.start_tally(lab.scene.seed)


@action
def reveal(lab: Lab) -> None:
    """Show the answer, if the visitor has made a prediction and has run something."""
    progress = lab.lesson_progress
    if progress and progress.prediction is not None and progress.has_run:
        progress.is_revealed = True
        lab.tab = progress.lesson.answer_tab


@action
def close_lesson(lab: Lab) -> None:
    """Leave the lesson but keep its settings, and switch to the user's model if there is one."""
    if lab.lesson_progress:
        lab.lesson_progress.tally.cancel()
    lab.lesson_progress = None
    if lab.users_model.model:
        lab.restart(lab.scene.with_model(lab.users_model.model))


def _start_scene(lab: Lab, progress: LessonProgress, contrast: bool) -> None:
    lab.restart(Scene.of(seed=lab.scene.seed, **progress.lesson.settings(contrast)))
    lab.view = VIEWS[0]
    lab.painting = False
    lab.tab = progress.lesson.answer_tab if progress.is_revealed else TABS[0]
