"""Draw a single run as a figure or as an animated GIF, for `pgg run`."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image, ImageColor, ImageDraw

from ..experiments.single_run import Frame, SingleRun
from ..files.output import atomic_write
from ..population.network import Network
from .labels import COOPERATOR_COLOR, DEFECTOR_COLOR, describe, typeset
from .network_layout import edges_to_draw, layout_of
from .saving import new_figure

# These sizes are in pixels.
GIF_SIDE = 400
CAPTION_HEIGHT = 24
NETWORK_SIDE = 900  # A network is drawn larger than it is shown, so that it looks smooth.


def run_figure(run: SingleRun) -> Figure:
    """Return a figure of the run's first, middle and last state, above its time series."""
    figure = new_figure(9, 5.8)
    mosaic: Any = [["first", "middle", "last"], ["series", "series", "series"]]
    panels = figure.subplot_mosaic(mosaic, height_ratios=[3, 2])
    frames = run.frames()
    network = run.point.network
    chosen = {"first": frames[0], "middle": frames[len(frames) // 2], "last": frames[-1]}
    paint = _network_painter(run) if network else None
    for name, frame in chosen.items():
        if paint:
            panels[name].imshow(paint(frame))
            panels[name].set_frame_on(False)
        else:
            colors = ListedColormap([DEFECTOR_COLOR, COOPERATOR_COLOR])
            panels[name].imshow(
                frame.strategies, cmap=colors, vmin=0, vmax=1, interpolation="nearest"
            )
        panels[name].set(title=f"step {frame.step:,}", xticks=[], yticks=[])
    if network and len(run.drawn) < network.sites:
        panels["middle"].set_xlabel(
            f"the {len(run.drawn):,} of {network.sites:,} nodes nearest to the first node"
        )
    if not network and run.stepper.links:
        panels["middle"].set_xlabel("links that your rule has changed are not drawn")
    panels["series"].plot(run.shares, color=COOPERATOR_COLOR, marker="o" if run.steps == 0 else "")
    panels["series"].xaxis.set_major_locator(MaxNLocator(integer=True))
    panels["series"].set(xlabel="step", ylabel="share of cooperators", ylim=(-0.02, 1.02))
    key = [
        Patch(color=COOPERATOR_COLOR, label="cooperator"),
        Patch(color=DEFECTOR_COLOR, label="defector"),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(typeset(describe(run.values, run.values)), fontsize=11, wrap=True)
    return figure


def save_gif(run: SingleRun, path: Path) -> None:
    frames = run.frames()
    if run.point.network:
        images = [image.reduce(2) for image in map(_network_painter(run), frames)]
    else:
        images = list(map(_lattice_image, frames))
    images = [_add_caption(image, frame) for image, frame in zip(images, frames, strict=True)]
    milliseconds = [80] * (len(images) - 1) + [1500]  # The animation pauses on its last frame.
    with atomic_write(path) as draft:
        images[0].save(
            draft, save_all=True, append_images=images[1:], duration=milliseconds, loop=0
        )


def _add_caption(image: Image.Image, frame: Frame) -> Image.Image:
    """Return the image with its step written in a strip below it."""
    whole = Image.new("RGB", (image.width, image.height + CAPTION_HEIGHT), "white")
    whole.paste(image)
    place = (6, image.height + 3)
    size = CAPTION_HEIGHT - 8
    ImageDraw.Draw(whole).text(place, f"step {frame.step:,}", fill="black", font_size=size)
    return whole


def _lattice_image(frame: Frame) -> Image.Image:
    """Return the lattice as an image, enlarged by the largest whole factor that fits `GIF_SIDE`."""
    image = Image.fromarray(frame.strategies)
    image.putpalette([*ImageColor.getrgb(DEFECTOR_COLOR), *ImageColor.getrgb(COOPERATOR_COLOR)])
    side = image.width * max(1, GIF_SIDE // image.width)
    return image.resize((side, side), Image.Resampling.NEAREST)


def _network_painter(run: SingleRun) -> Callable[[Frame], Image.Image]:
    """Return a function that draws a frame. The nodes keep their places when links change."""
    whole = run.point.network
    assert whole
    network = whole if len(run.drawn) == whole.sites else whole.subnetwork(run.drawn, "part")
    places, radii, _ = layout_of(network)
    boxes = (np.hstack([places - radii[:, None], places + radii[:, None]]) * NETWORK_SIDE).tolist()

    @lru_cache(maxsize=1)
    def background(links: Network) -> Image.Image:
        """Return an image of the edges alone."""
        edges, _ = edges_to_draw(network, links)
        image = Image.new("RGB", (NETWORK_SIDE, NETWORK_SIDE), "white")
        color, width = ("#c4c4c4", 1) if len(edges) > 500 else ("#999999", 3)
        pen = ImageDraw.Draw(image)
        for ends in (places[edges] * NETWORK_SIDE).reshape(-1, 4).tolist():
            pen.line(ends, fill=color, width=width)
        return image

    def paint(frame: Frame) -> Image.Image:
        image = background(frame.links or network).copy()
        pen = ImageDraw.Draw(image)
        for box, strategy in zip(boxes, frame.strategies, strict=True):
            pen.ellipse(box, fill=COOPERATOR_COLOR if strategy else DEFECTOR_COLOR)
        return image

    return paint
