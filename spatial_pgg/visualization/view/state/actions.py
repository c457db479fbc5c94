"""What happens around each thing that a visitor does."""

import functools
from collections.abc import Callable
from typing import Any

from ....errors import InputError


def action(method: Callable[..., None]) -> Callable[..., None]:
    """Afterwards the page is redrawn; a refusal becomes a note on it."""

    @functools.wraps(method)
    def act(lab: Any, /, *arguments: Any, **keywords: Any) -> None:
        lab.note = ""
        lab.disconnected_upload = None
        with lab.catching_model_errors():
            try:
                method(lab, *arguments, **keywords)
            except InputError as error:
                if hasattr(error, "users_line"):
                    raise
                lab.note = f"Not changed: {error}."
            lab.playing = lab.playing and lab.run.can_change
        lab.changed.send()

    return act
