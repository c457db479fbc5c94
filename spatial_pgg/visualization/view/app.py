"""The Solara app that `pgg view` serves. Solara finds `Page` and `Layout` here by name."""

import solara

from ...population.network import Network
from .page import LabPage
from .state.lab import Lab
from .state.model_source import ModelSource

source: ModelSource | None = None  # set by `pgg view --model`
network: Network | None = None  # set by `pgg view --network`


@solara.component
def Page() -> None:
    """Show the page for one visitor, with the settings in the query string of their address."""
    link = solara.use_router().search or ""
    solara.Title("Spatial public goods game")
    LabPage(solara.use_memo(lambda: Lab(link, source, network), []), owns_page=True)


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """Replace Solara's default layout, which would add a title bar and margins."""
    solara.Div(children)
