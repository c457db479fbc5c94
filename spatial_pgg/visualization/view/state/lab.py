"""`Lab`, which holds the state of one visitor's web page: their settings and their run.

The *board* is the drawing of the lattice or network, and the *inspector* is the panel about the
selected player. A *pattern* is a start that gives each player's strategy, and *painting* sets
strategies by hand. A *frame* is one state in the run's history. The other actions on a lab are in
`playback.py`, `board_actions.py`, `lesson_actions.py` and `uploads.py`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl

from ....custom.failures import explain_error
from ....errors import InputError, short_repr
from ....parameters import DECLARED
from ....population import Site
from ....population.network import Network
from ....values.pattern import Pattern
from .actions import action
from .change_signal import Signal
from .choices import TABS
from .experiment import Experiment, ExperimentForm
from .inspection import Inspection
from .lesson_progress import LessonProgress
from .lessons import LESSON_STARTS, LESSONS_BY_NAME, Lesson
from .link import default_settings, scene_from_link, scene_to_link, with_model_defaults
from .model_source import LoadedModel, ModelSource, notes_on_edits, packaged_model, source_if_edited
from .recoding import carried_over
from .run import Run
from .scene import Scene, parse_value
from .time_limit import TimeLimitExceeded

# A change to any of these built-in parameters begins a new run.
_FIXED_IN_A_RUN = [name for name, parameter in DECLARED.items() if not parameter.live]


class Lab:
    """One visitor's settings (`scene`), their run, their experiment, and their place in a lesson.

    `link` is the query string of the visitor's address. `source` is a user's model, and `network`
    is the network to start on; both come from whoever started the page.
    """

    def __init__(
        self, link: str = "", source: ModelSource | None = None, network: Network | None = None
    ) -> None:
        self.changed = Signal()  # The whole page must be redrawn.
        self.board_changed = Signal()  # Only the board must be redrawn.
        self.readout_due = Signal()  # The charts and the inspector must be redrawn.
        self.experiment_progressed = Signal()  # An experiment's thread has new results.

        self.tab = TABS[0]
        self.view = "strategy"  # what the players are coloured by
        self.speed = "10 steps/s"
        self.playing = False
        self.painting = False
        self.brush = ""  # in a game, the name of the kind to paint, or "" for its first kind
        self.shows_code = False
        self.selected: Site | None = None
        # A network that was passed in or uploaded stays in the page's "population" menu.
        self.users_network = network
        # This is the name and content of a network file that was just rejected as disconnected.
        self.disconnected_upload: tuple[str, bytes] | None = None
        # An error in a user's model stays on the page until the next run begins.
        self.error = ""
        # If this error from colouring the players is on show, choosing another view clears it.
        self._error_of_view = ""
        # If this error from loading the user's file is on show, changing a value does not clear it.
        self._error_of_file = ""
        # When a new run replaces the visitor's own painting or pattern, the old run is kept here,
        # so that the visitor can restore it.
        self.discarded: tuple[Scene, Run] | None = None
        # These patterns come from a lesson or a user's model. Replacing one does not save the old
        # run in `discarded`, unless the visitor has painted on it.
        self._supplied_starts: list[object] = list(LESSON_STARTS)
        self.source = source or source_if_edited()
        self.users_model = packaged_model()  # replaced below if there is a source
        self.experiment = Experiment(self.experiment_progressed)
        self.last_readout = 0.0  # when `readout_due` was last sent during play

        lesson_name = dict(parse_qsl(link)).get("lesson")
        lesson = LESSONS_BY_NAME.get(lesson_name or "")
        self.lesson_progress: LessonProgress | None = None
        if lesson:
            self.enter_lesson(lesson)
        defaults = lesson.settings(0) if lesson else default_settings(bool(self.source), network)
        # `note` is a message to the visitor, which stays until their next action.
        self.scene, self.note = scene_from_link(link, defaults, lesson.game if lesson else None)
        # The page falls back on this run of the built-in model if a user's model fails to start.
        self.run = Run(self.scene)
        if self.source:
            self.users_model = self.source.last_good
            with self.catching_model_errors():
                self.users_model = self.source.load_for_visitor()
            self._error_of_file = self.error
            if not lesson:
                self._start_users_model(link, defaults)
        if lesson_name and not lesson:
            self.note = (
                f"There is no lesson {short_repr(lesson_name)}; the Lessons tab has them all."
            )
        self.first_link, self.first_scene = link, self.scene
        self.experiment_form = ExperimentForm.default(self.scene)

    def _start_users_model(self, link: str, defaults: dict[str, Any]) -> None:
        """Replace the first run with a run of the user's model, unless that model fails."""
        model = self.users_model.model
        with self.catching_model_errors():
            defaults = with_model_defaults(defaults, model)
            if isinstance(defaults.get("initial"), Pattern):
                self._supplied_starts.append(Scene.of(model=model, **defaults).point.initial)
            scene, self.note = scene_from_link(link, defaults, model)
            self.scene, self.run = scene, Run(scene)

    @property
    def loaded_model(self) -> LoadedModel:
        """The model that the current scene runs. A lesson never runs the user's model."""
        is_users = self.scene.model is self.users_model.model
        return self.users_model if is_users else packaged_model(self.scene.model)

    @property
    def notes(self) -> list[str]:
        """The warnings about a user's model, or about edits to agents.py and model.py."""
        return [
            *notes_on_edits(is_lesson=self.lesson_progress is not None),
            *self.run.frame.state.notes,
        ]

    @contextmanager
    def catching_model_errors(self) -> Iterator[None]:
        """Catch an error in a user's model, pause the run, and put the message in `self.error`.

        If the page runs no user's model, the error is raised as usual.
        """
        try:
            yield
        except (Exception, SystemExit) as error:
            if not self.source:
                raise
            line = str(error) if isinstance(error, InputError) else explain_error(error)
            self.error = getattr(error, "users_line", None) or line or repr(error)
            self.playing = False
            if isinstance(error, TimeLimitExceeded):  # Drawing the page must not get stuck again.
                self.selected = None
                self.view = "strategy"

    @property
    def can_change(self) -> bool:
        """Whether the run can go on. This is true after an error, so that the visitor can retry."""
        if not self.error:
            with self.catching_model_errors():
                return self.run.can_change
        return True

    def link(self) -> str:
        """Return the query string that opens the current scene and lesson."""
        progress = self.lesson_progress
        return scene_to_link(self.scene, progress.lesson if progress else None)

    def enter_lesson(self, lesson: Lesson) -> None:
        self.leave_lesson()
        self.lesson_progress = LessonProgress(lesson, self.experiment_progressed)
        self.speed = lesson.speed

    def leave_lesson(self) -> None:
        if self.lesson_progress:
            self.lesson_progress.tally.cancel()
        self.lesson_progress = None

    @property
    def hides_theory(self) -> bool:
        """Whether to hide the theory, which would give away the open lesson's answer."""
        return self.lesson_progress is not None and not self.lesson_progress.is_revealed

    def cancel_experiments(self) -> None:
        self.experiment.cancel()
        if self.lesson_progress:
            self.lesson_progress.tally.cancel()

    @action
    def change(self, /, **changes: Any) -> None:
        """Change settings by name. A new run begins only if the change requires one."""
        self._apply_scene(self.scene.with_changes(**changes))

    @action
    def set_from_text(self, name: str, text: str) -> None:
        """Change one setting to a value that the visitor typed or chose."""
        value = parse_value(name, text, self.scene.custom_parameters)
        self._apply_scene(self.scene.with_changes(**{name: value}))

    @action
    def apply_preset(self, name: str) -> None:
        self._apply_scene(self.scene.with_preset(name))

    def link_weights(self, linked: bool) -> None:
        """Make w_L and w_R move together, starting from w_L's value, or separate them again."""
        w = self.scene.typical_w_l
        if linked:
            self.change(w=w)
        else:
            self.change(w_l=w, w_r=self.scene.point.w_r)

    @action
    def reload(self) -> None:
        """Read the user's model from its file again, leave any lesson, and begin a new run."""
        assert self.source is not None
        with self.catching_model_errors():
            loaded = self.source.reload()
            self.restart(self.scene.with_model(loaded.model))
            self.users_model = loaded
            self.leave_lesson()
        self._error_of_file = self.error

    @action
    def set_display(self, **choices: Any) -> None:
        """Set display attributes, such as `tab` or `speed`. Leaving the Lattice tab pauses."""
        if "view" in choices and self.error == self._error_of_view:
            self.error = ""
        for name, choice in choices.items():
            setattr(self, name, choice)
        self.playing = self.playing and self.tab == TABS[0]

    @action
    def reset(self) -> None:
        self.restart(self.scene)

    @property
    def can_restore(self) -> bool:
        """Whether there is a run in `discarded`, and the current model has all its kinds."""
        if not self.discarded:
            return False
        _, run = self.discarded
        pattern = Pattern.from_codes(run.frame.strategies)
        return carried_over(pattern, run.point.kinds, self.scene.point.kinds) is not None

    @action
    def restore_pattern(self) -> None:
        """Bring back the run in `discarded`, if there is one."""
        if not self.discarded:
            return
        scene, run = self.discarded
        # The old run cannot go on with a different model, so its strategies start a new run.
        if scene.model is not self.scene.model:
            scene = self.scene.starting_from(run.frame.strategies, run.point.kinds)
            run = Run(scene)
        self.scene, self.run = scene, run
        self.discarded = None
        self.playing = False
        self.selected = None

    @action
    def start_from_here(self) -> None:
        """Begin a new run that has the current strategies as its starting pattern."""
        # The current strategies are not lost, so `restart` must not change `discarded`.
        discarded = self.discarded
        self.restart(self.scene.starting_from(self.run.frame.strategies, self.run.point.kinds))
        self.discarded = discarded

    @action
    def set_experiment_fields(self, **fields: Any) -> None:
        """Set fields of the Experiment tab's form."""
        vars(self.experiment_form).update(fields)

    @action
    def start_experiment(self) -> None:
        self.experiment.start(self.experiment_form.plan(self.scene))

    def inspection(self) -> Inspection | None:
        """Return what the inspector shows about the selected player.

        Return None if no player is selected, or if a user's model fails.
        """
        explanation = self.run.frame.explanation
        if explanation and explanation.player.site == self.selected:
            return explanation
        with self.catching_model_errors():
            return self.run.inspect(self.selected) if self.selected else None
        return None

    def player_values(self) -> tuple[str, Any]:
        """Return the name of the view to draw, and each player's value in it.

        If the model lacks the chosen view, or fails to give its values, "strategy" is drawn.
        """
        if self.view in self.run.views:
            with self.catching_model_errors():
                return self.view, self.run.player_values(self.view)
            self._error_of_view = self.error
        return "strategy", self.run.frame.strategies

    def _apply_scene(self, scene: Scene) -> None:
        """Switch to the scene, and begin a new run only if that is necessary.

        Changes to r, the weights, δ and the cost apply to the current run. So do changes to a
        parameter that a user's model keeps as an attribute.
        """
        needs_restart = any(
            getattr(self.scene.point, name) != getattr(scene.point, name)
            for name in _FIXED_IN_A_RUN
        )
        if (
            needs_restart
            or self.scene.seed != scene.seed
            or not self.run.can_go_on_with(scene.point)
        ):
            self.restart(scene)
        elif self.run.is_at_start and not self.run.is_painted:
            # The run has not begun, so it is rebuilt: a model's constructor may use the new values.
            self.scene, self.run = scene, Run(scene)
        else:
            if self.lesson_progress and scene.point != self.run.point:
                self.lesson_progress.note_alteration(self.run)
            self.scene = scene
            self.run.set_parameters(scene.point)
        # A game may have failed only at the old values. If it fails again, the error comes back.
        if scene.point.kinds and self.error != self._error_of_file:
            self.error = ""

    def restart(self, scene: Scene) -> None:
        """Begin a new run of the scene, saving any replaced painting or pattern in `discarded`."""
        run = Run(scene)
        old_start = self.scene.point.initial
        is_visitors = isinstance(old_start, Pattern) and old_start not in self._supplied_starts
        loses_pattern = is_visitors and old_start != scene.point.initial
        if self.run.is_painted or loses_pattern:
            self.discarded = self.scene, self.run
        if bool(scene.point.kinds) != bool(self.scene.point.kinds):
            self.experiment_form = ExperimentForm.default(scene)
        self.scene, self.run = scene, run
        self.playing = False
        self.selected = None
        self.error = ""
