"""Play, pause, step and rewind a visitor's run. A *frame* is one state in the run's history."""

import time

from .actions import action
from .choices import SPEEDS
from .lab import Lab

READOUT_SECONDS = 0.2  # the least time between redraws of the charts and inspector during play


@action
def toggle_play(lab: Lab) -> None:
    lab.playing = not lab.playing


@action
def one_step(lab: Lab) -> None:
    lab.playing = False
    _advance(lab, 1)


@action
def one_update(lab: Lab) -> None:
    lab.playing = False
    _advance(lab, 0)


@action
def go_to(lab: Lab, index: int) -> None:
    """Pause, and show the frame at `index` in the run's history."""
    lab.playing = False
    lab.run.go_to(index)
    if explanation := lab.run.frame.explanation:
        lab.selected = explanation.player.site


def step_back(lab: Lab) -> None:
    """Go back one frame. At the start of a run, restore the run in `lab.discarded`, if any."""
    if lab.run.cursor == 0 and lab.run.is_at_start and lab.can_restore:
        lab.restore_pattern()
    else:
        go_to(lab, lab.run.cursor - 1)


def tick(lab: Lab) -> None:
    """Advance by one frame if the run is playing, and signal what must be redrawn.

    The browser asks for each frame, so the server does no work for frames that nobody sees.
    """
    if lab.playing:
        had_run = lab.lesson_progress and lab.lesson_progress.has_run
        with lab.catching_model_errors():
            _advance(lab, SPEEDS[lab.speed].steps_a_frame)
            lab.playing = lab.playing and lab.run.can_change
        # The first frame in a lesson enables the Reveal button, so it redraws the whole page.
        if not lab.playing or (lab.lesson_progress and not had_run):
            lab.changed.send()
        elif time.monotonic() - lab.last_readout > READOUT_SECONDS:
            lab.last_readout = time.monotonic()
            lab.readout_due.send()
    lab.board_changed.send()


def _advance(lab: Lab, steps: int) -> None:
    """Make `steps` steps, or update a single player if `steps` is 0."""
    if steps == 0 and lab.run.can_change:
        explanation = lab.run.update()
        lab.selected = explanation.player.site if explanation else None
    for _ in range(steps):
        if lab.run.can_change:
            lab.run.step()
        if lab.lesson_progress and lab.lesson_progress.should_pause(lab.run):
            lab.playing = False
            break
    if lab.lesson_progress:
        lab.lesson_progress.record(lab.run)
