"""`Page`, the public Solara component that shows the web page in a notebook or another app."""

from collections.abc import Callable
from typing import Any

import solara

from ...files.networks import as_network
from .offline import keep_solara_offline
from .panels import Panels, checked_components
from .state.lab import Lab
from .state.model_source import ModelSource
from .state.scene import PAGE_CAPACITY
from .widget import LabWidget

keep_solara_offline()


@solara.component
def Page(model: Any = None, network: Any = None, components: Any = ()) -> None:
    """Show the interactive page in a notebook cell or in your own Solara app.

    This is the page that `pgg view` serves, with the lattice, its controls and the lessons.

    Args:
        model: Your game or subclass of `PublicGoodsModel`, or the path of a file that defines one.
            Default: the built-in model.
        network: A NetworkX graph, the path of a network file, or a name such as 'karate', with up
            to 1,000 nodes. The page starts with this network. Default: the lattice.
        components: A list of your own panels, as for Mesa's `SolaraViz`. Each is a Solara component
            that takes the model, and is rendered again as the model steps. It gets a copy of the
            model, so it cannot change the run. Default: ().

    Returns:
        A Solara element. A notebook shows it when it is the last line of a cell.

    Example:
        >>> import solara
        >>> def Cooperators(model):
        ...     return solara.Text(f"step {model.steps}: {model.cooperation:.0%} cooperate")
        >>> element = Page(network="karate", components=[Cooperators])
    """

    def new_lab() -> Lab:
        source = None if model is None else ModelSource(model)
        return Lab("", source, as_network(network, PAGE_CAPACITY))

    lab = solara.use_memo(new_lab, [model, network])
    if panels := checked_components(components):
        # The panels stand beside the page where there is room, and otherwise below it.
        with solara.Div(style="display: flex; flex-wrap: wrap; gap: 8px; width: 100%"):
            solara.Div([LabPage(lab, owns_page=False)], style="flex: 1000 1 680px; min-width: 0")
            solara.Div([Panels(lab, panels)], style="flex: 1 1 300px; min-width: 0")
    else:
        LabPage(lab, owns_page=False)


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
