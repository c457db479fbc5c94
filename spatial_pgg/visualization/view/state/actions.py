"""The `action` decorator, which handles errors and redraws the page after a visitor's action."""

import functools
from collections.abc import Callable
from typing import Any

from ....errors import InputError


def action(method: Callable[..., None]) -> Callable[..., None]:
    """Decorate a function that changes its first argument, a `Lab` (one visitor's state).

    `lab.note`, the message to the visitor, is cleared first. An InputError becomes the new note,
    and an error in a user's model is shown on the page. Afterwards the lab signals that the page
    must be redrawn.
    """

    @functools.wraps(method)
    def act(lab: Any, /, *arguments: Any, **keywords: Any) -> None:
        lab.note = ""
        lab.disconnected_upload = None
        with lab.catching_model_errors():
            try:
                method(lab, *arguments, **keywords)
            except InputError as error:
                if hasattr(error, "users_line"):  # The error came from a user's model.
                    raise
                lab.note = f"Not changed: {error}."
            lab.playing = lab.playing and lab.run.can_change
        lab.changed.send()

    return act
