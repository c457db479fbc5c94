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

from .messages import Download, perform
from .rendering import page_html, readouts_html
from .state.lab import Lab
from .state.picture import board_picture, network_drawing

_BROWSER = Path(__file__).parent / "browser"


def _joined(*names: str) -> str:
    return "\n".join((_BROWSER / name).read_text(encoding="utf-8") for name in names)


class LabWidget(anywidget.AnyWidget):
    _esm = _joined(
        "morph.js", "tips.js", "lattice.js", "network.js", "board.js", "inputs.js", "main.js"
    )
    _css = _joined("components.css", "layout.css")

    owns_page = traitlets.Bool().tag(sync=True)
    page = traitlets.Dict().tag(sync=True)
    readouts = traitlets.Unicode().tag(sync=True)
    drawing = traitlets.Dict().tag(sync=True)
    picture = traitlets.Dict().tag(sync=True)

    element: Callable[..., Any]  # added to every widget by Solara

    def follow(self, lab: Lab) -> Callable[[], None]:
        """Returns the function that lets go of the lab, when the visitor leaves."""
        self._lab, self._seen, self._is_ticking = lab, "", False
        self._serials = itertools.count()
        self._turn = threading.RLock()  # an experiment reports from its own thread
        self.on_msg(self._received)
        disconnections = [
            lab.changed.connect(self._show_all),
            lab.board_changed.connect(self._show_picture),
            lab.readout_due.connect(self._show_readouts),
            lab.experiment_progressed.connect(self._show_page),
        ]
        self._show_all()

        def let_go() -> None:
            self.on_msg(self._received, remove=True)
            for disconnect in disconnections:
                disconnect()
            lab.cancel_experiments()

        return let_go

    def _received(self, _: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        with self._turn:
            self._seen = message.pop("token", self._seen)
            self._is_ticking = message.get("action") == "tick"
            error = self._lab.error
            answer = perform(self._lab, message, bytes(buffers[0]) if buffers else b"")
            self._is_ticking = False
            if self._lab.error != error:  # the user's model may have failed while it was drawn
                self._show_page()
        if isinstance(answer, Download):
            self.send({"download": answer.name}, [answer.text.encode()])

    def _show_all(self) -> None:
        with self._turn, self.hold_sync():
            self._show_picture()  # first, since asking a user's model for it may fail
            self._show_readouts()
            self._show_page()

    def _show_page(self) -> None:
        with self._turn:
            self.page = {"html": page_html(self._lab), "seen": self._seen, "link": self._lab.link()}

    def _show_readouts(self) -> None:
        self.readouts = readouts_html(self._lab) if self._lab.tab == "Lattice" else ""

    def _show_picture(self) -> None:
        if self._lab.tab == "Lattice":
            marks = {"serial": next(self._serials), "ticked": self._is_ticking}
            if (drawn := network_drawing(self._lab)).get("key") != self.drawing.get("key"):
                self.drawing = drawn
            self.picture = board_picture(self._lab) | marks
        else:
            self.picture = {}
