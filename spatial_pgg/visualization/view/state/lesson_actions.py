"""What a visitor can do in a lesson: open it, predict, run its scenes, and reveal the answer.

A lesson compares *scenes*, which are sets of settings. A *side* is the index of a scene. A *tally*
runs each scene many times, and measures one quantity.
"""

from .actions import action
from .choices import TABS
from .lab import Lab
from .lesson_progress import derived_seed
from .lessons import LESSONS_BY_NAME
from .scene import Scene


@action
def open_lesson(lab: Lab, name: str) -> None:
    lab.enter_lesson(LESSONS_BY_NAME[name])
    _load_scene(lab, LESSONS_BY_NAME[name].scene(0, lab.scene.seed))


@action
def choose_scene(lab: Lab, side: int) -> None:
    """Play one of the lesson's scenes. Once anything has been played, it gets a new seed."""
    progress = lab.lesson_progress
    if progress and side in range(len(progress.points)):
        seed = derived_seed(lab.scene.seed) if progress.has_stepped else lab.scene.seed
        _load_scene(lab, progress.lesson.scene(side, seed))
        lab.playing = True


@action
def predict(lab: Lab, choice: int) -> None:
    """Record the index of the visitor's prediction, unless the answer is already revealed."""
    progress = lab.lesson_progress
    if progress and not progress.is_revealed:
        progress.prediction = choice


@action
def start_tally(lab: Lab) -> None:
    """Start many runs of each of the lesson's scenes, in the background."""
    if lab.lesson_progress:
        lab.lesson_progress.start_tally(lab.scene.seed)


@action
def reveal(lab: Lab) -> None:
    """Show the answer, if the visitor has made a prediction and has run something.

    Single runs can contradict the answer, so a tally is started if the visitor has made none.
    """
    progress = lab.lesson_progress
    if progress and progress.prediction is not None and progress.has_run:
        progress.is_revealed = True
        if not progress.tallies_started:
            progress.start_tally(lab.scene.seed)
        lab.set_display(tab=progress.lesson.answer_tab)


@action
def close_lesson(lab: Lab) -> None:
    """Leave the lesson but keep its settings, and go back to the page's own model."""
    lab.leave_lesson()
    if lab.scene.model is not lab.users_model.model:
        lab.restart(lab.scene.with_model(lab.users_model.model))


def _load_scene(lab: Lab, scene: Scene) -> None:
    lab.restart(scene)
    lab.view = "strategy"
    lab.painting = False
    lab.tab = TABS[0]
