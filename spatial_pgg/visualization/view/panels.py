"""Shows a user's own Solara components (*panels*) beside the page, and keeps them current."""

from collections.abc import Callable, Iterable
from typing import Any

import solara

from ...custom.failures import explain_error
from ...errors import invalid_value
from ...model import PublicGoodsModel
from .state.lab import Lab
from .state.panel_model import PanelModels

Component = Callable[[PublicGoodsModel], Any]


def checked_components(components: Any) -> list[Component]:
    """Return the components as a list of functions of a model, or raise InputError.

    An item may also be a (component, page number) pair, as Mesa's `make_plot_component` returns.
    """
    allowed = "a list of Solara components or functions that take a model, such as [MyPanel]"
    if isinstance(components, str) or not isinstance(components, Iterable):
        raise invalid_value("components", components, allowed)
    found = [each[0] if isinstance(each, tuple) and each else each for each in components]
    if not all(map(callable, found)):
        raise invalid_value("components", components, allowed)
    return found


@solara.component
def Panels(lab: Lab, components: list[Component]) -> None:
    """Render each component with a model in the state that the visitor's page (`lab`) shows."""
    models = solara.use_memo(lambda: PanelModels(lab), [lab])
    _, set_changes = solara.use_state(0)

    def connect() -> Callable[[], None]:
        def render_again() -> None:
            set_changes(lambda count: count + 1)

        disconnections = [signal.connect(render_again) for signal in (lab.changed, lab.readout_due)]

        def disconnect_all() -> None:
            for disconnect in disconnections:
                disconnect()

        return disconnect_all

    solara.use_effect(connect, [lab])
    model = solara.use_memo(models.current, [lab.run.frame.state, lab.run.point])
    solara.Column([_Panel(component, model) for component in components])


@solara.component
def _Panel(component: Component, model: PublicGoodsModel) -> None:
    """Show one component, or its error. An uncaught error would replace the whole page."""
    error, clear_error = solara.use_exception()
    solara.use_effect(clear_error, [model])  # A new model gives the panel another try.
    if error:
        line = explain_error(error) or f"{type(error).__name__}: {error}"
        solara.Error(children=[solara.Text(f"Your panel failed: {line}")])
    else:
        _Content(component, model)


@solara.component
def _Content(component: Component, model: PublicGoodsModel) -> Any:
    """Call the user's function here, since `_Panel` catches only its children's errors."""
    return component(model)
