"""The strategies at the start of a run, and the share of cooperators expected without selection.

A start is random, a single cooperator, a cluster, or a given pattern. `point` holds the
parameter values, including the start. In a user's game, a site holds the *code* of its kind in
place of a strategy; see values/kinds.py.

"Without selection" means that payoffs do not affect who is copied. A player's *influence* is
proportional to the chance that its strategy then takes over. It is the player's degree on a
network, and 1 on the lattice.
"""

import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters
from ..values.pattern import Pattern
from . import population_of, site_count


def given_start(point: Parameters) -> NDArray[np.uint8] | None:
    """Return the starting strategies if they are the same in every run, and otherwise None.

    A start given as a share of cooperators counts as random, even if the share is 0 or 1.
    """
    if isinstance(point.initial, Pattern):
        return np.frombuffer(point.initial.cells, np.uint8).reshape(population_of(point).shape)
    if point.initial not in ("single", "cluster") or has_random_single_cooperator(point):
        return None
    side = _cluster_side(point)
    first = (point.size - side + 1) // 2
    strategies = np.zeros((point.size, point.size), np.uint8)
    strategies[first : first + side, first : first + side] = 1
    return strategies


def has_random_single_cooperator(point: Parameters) -> bool:
    """Return whether the start is a single cooperator at a uniformly drawn node.

    On the lattice that cooperator is in the middle, but a network has no middle.
    """
    return point.initial == "single" and point.network is not None


def draw_start(point: Parameters, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Return the starting strategies for one run, with 1 for a cooperator."""
    if has_random_single_cooperator(point):
        strategies = np.zeros(site_count(point), np.uint8)
        strategies[rng.integers(site_count(point))] = 1
        return strategies
    given = given_start(point)
    if point.kinds:
        return _draw_kinds(point, rng) if given is None else given
    chances = initial_share(point) if given is None else given
    return (rng.random(population_of(point).shape) < chances).astype(np.uint8)


def _draw_kinds(point: Parameters, rng: np.random.Generator) -> NDArray[np.uint8]:
    draws = rng.random(population_of(point).shape)
    return np.searchsorted(code_bounds(point), draws, side="right").astype(np.uint8)


def code_bounds(point: Parameters) -> NDArray[np.float64]:
    """Return, for each code but the last, the chance that a site starts with it or a lower one."""
    return np.cumsum(initial_shares(point))[:-1]


def cooperates(point: Parameters, codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return 1 for each code whose kind cooperates, and 0 for any other."""
    return np.array(point.code_strategies, np.uint8)[codes] if point.kinds else codes


def total_influence(point: Parameters) -> int:
    """Return the summed influence of all players."""
    return 2 * point.network.edge_count if point.network else site_count(point)


def influence(point: Parameters, strategies: NDArray[np.integer]) -> int:
    """Return the summed influence of the cooperators."""
    if point.network:
        return int(point.network.degrees @ strategies)
    return int(np.count_nonzero(strategies))


def initial_share(point: Parameters) -> float:
    """Return the cooperators' expected share of the total influence at the start."""
    initial = point.initial
    if isinstance(initial, Pattern):
        strategies = cooperates(point, np.frombuffer(initial.cells, np.uint8))
        return influence(point, strategies) / total_influence(point)
    if initial in ("single", "cluster"):
        return _cluster_side(point) ** 2 / site_count(point)
    return point.mutant_cooperation if initial == "random" else float(initial)


def initial_shares(point: Parameters) -> NDArray[np.float64]:
    """Return the expected fraction of the sites that hold each code at the start."""
    strategies = np.array(point.code_strategies)
    if isinstance(point.initial, Pattern):
        codes = range(len(strategies))
        return np.array([point.initial.cells.count(code) for code in codes]) / site_count(point)
    share = initial_share(point)
    if point.initial in ("single", "cluster"):
        return np.pad([1 - share, share], (0, len(strategies) - 2))
    # The cooperating kinds divide their share evenly, and so do the others.
    cooperating = strategies.sum()
    return np.where(strategies, share / cooperating, (1 - share) / (len(strategies) - cooperating))


def neutral_share(point: Parameters) -> float:
    """Return the expected final share of cooperators without selection or mutation.

    This is `initial_share`, except for a pattern at w_R = 1, where players copy only themselves.
    Influence then does not matter, and the result is the fraction of players who cooperate.
    """
    if point.w_r == 1 and isinstance(point.initial, Pattern):
        return float(initial_shares(point) @ point.code_strategies)
    return initial_share(point)


def is_neutral(point: Parameters) -> bool:
    """Return whether payoffs cannot affect a run.

    If so, and there is no mutation, `neutral_share` gives the expected final share of cooperators.
    """
    stays_uniform = initial_share(point) in (0, 1) and not point.mutation
    return point.delta == 0 or point.w_r == 1 or stays_uniform


def shifts_without_selection(point: Parameters) -> bool:
    """Return whether the expected share of cooperators can change even without selection.

    That happens to a given pattern on an irregular network, because hubs are copied more often.
    `neutral_share` then holds only for runs that go on until one strategy has taken over.
    """
    is_irregular = point.network is not None and not point.network.is_regular
    is_mixed = isinstance(point.initial, Pattern) and 0 < initial_share(point) < 1
    return is_irregular and is_mixed and point.w_r < 1


def _cluster_side(point: Parameters) -> int:
    """Return the side of the starting square of cooperators, or 1 for the start "single"."""
    return 1 if point.initial == "single" else max(2, point.size // 3)
