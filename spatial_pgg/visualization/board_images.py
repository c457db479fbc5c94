"""Draws the players at one step of a run (a `Frame`) as an image of the lattice or the network.

A *link* joins two neighbours. A user's rule may add or cut links during the run.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw

from ..experiments.frames import Frame, nodes_to_draw
from ..parameters import Parameters
from ..population.lattice import Lattice
from ..population.network import Network
from .coloring import Coloring
from .network_layout import edges_to_draw, layout_of

# This size is in pixels. A picture with links is drawn larger than it is shown, to look smooth.
LARGE_SIDE = 900
CHANGED_LINKS_NOTE = "a line is an added link, and × a cut one"


def board_painter(point: Parameters, coloring: Coloring) -> Callable[[Frame], Image.Image]:
    """Return a function that draws a frame. A lattice gets one pixel for each site.

    If a rule has changed the lattice's links, the image is enlarged so that they can be drawn.
    """
    if point.network:
        return _network_painter(point.network, coloring)
    palette = [part for color in coloring.palette for part in ImageColor.getrgb(color)]

    def paint(frame: Frame) -> Image.Image:
        image = Image.fromarray(coloring.cells_of(frame.values))
        image.putpalette(palette)
        if frame.links is None:
            return image.convert("RGB")
        image = enlarged(image.convert("RGB"), LARGE_SIDE)
        _draw_changed_links(image, Lattice.of(point), frame.links)
        return image

    return paint


def enlarged(image: Image.Image, most: int) -> Image.Image:
    """Return a square image enlarged by the largest whole factor that fits in `most` pixels."""
    side = image.width * max(1, most // image.width)
    return image.resize((side, side), Image.Resampling.NEAREST)


def changed_links(lattice: Lattice, links: Network) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return where to mark the added and the cut links, by comparing `links` with the lattice.

    Each added link is a row (x0, y0, x1, y1) with the centres of its two sites. Each cut link is a
    row (x, y) with the place where its sites touch. Coordinates run from 0 to 1 across the picture.
    """
    changes = (links.adjacency.astype(int) - lattice.adjacency.astype(int)).tocoo()
    ends = np.stack([changes.row, changes.col], axis=1)
    centres = np.stack([ends % lattice.size, ends // lattice.size], axis=2) + 0.5
    added = centres[(changes.data > 0) & (changes.row < changes.col)].reshape(-1, 4)
    # A cut link across the periodic edge is marked on both sides of the picture.
    cut = centres[changes.data < 0]
    towards_other = (cut[:, 1] - cut[:, 0] + 1) % lattice.size - 1
    return added / lattice.size, np.unique(cut[:, 0] + towards_other / 2, axis=0) / lattice.size


def _draw_changed_links(image: Image.Image, lattice: Lattice, links: Network) -> None:
    """Draw the added and the cut links in black with a white edge, to show on any colour."""
    added, cut = (places * image.width for places in changed_links(lattice, links))
    cell = image.width / lattice.size
    arm, width = cell / 6, max(1, round(min(cell / 16, 4)))
    lines = added.tolist()
    for x, y in cut.tolist():
        lines += [[x - arm, y - arm, x + arm, y + arm], [x - arm, y + arm, x + arm, y - arm]]
    pen = ImageDraw.Draw(image)
    for color, thickness in (("white", 2 * width + 2), ("black", width)):
        for ends in lines:
            pen.line(ends, fill=color, width=thickness)


def _network_painter(whole: Network, coloring: Coloring) -> Callable[[Frame], Image.Image]:
    """Return a function that draws a frame. The nodes keep their places when links change."""
    drawn = nodes_to_draw(whole)
    network = whole if len(drawn) == whole.sites else whole.subnetwork(drawn, "part")
    places, radii, _ = layout_of(network)
    boxes = (np.hstack([places - radii[:, None], places + radii[:, None]]) * LARGE_SIDE).tolist()
    # Without an outline, the palest colours would be invisible.
    outline = "#777777" if coloring.title or len(coloring.palette) > 2 else None

    @lru_cache(maxsize=1)
    def background(links: Network) -> Image.Image:
        """Return an image of the edges alone."""
        edges, _ = edges_to_draw(network, links)
        image = Image.new("RGB", (LARGE_SIDE, LARGE_SIDE), "white")
        color, width = ("#c4c4c4", 1) if len(edges) > 500 else ("#999999", 3)
        pen = ImageDraw.Draw(image)
        for ends in (places[edges] * LARGE_SIDE).reshape(-1, 4).tolist():
            pen.line(ends, fill=color, width=width)
        return image

    def paint(frame: Frame) -> Image.Image:
        image = background(frame.links or network).copy()
        pen = ImageDraw.Draw(image)
        for box, cell in zip(boxes, coloring.cells_of(frame.values), strict=True):
            pen.ellipse(box, fill=coloring.palette[cell], outline=outline)
        return image

    return paint
