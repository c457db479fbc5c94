"""Carries a lab's page to the browser as HTML, and the visitor's actions back as messages.

Plain elements serve keyboards, screen readers and any theme, and cost a class of visitors far less
than a tree of widgets would.
"""

import itertools
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from .downloads import Download
from .messages import handle_message
from .rendering import page_html, readouts_html
from .state.lab import Lab
from .state.picture import board_picture, network_drawing

_BROWSER = Path(__file__).parent / "browser"


def _read_browser_files(*names: str) -> str:
    return "\n".join((_BROWSER / name).read_text(encoding="utf-8") for name in names)


class LabWidget(anywidget.AnyWidget):
    _esm = _read_browser_files(
        "morph.js", "tips.js", "lattice.js", "network.js", "board.js", "inputs.js", "main.js"
    )
    _css = _read_browser_files("components.css", "layout.css")

    owns_page = traitlets.Bool().tag(sync=True)
    page = traitlets.Dict().tag(sync=True)
    readouts = traitlets.Unicode().tag(sync=True)
    drawing = traitlets.Dict().tag(sync=True)
    picture = traitlets.Dict().tag(sync=True)

    element: Callable[..., Any]  # added to every widget by Solara

    def attach(self, lab: Lab) -> Callable[[], None]:
        """Returns the function that lets go of the lab, when the visitor leaves."""
        self._lab = lab
        self._last_token = ""
        self._is_ticking = False
        self._serials = itertools.count()
        self._lab_lock = threading.RLock()  # an experiment reports from its own thread
        self.on_msg(self._on_browser_message)
        disconnections = [
            lab.changed.connect(self._show_all),
            lab.board_changed.connect(self._show_picture),
            lab.readout_due.connect(self._show_readouts),
            lab.experiment_progressed.connect(self._show_page),
        ]
        self._show_all()

        def detach() -> None:
            self.on_msg(self._on_browser_message, remove=True)
            for disconnect in disconnections:
                disconnect()
            lab.cancel_experiments()

        return detach

    def _on_browser_message(self, _: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        with self._lab_lock:
            self._last_token = message.pop("token", self._last_token)
            self._is_ticking = message.get("action") == "tick"
            error = self._lab.error
            answer = handle_message(self._lab, message, bytes(buffers[0]) if buffers else b"")
            self._is_ticking = False
            if self._lab.error != error:  # the user's model may have failed while it was drawn
                self._show_page()
        if isinstance(answer, Download):
            self.send({"download": answer.name}, [answer.text.encode()])

    def _show_all(self) -> None:
        with self._lab_lock, self.hold_sync():
            self._show_picture()  # first, since asking a user's model for it may fail
            self._show_readouts()
            self._show_page()

    def _show_page(self) -> None:
        with self._lab_lock:
            self.page = {
                "html": page_html(self._lab),
                "seen": self._last_token,
                "link": self._lab.link(),
            }

    def _show_readouts(self) -> None:
        self.readouts = readouts_html(self._lab) if self._lab.tab == "Lattice" else ""

    def _show_picture(self) -> None:
        if self._lab.tab == "Lattice":
            marks = {"serial": next(self._serials), "ticked": self._is_ticking}
            drawing = network_drawing(self._lab)
            if drawing.get("key") != self.drawing.get("key"):
                self.drawing = drawing
            self.picture = board_picture(self._lab) | marks
        else:
            self.picture = {}
