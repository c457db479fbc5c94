"""The starts: at random, one cooperator, a cluster, or a given pattern."""

import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters
from ..values.pattern import Pattern
from . import population_of, site_count


def given_start(point: Parameters) -> NDArray[np.uint8] | None:
    """None where the start is drawn."""
    if isinstance(point.initial, Pattern):
        return np.frombuffer(point.initial.cells, np.uint8).reshape(population_of(point).shape)
    if point.initial not in ("single", "cluster") or has_drawn_founder(point):
        return None
    side = _cluster_side(point)
    first = (point.size - side + 1) // 2
    strategies = np.zeros((point.size, point.size), np.uint8)
    strategies[first : first + side, first : first + side] = 1
    return strategies


def has_drawn_founder(point: Parameters) -> bool:
    """A network has no middle, so its single cooperator stands at a node drawn uniformly."""
    return point.initial == "single" and point.network is not None


def draw_start(point: Parameters, rng: np.random.Generator) -> NDArray[np.uint8]:
    if has_drawn_founder(point):
        strategies = np.zeros(site_count(point), np.uint8)
        strategies[rng.integers(site_count(point))] = 1
        return strategies
    given = given_start(point)
    chances = initial_share(point) if given is None else given
    return (rng.random(population_of(point).shape) < chances).astype(np.uint8)


def total_influence(point: Parameters) -> int:
    """Without selection, a player's chance of founding the final population goes as its degree."""
    return 2 * point.network.edge_count if point.network else site_count(point)


def influence(point: Parameters, strategies: NDArray[np.integer]) -> int:
    """The cooperators' part of that total."""
    if point.network:
        return int(point.network.degrees @ strategies)
    return int(np.count_nonzero(strategies))


def initial_share(point: Parameters) -> float:
    """The cooperators' expected share of influence at the start, which is ρ without selection."""
    initial = point.initial
    if isinstance(initial, Pattern):
        return influence(point, np.frombuffer(initial.cells, np.uint8)) / total_influence(point)
    if initial in ("single", "cluster"):
        return _cluster_side(point) ** 2 / site_count(point)
    return 0.5 if initial == "random" else float(initial)


def neutral_share(point: Parameters) -> float:
    """Where nobody ever copies anybody, influence does not count."""
    if point.w_r == 1 and isinstance(point.initial, Pattern):
        return point.initial.cells.count(1) / site_count(point)
    return initial_share(point)


def is_neutral(point: Parameters) -> bool:
    """Whether selection has no way to act, so that runs which finish give the neutral share."""
    stays_uniform = initial_share(point) in (0, 1) and not point.mutation
    return point.delta == 0 or point.w_r == 1 or stays_uniform


def shifts_without_selection(point: Parameters) -> bool:
    """A pattern on the hubs spreads by copying alone, so only its end is neutral."""
    is_irregular = point.network is not None and not point.network.is_regular
    is_mixed = isinstance(point.initial, Pattern) and 0 < initial_share(point) < 1
    return is_irregular and is_mixed and point.w_r < 1


def _cluster_side(point: Parameters) -> int:
    return 1 if point.initial == "single" else max(2, point.size // 3)
