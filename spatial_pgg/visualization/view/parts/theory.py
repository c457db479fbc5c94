"""The Theory tab: r* over the plane of the weights, and along its diagonal."""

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
from ....theory.weak_selection import critical_r, optimal_w, r_star_at
from .svg import BLUE, INK, RED, Chart, padded

_W = np.linspace(0, 1, 101)
_BANDS = colormaps["viridis"].resampled(16)
SHADES = [to_hex(_BANDS(band)) for band in range(_BANDS.N)]


@lru_cache(maxsize=16)
def _heat_map(size: int, neighborhood: str) -> tuple[str, float, float]:
    w = np.linspace(0, 1, 301)
    r_star = critical_r(size=size, neighborhood=neighborhood, w_l=w[::-1, None], w_r=w)
    low, high = r_star.min(), r_star.max()
    png = io.BytesIO()
    Image.fromarray(_BANDS((r_star - low) / (high - low), bytes=True)).save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode(), low, high


def plane_chart(point: Parameters) -> tuple[Markup, float, float]:
    """With the least and the greatest r* on it."""
    png, low, high = _heat_map(point.size, point.neighborhood)
    chart = Chart((0, 1), (0, 1))
    chart.image(png)
    chart.line([(0, 0), (1, 1)], "#fff", 1.5, "3 4")
    chart.dot(point.w_r, point.w_l, RED, 7)
    return chart.svg("self-confidence w_R", "organiser's share w_L"), low, high


def diagonal_chart(point: Parameters) -> Markup:
    lattice: dict[str, Any] = {"size": point.size, "neighborhood": point.neighborhood}
    r_star, best = critical_r(**lattice, w_l=_W, w_r=_W), optimal_w(**lattice)
    low, high = padded(r_star, 0.12)
    chart = Chart((0, 1), (low, high))
    if low < point.r < high:
        chart.level(point.r)
        chart.text(1, point.r, f"your r = {point.r:g}", "end", 0, -5)
    chart.line(zip(_W, r_star, strict=True), BLUE, 2.5)
    chart.upright(best, f"w₀ = {best:.3f}")
    chart.dot(best, critical_r(**lattice, w_l=best, w_r=best), INK)
    if point.w_l == point.w_r:
        chart.dot(point.w_l, r_star_at(point), RED, 7)
    return chart.svg("common weight w", "r*")
