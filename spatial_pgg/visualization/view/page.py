"""The page as a Solara component."""

from collections.abc import Callable
from typing import Any

import solara
import solara.checks
import solara.server.settings

from .state.lab import Lab
from .state.rules import ModelSource
from .widget import LabWidget

# In a notebook, Solara's first display would call on its makers' site, from browser and kernel.
solara.checks.should_perform_jupyter_check = lambda: False
solara.server.settings.telemetry.mixpanel_enable = False


@solara.component
def Page(model: Any = None) -> None:
    """The view, for a notebook cell or a Solara app. `model` is a subclass, or its file's path."""
    lab = solara.use_memo(lambda: Lab("", None if model is None else ModelSource(model)), [model])
    LabPage(lab, owns_page=False)


@solara.component
def LabPage(lab: Lab, owns_page: bool) -> None:
    """`owns_page` lets it use the address bar, the keyboard and the window's height."""
    element = LabWidget.element(owns_page=owns_page)

    def connect() -> Callable[[], None]:
        widget: Any = solara.get_widget(element)
        return widget.follow(lab)

    solara.use_effect(connect, [lab])
    solara.Div([element], style={"width": "100%"})
