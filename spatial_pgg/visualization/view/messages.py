"""Turn each message from the browser into an action on the state of the visitor's page (a `Lab`).

A browser can ask only for the actions here. No message can name a file to read, or carry code to
run.
"""

from collections.abc import Callable
from typing import Any

from ...parameters import SWEEPABLE
from . import downloads
from .downloads import Download
from .state import board_actions, lesson_actions, playback, uploads
from .state.choices import SPEEDS, TABS, USERS_NETWORK
from .state.lab import Lab
from .state.lessons import LESSONS_BY_NAME


def handle_message(lab: Lab, message: dict[str, Any], data: bytes) -> Download | None:
    """Carry out a message, and return the file to download if it asks for one.

    `data` is the content of an uploaded file. A message with an unknown action is ignored.
    """
    action, value = message.get("action"), message.get("value")
    if action == "upload":
        return uploads.upload_pattern(lab, str(value), data)
    if action == "upload network":
        return uploads.upload_network(lab, str(value), data)
    if action == "stroke":
        return board_actions.paint(
            lab, map(tuple, message["sites"]), message["strategy"], message["is_new"]
        )
    if action == "set" and message["name"] in (*SWEEPABLE, *lab.scene.custom_parameters, "seed"):
        return lab.set_from_text(message["name"], str(value))
    return _HANDLERS[action](lab, value) if action in _HANDLERS else None


def _choice_handler(name: str, choices: Any) -> Callable[[Lab, Any], None]:
    """Return a handler that sets the lab's attribute `name`, if the value is one of `choices`."""
    return lambda lab, value: lab.set_display(**{name: value}) if value in choices else None


# A key is the `action` of a message. Most come from a data-action attribute in the templates. Each
# handler takes the lab and the message's `value`.
_HANDLERS: dict[Any, Callable[[Lab, Any], Download | None]] = {
    "tab": _choice_handler("tab", TABS),
    "speed": _choice_handler("speed", SPEEDS),
    "view": lambda lab, view: lab.set_display(view=view) if view in lab.run.views else None,
    "paint": lambda lab, _: lab.set_display(painting=not lab.painting),
    "brush": lambda lab, kind: lab.set_display(brush=str(kind), painting=True),
    "code": lambda lab, _: lab.set_display(shows_code=not lab.shows_code),
    "tick": lambda lab, _: playback.tick(lab),
    "play": lambda lab, _: playback.toggle_play(lab),
    "update": lambda lab, _: playback.one_update(lab),
    "step": lambda lab, _: playback.one_step(lab),
    "back": lambda lab, _: playback.step_back(lab),
    "reset": lambda lab, _: lab.reset(),
    "undo": lambda lab, _: lab.restore_pattern(),
    "scrub": lambda lab, index: playback.go_to(lab, int(index)),
    "select": lambda lab, site: board_actions.select(lab, site and tuple(site)),
    "move": lambda lab, way: board_actions.move_selection(lab, *way),
    "population": lambda lab, name: lab.change(
        network=lab.users_network if name == USERS_NETWORK else str(name)
    ),
    "largest": lambda lab, _: uploads.keep_largest_component(lab),
    "preset": lambda lab, name: lab.apply_preset(name),
    "link": lambda lab, linked: lab.link_weights(bool(linked)),
    "weights": lambda lab, at: lab.change(w_r=round(at[0], 2), w_l=round(at[1], 2)),
    "new seed": lambda lab, _: lab.change(seed=None),
    "keep": lambda lab, _: lab.start_from_here(),
    "reload": lambda lab, _: lab.reload() if lab.source and lab.source.path else None,
    "lesson": lambda lab, name: (
        lesson_actions.open_lesson(lab, name) if name in LESSONS_BY_NAME else None
    ),
    "scene": lambda lab, side: lesson_actions.choose_scene(lab, int(side)),
    "predict": lambda lab, choice: lesson_actions.predict(lab, int(choice)),
    "tally": lambda lab, _: lesson_actions.start_tally(lab),
    "reveal": lambda lab, _: lesson_actions.reveal(lab),
    "close": lambda lab, _: lesson_actions.close_lesson(lab),
    "ask r": lambda lab, text: lab.set_experiment_fields(r=str(text)),
    "ask runs": lambda lab, runs: lab.set_experiment_fields(runs=int(runs)),
    "ask size": lambda lab, size: lab.set_experiment_fields(size=int(size)),
    "run": lambda lab, _: lab.start_experiment(),
    "cancel": lambda lab, _: lab.experiment.cancel(),
    "save pattern": lambda lab, _: downloads.pattern_file(lab),
    "save series": lambda lab, _: downloads.series_file(lab),
    "save start": lambda lab, _: downloads.start_file(lab),
    "save network": lambda lab, _: downloads.network_file(lab),
    "save game": lambda lab, _: downloads.game_file(),
    "save results": lambda lab, _: downloads.results_file(lab),
}
