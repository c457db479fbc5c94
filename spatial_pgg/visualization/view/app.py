"""What Solara's server loads. Each visitor gets a Lab of their own, set up from their link."""

import solara

from ...population.network import Network
from .page import LabPage
from .state.lab import Lab
from .state.model_source import ModelSource

source: ModelSource | None = None  # set by `pgg view --model`
network: Network | None = None  # and by `--network`


@solara.component
def Page() -> None:
    link = solara.use_router().search or ""
    solara.Title("Spatial public goods game")
    LabPage(solara.use_memo(lambda: Lab(link, source, network), []), owns_page=True)


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """In place of Solara's own, which adds a bar and margins."""
    solara.Div(children)
