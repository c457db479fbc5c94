"""`Page`, the public Solara component that shows the web page in a notebook or another app."""

from collections.abc import Callable
from typing import Any

import solara
import solara.checks
import solara.server.settings

from ...files.networks import as_network
from .state.lab import Lab
from .state.model_source import ModelSource
from .state.scene import PAGE_CAPACITY
from .widget import LabWidget

# These two settings stop the browser and the kernel from contacting Solara's website when a
# notebook first shows a Solara component.
solara.checks.should_perform_jupyter_check = lambda: False
solara.server.settings.telemetry.mixpanel_enable = False


@solara.component
def Page(model: Any = None, network: Any = None) -> None:
    """Show the interactive page in a notebook cell or in your own Solara app.

    This is the page that `pgg view` serves, with the lattice, its controls and the lessons.

    Args:
        model: Your subclass of `PublicGoodsModel`, or the path of a file that defines one. Default:
            the built-in model.
        network: A NetworkX graph, the path of a network file, or a name such as 'karate', with up
            to 1,000 nodes. The page starts with this network. Default: the lattice.

    Returns:
        A Solara element. A notebook shows it when it is the last line of a cell.

    Example:
        >>> element = Page(network="karate")
    """

    def new_lab() -> Lab:
        source = None if model is None else ModelSource(model)
        return Lab("", source, as_network(network, PAGE_CAPACITY))

    LabPage(solara.use_memo(new_lab, [model, network]), owns_page=False)


@solara.component
def LabPage(lab: Lab, owns_page: bool) -> None:
    """Show a lab, which is one visitor's settings and run, in a widget.

    If `owns_page` is true, the widget has the browser window to itself. It then writes the
    settings into the address bar, takes all key presses, and fills the window's height.
    """
    element = LabWidget.element(owns_page=owns_page)

    def connect() -> Callable[[], None]:
        widget: Any = solara.get_widget(element)
        return widget.attach(lab)

    solara.use_effect(connect, [lab])
    solara.Div([element], style={"width": "100%"})
