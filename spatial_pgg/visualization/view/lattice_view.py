"""`LatticeView`, the picture of a model's players on its own, for a user's Solara app."""

import base64
import io

import solara
from markupsafe import Markup

from ...engines.agents.player_values import player_values
from ...engines.agents.stepper import codes_of
from ...errors import InputError, invalid_value
from ...experiments.frames import Frame, frame_of
from ...model import PublicGoodsModel
from ...parameters import Parameters
from ..board_images import board_painter
from ..coloring import coloring_for, legend_entries
from .offline import keep_solara_offline

keep_solara_offline()

# At this width, the picture and two lines of legend fit into a cell of SolaraViz's grid.
_PICTURE = Markup(
    '<figure class="pgg-lattice-view" style="margin: 0; width: 100%; max-width: 340px">'
    '<img src="data:image/png;base64,{png}" alt="{description}"'
    ' style="display: block; width: 100%; image-rendering: {rendering}">'
    '<figcaption style="font-size: 13px">{legend}</figcaption></figure>'
)
_SWATCH = Markup(
    '<i style="display: inline-block; width: {width}px; height: 11px; margin-right: 3px;'
    ' border: 1px solid #999; background: linear-gradient(90deg, {colors})"></i>'
)
_ENTRY = Markup('<span style="display: inline-block; margin-right: 6px">{}{}</span>')


def LatticeView(model: PublicGoodsModel, color_by: str = "strategy") -> solara.Element:
    """Show a model's lattice or network as a picture with a legend, without any controls.

    Use it in your own Solara app, in a notebook cell, or among the `components` of `Page` or of
    Mesa's `SolaraViz`. The picture is redrawn whenever the calling component is rendered. It never
    changes the model.

    Args:
        model: A `PublicGoodsModel`, or a `solara.Reactive` that holds one.
        color_by: 'strategy', 'payoff', or the name of one of the model's agent reporters. In a
            game, 'strategy' shows each player's kind. Default: 'strategy'.

    Returns:
        A Solara element.

    Raises:
        ValueError: If `color_by` is none of these, or `model` is not a `PublicGoodsModel`.

    Example:
        >>> element = LatticeView(PublicGoodsModel(size=10, rng=1), color_by="payoff")
    """
    # This is a plain function, not a Solara component. Solara skips a component whose arguments are
    # the same objects as before, so the picture would not change when the model steps.
    if isinstance(model, solara.Reactive):
        model = model.value
    if not isinstance(model, PublicGoodsModel):
        raise invalid_value("model", model, "an instance of PublicGoodsModel")
    if color_by == "switched":
        raise InputError("color_by 'switched' needs a run's history, which a model does not keep")
    values = codes_of(model) if color_by == "strategy" else player_values(model, color_by)
    frame = frame_of(model.made_with, model.steps, values, model.grid.links())
    return _Picture(model.made_with, color_by, frame)


@solara.component
def _Picture(point: Parameters, color_by: str, frame: Frame) -> None:
    name_slots: dict[str, int] = solara.use_memo(dict, [color_by])
    coloring = coloring_for(color_by, [frame.values], name_slots, point.kinds)
    shown = "kind" if point.kinds and color_by == "strategy" else color_by
    png = io.BytesIO()
    board_painter(point, coloring)(frame).save(png, "PNG")
    html = _PICTURE.format(
        png=base64.b64encode(png.getvalue()).decode(),
        description=f"The players at step {frame.step:,}, coloured by {shown}",
        rendering="auto" if point.network or frame.links else "pixelated",
        legend=Markup().join(_legend_entry(*entry) for entry in legend_entries(coloring)),
    )
    solara.HTML(unsafe_innerHTML=str(html))


def _legend_entry(colors: list[str], text: str) -> Markup:
    if not colors:
        return _ENTRY.format("", text)
    width = 64 if len(colors) > 1 else 11
    return _ENTRY.format(_SWATCH.format(width=width, colors=", ".join([colors[0], *colors])), text)
