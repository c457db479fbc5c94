"""The widget that sends the page to the browser and receives the visitor's messages.

A *lab* is the state of one visitor's page. The *board* is the drawing of the lattice or network,
and the *readouts* are the panels beside it.

The whole page is one widget, made of plain HTML elements. These work with keyboards, screen readers
and any theme. They also cost the server far less than a tree of widgets for each visitor.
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
    """Shows one lab. Each trait is synchronised with the script in `browser/main.js`."""

    # The scripts are joined into one module, so they use each other's names without imports.
    _esm = _read_browser_files(
        "morph.js", "tips.js", "lattice.js", "network.js", "board.js", "inputs.js", "main.js"
    )
    _css = _read_browser_files("components.css", "layout.css", "lessons.css")

    owns_page = traitlets.Bool().tag(sync=True)
    page = traitlets.Dict().tag(sync=True)  # from `_show_page`
    readouts = traitlets.Unicode().tag(sync=True)  # from `readouts_html`
    drawing = traitlets.Dict().tag(sync=True)  # from `network_drawing`
    picture = traitlets.Dict().tag(sync=True)  # from `board_picture`

    element: Callable[..., Any]  # added to every widget by Solara

    def attach(self, lab: Lab) -> Callable[[], None]:
        """Start showing the lab, and return the function to call when the visitor leaves."""
        self._lab = lab
        self._last_token = ""
        self._is_ticking = False
        self._serials = itertools.count()
        self._lab_lock = threading.RLock()  # An experiment reports from another thread.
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
            # A user's model may have failed while the board or the readouts were being drawn.
            if self._lab.error != error:
                self._show_page()
        if isinstance(answer, Download):
            self.send({"download": answer.name}, [answer.text.encode()])

    def _show_all(self) -> None:
        with self._lab_lock, self.hold_sync():
            # A user's model may fail in the first two calls, and the page must show that error.
            self._show_picture()
            self._show_readouts()
            self._show_page()

    def _show_page(self) -> None:
        """Send the page's HTML, apart from the readouts, and the query string for the address bar.

        "seen" is the token (an ID) of the last message that was handled. It tells the browser
        whether this HTML already reflects the visitor's latest input.
        """
        with self._lab_lock:
            self.page = {
                "html": page_html(self._lab),
                "seen": self._last_token,
                "link": self._lab.link(),
            }

    def _show_readouts(self) -> None:
        self.readouts = readouts_html(self._lab) if self._lab.tab == "Lattice" else ""

    def _show_picture(self) -> None:
        """Send the data for the board, and the network's drawing if that has changed."""
        if self._lab.tab == "Lattice":
            # The serial number makes every picture differ from the last, so that it is always sent.
            # During play, the browser asks for each picture with a "tick" message. "ticked" marks a
            # picture as the reply to such a message.
            marks = {"serial": next(self._serials), "ticked": self._is_ticking}
            drawing = network_drawing(self._lab)
            if drawing.get("key") != self.drawing.get("key"):
                self.drawing = drawing
            self.picture = board_picture(self._lab) | marks
        else:
            self.picture = {}
