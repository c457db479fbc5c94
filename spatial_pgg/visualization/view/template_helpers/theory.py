"""The Theory tab's charts: r* over the weights w_L and w_R, and along the diagonal w_L = w_R."""

import base64
import io
from functools import lru_cache
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.colors import to_hex
from PIL import Image

from ....parameters import Parameters
from ....theory.weak_selection import Theory, r_star_at
from .svg import BLUE, INK, RED, Chart, padded_limits

_W = np.linspace(0, 1, 101)
_BANDS = colormaps["viridis"].resampled(16).with_extremes(bad="#bbb")
SHADES = [to_hex(_BANDS(band)) for band in range(_BANDS.N)]
# On a network r* can be infinite, so the charts show it only up to this multiple of its minimum.
MAX_R_STAR_RATIO = 5


def has_map(point: Parameters) -> bool:
    """Return whether r* depends on the weights, so that a heat map is worth showing."""
    return _varies(Theory.of(point).r_star(_W[::10, None], _W[::10]))


def has_diagonal(point: Parameters) -> bool:
    """Return whether r* varies along the diagonal, so that its chart is worth showing."""
    return _varies(Theory.of(point).r_star(_W, _W))


def _varies(r_star: Any) -> bool:
    return bool(r_star.max() > r_star.min() * (1 + 1e-6))


@lru_cache(maxsize=16)
def _heat_map(theory: Theory) -> tuple[str, float, float, float]:
    """Return the heat map as a Base64 PNG, the two ends of its colour scale, and the largest r*."""
    w = np.linspace(0, 1, 301)
    r_star = theory.r_star(w[::-1, None], w)
    low, high = r_star.min(), min(r_star.max(), MAX_R_STAR_RATIO * r_star.min())
    shades = np.where(np.isinf(r_star), np.nan, (r_star - low) / max(high - low, 1e-6))
    png = io.BytesIO()
    Image.fromarray(_BANDS(shades, bytes=True)).save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode(), low, high, r_star.max()


def plane_chart(point: Parameters) -> tuple[Markup, float, float, float]:
    """Return the heat map of r*, the two ends of its colour scale, and the largest r*."""
    png, low, high, greatest = _heat_map(Theory.of(point))
    chart = Chart((0, 1), (0, 1))
    chart.image(png)
    chart.line([(0, 0), (1, 1)], "#fff", 1.5, "3 4")
    if point.w_l is not None:
        chart.dot(point.w_r, point.w_l, RED, 7)
    elif point.network.is_regular:
        chart.dot(point.w_r, 1 / point.network.group_size, RED, 7)
    return chart.svg("self-confidence w_R", "organiser's share w_L"), low, high, greatest


def diagonal_chart(point: Parameters) -> Markup:
    """Return the chart of r* against the common weight w, with its minimum at w₀ marked."""
    theory = Theory.of(point)
    best = theory.best_weight()
    least = theory.r_star(best, best)
    r_star = theory.r_star(_W, _W)
    is_shown = r_star <= MAX_R_STAR_RATIO * least
    low, high = padded_limits([least, *r_star[is_shown]], 0.12)
    chart = Chart((0, 1), (low, high))
    if low < point.r < high:
        chart.horizontal_line(point.r)
        chart.text(1, point.r, f"your r = {point.r:g}", "end", 0, -5)
    chart.line(zip(_W[is_shown], r_star[is_shown], strict=True), BLUE, 2.5)
    chart.vertical_line(best, f"w₀ = {best:.3f}")
    chart.dot(best, least, INK)
    if point.w_l == point.w_r and r_star_at(point) < high:
        chart.dot(point.w_l, r_star_at(point), RED, 7)
    return chart.svg("common weight w", "r*")
