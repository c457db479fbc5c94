"""The starts: at random, one cooperator, a cluster, or a given pattern."""

import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters
from ..values.pattern import Pattern
from .lattice import site_count


def start_chances(point: Parameters) -> NDArray[np.float64]:
    """Each site's chance of starting as a cooperator, independently of the others."""
    size, initial = point.size, point.initial
    if isinstance(initial, Pattern):
        return np.frombuffer(initial.cells, np.uint8).reshape(size, size).astype(np.float64)
    if initial in ("single", "cluster"):
        side = _block_side(point)
        first = (size - side + 1) // 2
        chances = np.zeros((size, size))
        chances[first : first + side, first : first + side] = 1
        return chances
    return np.full((size, size), initial_share(point))


def draw_start(point: Parameters, rng: np.random.Generator) -> NDArray[np.uint8]:
    return (rng.random((point.size, point.size)) < start_chances(point)).astype(np.uint8)


def initial_share(point: Parameters) -> float:
    """The expected share of cooperators at the start, which is ρ without selection."""
    initial = point.initial
    if isinstance(initial, Pattern):
        return initial.cells.count(1) / site_count(point)
    if initial in ("single", "cluster"):
        return _block_side(point) ** 2 / site_count(point)
    return 0.5 if initial == "random" else float(initial)


def is_neutral(point: Parameters) -> bool:
    """Whether selection has no way to act, so that ρ is exactly the initial share."""
    return point.delta == 0 or point.w_r == 1 or initial_share(point) in (0, 1)


def _block_side(point: Parameters) -> int:
    return 1 if point.initial == "single" else max(2, point.size // 3)
