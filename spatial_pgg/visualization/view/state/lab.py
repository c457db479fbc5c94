"""All that belongs to one visitor, and all that they can do."""

import functools
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ....errors import InputError
from ....files.patterns import parse_pattern, pattern_text
from ....parameters import DECLARED, FROZEN_NOTE
from ....population.lattice import Site
from ....values.pattern import Pattern
from .experiment import Experiment
from .inspection import Inspection, inspect
from .lessons import Lesson
from .run import Run
from .scene import Scene, scene_from_link
from .signal import Signal


class Speed(NamedTuple):
    frames_a_second: float
    steps_a_frame: int  # 0: one update


SPEEDS = {
    "1 update/s": Speed(1, 0),
    "2 steps/s": Speed(2, 1),
    "10 steps/s": Speed(10, 1),
    "60 steps/s": Speed(60, 1),
    "top speed": Speed(60, 10),
}
VIEWS = ("strategy", "switched", "payoff")
TABS = ("Lattice", "Theory", "Experiment", "Lessons")
READOUT_SECONDS = 0.2  # between redrawings of the chart and inspector during play


def action(method: Callable[..., None]) -> Callable[..., None]:
    """Afterwards the page is redrawn; a refusal becomes a note on it."""

    @functools.wraps(method)
    def act(lab: "Lab", *arguments: Any, **keywords: Any) -> None:
        lab.note = ""
        try:
            method(lab, *arguments, **keywords)
        except InputError as error:
            lab.note = f"Not changed: {error}."
        lab.playing = lab.playing and lab.run.can_change
        lab.changed.send()
        lab.moved.send()
        lab.readout_due.send()

    return act


class Lab:
    def __init__(self, link: str = "") -> None:
        self.scene, self.note = scene_from_link(link)
        self.run = Run(self.scene.point, self.scene.seed)
        self.experiment = Experiment()
        self.tab, self.view, self.speed = TABS[0], VIEWS[0], "10 steps/s"
        self.playing = self.painting = False
        self.selected: Site | None = None
        self.lesson: Lesson | None = None
        self.changed = Signal()  # anything
        self.moved = Signal()  # the lattice
        self.readout_due = Signal()  # the lattice, a few times a second
        self._last_readout = 0.0

    @action
    def change(self, **changes: Any) -> None:
        self._enter(self.scene.changed(**changes))

    @action
    def apply_preset(self, name: str) -> None:
        self._enter(self.scene.changed(**self.scene.preset(name)))

    def link_weights(self, linked: bool) -> None:
        w = self.scene.point.w_l
        self.change(**{"w": w} if linked else {"w_l": w, "w_r": self.scene.point.w_r})

    @action
    def set_scene(self, lesson: Lesson, contrast: bool = False) -> None:
        self.scene = Scene.of(seed=self.scene.seed, **lesson.values(contrast))
        self.lesson, self.tab, self.view, self.painting = lesson, lesson.tab, VIEWS[0], False
        self._restart()

    @action
    def show(self, **choices: Any) -> None:
        """Choose the tab, view, speed, lesson or painting; none of them changes the run."""
        for name, choice in choices.items():
            setattr(self, name, choice)
        self.playing = self.playing and self.tab == TABS[0]

    @action
    def reset(self) -> None:
        self._restart()

    @action
    def toggle_play(self) -> None:
        self.playing = not self.playing

    @action
    def one_step(self) -> None:
        self.playing = False
        self._advance(1)

    @action
    def one_update(self) -> None:
        self.playing = False
        self._advance(0)

    @action
    def go_to(self, index: int) -> None:
        self.playing = False
        self.run.go_to(index)
        if explanation := self.run.frame.explanation:
            self.selected = explanation.player.site

    def step_back(self) -> None:
        self.go_to(self.run.cursor - 1)

    def tick(self) -> None:
        """The browser asks for each frame, so a visitor who has left or is slow costs nothing."""
        if self.playing:
            self._advance(SPEEDS[self.speed].steps_a_frame)
            if not self.run.can_change:
                self.playing = False
                self.changed.send()
            if not self.playing or time.monotonic() - self._last_readout > READOUT_SECONDS:
                self._last_readout = time.monotonic()
                self.readout_due.send()
        self.moved.send()

    @action
    def select(self, site: Site) -> None:
        self.selected = site if site != self.selected and self._holds(site) else None

    @action
    def paint(self, sites: Iterable[Site], strategy: int, new_stroke: bool = True) -> None:
        self.playing = False
        self.run.paint(filter(self._holds, sites), int(bool(strategy)), new_stroke)

    @action
    def upload(self, name: str, data: bytes) -> None:
        self.scene = self.scene.changed(initial=parse_pattern(data, name))
        self._restart()

    @action
    def start_from_here(self) -> None:
        self.scene = self.scene.changed(initial=Pattern.from_array(self.run.frame.strategies))
        self._restart()

    def download(self) -> str:
        return pattern_text(Pattern.from_array(self.run.frame.strategies))

    @action
    def start_experiment(self, r_text: str, runs: int) -> None:
        self.experiment.start(self.scene, r_text, runs)

    def inspection(self) -> Inspection | None:
        if self.selected is None:
            return None
        explanation = self.run.frame.explanation
        if explanation and explanation.player.site == self.selected:
            return explanation
        return inspect(self.run.agents(), self.selected)

    def announcement(self) -> str:
        share = self.run.frame.cooperation
        if share in (0, 1):
            return f"Fixation: everyone {'cooperates' if share else 'defects'}."
        return FROZEN_NOTE if self.scene.point.w_r == 1 else ""

    def _enter(self, scene: Scene) -> None:
        """r, the weights, δ and the cost act on the running lattice; the rest begin a new run."""
        former, self.scene = self.scene, scene
        lasting = [name for name, parameter in DECLARED.items() if not parameter.live]
        same_start = all(getattr(former.point, n) == getattr(scene.point, n) for n in lasting)
        if same_start and former.seed == scene.seed:
            self.run.retune(scene.point)
        else:
            self._restart()

    def _restart(self) -> None:
        self.run = Run(self.scene.point, self.scene.seed)
        self.playing, self.selected = False, None

    def _advance(self, steps: int) -> None:
        if steps == 0 and self.run.can_change:
            self.selected = self.run.update().player.site
        for _ in range(steps):
            if self.run.can_change:
                self.run.step()

    def _holds(self, site: Site) -> bool:
        """A click may have been on its way while the size changed."""
        return all(0 <= index < self.scene.point.size for index in site)
