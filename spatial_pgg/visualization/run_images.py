"""Draw a single run as a figure or as an animated GIF, for `pgg run`."""

from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageDraw, ImageFont

from ..experiments.frames import Frame, nodes_to_draw
from ..experiments.single_run import SingleRun
from ..files.output import atomic_write
from .board_images import CHANGED_LINKS_NOTE, board_painter, enlarged
from .coloring import SHADES, Coloring, coloring_for, legend_entries
from .labels import COOPERATOR_COLOR, describe, kind_colors, typeset, wrap_title
from .saving import new_figure

# These sizes are in pixels.
GIF_SIDE = 400
CAPTION_HEIGHT = 24
LEGEND_LINE_HEIGHT = 18


def run_figure(run: SingleRun) -> Figure:
    """Return a figure of the run's first, middle and last state, above its time series."""
    # Colouring by anything but strategy needs more height for the legend.
    figure = new_figure(9, 5.8 if run.color_by == "strategy" else 6.4)
    mosaic: Any = [["first", "middle", "last"], ["series", "series", "series"]]
    panels = figure.subplot_mosaic(mosaic, height_ratios=[3, 2])
    frames = run.frames()
    network = run.point.network
    chosen = {"first": frames[0], "middle": frames[len(frames) // 2], "last": frames[-1]}
    coloring = coloring_for(
        run.color_by, [frame.values for frame in chosen.values()], kinds=run.point.kinds
    )
    paint = board_painter(run.point, coloring)
    for name, frame in chosen.items():
        has_lines = bool(network or frame.links)
        panels[name].imshow(paint(frame), interpolation=None if has_lines else "nearest")
        panels[name].set(title=f"step {frame.step:,}", xticks=[], yticks=[], frame_on=not network)
    if network and (drawn := len(nodes_to_draw(network))) < network.sites:
        panels["middle"].set_xlabel(
            f"the {drawn:,} of {network.sites:,} nodes nearest to the first node"
        )
    if not network and any(frame.links for frame in chosen.values()):
        panels["middle"].set_xlabel(CHANGED_LINKS_NOTE)
    _draw_series(panels["series"], run)
    _add_legend(figure, [panels[name] for name in chosen], coloring, _legend_columns(run))
    unread = run.model.unread_settings if run.model else ()
    title = describe(run.values, (name for name in run.values if name not in unread))
    if run.model and run.point.kinds:
        title = wrap_title(f"{run.model.cls.__name__}: {title}", figure.get_figwidth())
    figure.suptitle(typeset(title), fontsize=11, wrap=True)
    return figure


def _draw_series(axes: Axes, run: SingleRun) -> None:
    """Draw the share of cooperators against time, or in a game the share of each kind."""
    marker = "o" if run.steps == 0 else ""
    kinds = run.point.kinds
    if kinds:
        for name, color in kind_colors(kinds).items():
            axes.plot(run.shares_of(name), color=color, marker=marker, label=name)
        if run.color_by != "strategy":  # Otherwise the pictures' legend has the same colours.
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)
    else:
        axes.plot(run.shares, color=COOPERATOR_COLOR, marker=marker)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    quantity = "share of players" if kinds else "share of cooperators"
    axes.set(xlabel="step", ylabel=quantity, ylim=(-0.02, 1.02))


def _legend_columns(run: SingleRun) -> int:
    """Return how many entries fit in a row of the legend. A game's kinds may have long names."""
    kinds = run.point.kinds
    return 3 if kinds and len("".join(kinds.names)) > 24 else 6


def _add_legend(figure: Figure, pictures: list[Any], coloring: Coloring, columns: int) -> None:
    """Add a colour bar if the colouring has a scale, and a legend if it has single colours."""
    title = coloring.title.replace("$", r"\$")
    if coloring.scale:
        shades = ScalarMappable(Normalize(*coloring.scale), ListedColormap(SHADES))
        figure.colorbar(shades, ax=pictures, label=title, shrink=0.8, pad=0.02)
    if coloring.swatches:
        colors, labels = zip(*coloring.swatches, strict=True)
        figure.legend(
            [Patch(facecolor=color, edgecolor="#777777", linewidth=0.5) for color in colors],
            [label.replace("$", r"\$") for label in labels],
            title=title or None,
            loc="outside lower center",
            ncols=min(len(labels), columns),
            frameon=False,
        )


def save_gif(run: SingleRun, path: Path) -> None:
    frames = run.frames()
    coloring = coloring_for(run.color_by, [frame.values for frame in frames], kinds=run.point.kinds)
    paint = board_painter(run.point, coloring)
    if run.point.network:
        images = [paint(frame).reduce(2) for frame in frames]
    else:
        side = enlarged(paint(frames[0]._replace(links=None)), GIF_SIDE).width
        smooth, sharp = Image.Resampling.BOX, Image.Resampling.NEAREST
        images = [paint(x).resize((side, side), smooth if x.links else sharp) for x in frames]
    needs_legend = run.point.kinds or run.color_by != "strategy"
    legend = _legend_strip(coloring, images[0].width) if needs_legend else None
    images = [_add_caption(image, x, legend) for image, x in zip(images, frames, strict=True)]
    milliseconds = [80] * (len(images) - 1) + [1500]  # The animation pauses on its last frame.
    with atomic_write(path) as draft:
        images[0].save(
            draft, save_all=True, append_images=images[1:], duration=milliseconds, loop=0
        )


def _add_caption(image: Image.Image, frame: Frame, legend: Image.Image | None) -> Image.Image:
    """Return the image with the step number below it, and the legend (if any) below that."""
    height = image.height + CAPTION_HEIGHT
    whole = Image.new("RGB", (image.width, height + (legend.height if legend else 0)), "white")
    whole.paste(image)
    place = (6, image.height + 3)
    size = CAPTION_HEIGHT - 8
    ImageDraw.Draw(whole).text(place, f"step {frame.step:,}", fill="black", font_size=size)
    if legend:
        whole.paste(legend, (0, height))
    return whole


def _legend_strip(coloring: Coloring, width: int) -> Image.Image:
    """Return the legend of an animation, in as many lines as it needs."""
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), LEGEND_LINE_HEIGHT - 5)
    entries = legend_entries(coloring)
    strip = Image.new("RGB", (width, LEGEND_LINE_HEIGHT * len(entries) + 4), "white")
    pen = ImageDraw.Draw(strip)
    x, y = 6, 0
    for colors, text in entries:
        stripes = colors * 12 if len(colors) == 1 else colors
        length = len(stripes) + 4 + round(font.getlength(text))
        if x + length > width and x > 6:
            x, y = 6, y + LEGEND_LINE_HEIGHT
        for offset, color in enumerate(stripes):
            pen.line([x + offset, y + 2, x + offset, y + 13], fill=color)
        pen.text((x + len(stripes) + 4, y), text, fill="black", font=font)
        x += length + 8
    return strip.crop((0, 0, width, y + LEGEND_LINE_HEIGHT + 4))
