"""Write a name inside each region of a phase diagram, where there is room for it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy import ndimage

from ..experiments.statistics.survivors import SEPARATOR, TIE

_MARGIN = 2  # the least number of pixels between a label and the edge of its region


def label_regions(
    axes: Axes, cells: NDArray[Any], x_edges: Any, y_edges: Any, colors: dict[str, Any]
) -> None:
    """Label each connected region of `cells`, a grid of the names that `colors` lists.

    The figure must have its final layout, since the labels are fitted in pixels.
    """
    box = axes.bbox
    # These arrays hold the data coordinates of each column and row of pixels.
    to_data = axes.transData.inverted().transform
    xs = to_data([(x, box.y0) for x in np.arange(box.x0 + 0.5, box.x1)])[:, 0]
    ys = to_data([(box.x0, y) for y in np.arange(box.y0 + 0.5, box.y1)])[:, 1]
    cell_of_pixel = np.ix_(np.digitize(ys, y_edges[1:-1]), np.digitize(xs, x_edges[1:-1]))
    for name, color in colors.items():
        regions, _ = ndimage.label((cells == name)[cell_of_pixel])
        for number, (rows, columns) in enumerate(ndimage.find_objects(regions), 1):
            _label(axes, name, color, regions[rows, columns] == number, xs[columns], ys[rows])


def _label(axes: Axes, name: str, color: Any, inside: NDArray[np.bool_], xs: Any, ys: Any) -> None:
    """Write the name in its first form that fits in the pixels marked `inside`, if any does."""
    # The backing fades any hatching behind the text, but must not hide it.
    backing = {"facecolor": color, "alpha": 0.75, "linewidth": 0, "pad": 1}
    label = axes.text(0, 0, name, ha="center", va="center", bbox=backing, in_layout=False)
    for form in _forms(name):
        label.set(x=xs[0], y=ys[0], **form)
        extent = label.get_window_extent()
        size = [round(length) + 2 * _MARGIN for length in (extent.height, extent.width)]
        fits = ndimage.minimum_filter(inside, size, mode="constant")
        if fits.any():
            row, column = _middle(fits)
            label.set_position((xs[column], ys[row]))
            return
    label.remove()


def _forms(name: str) -> Iterator[dict[str, Any]]:
    """Yield the ways to write a name, best first."""
    stacked = name.replace(SEPARATOR, f"\n{SEPARATOR}").replace(TIE, f"\n{TIE}")
    for size in (13, 10, 8):
        yield {"text": name, "fontsize": size, "rotation": 0}
    yield {"text": name, "rotation": 90}
    yield {"text": stacked, "rotation": 0}
    yield {"text": stacked, "rotation": 90}


def _middle(area: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the pixel nearest to an area's centre, among those that lie deep inside it."""
    depth = ndimage.distance_transform_edt(np.pad(area, 1))[1:-1, 1:-1]
    deep = np.argwhere(depth >= 0.8 * depth.max())
    return deep[np.linalg.norm(deep - ndimage.center_of_mass(area), axis=1).argmin()]
