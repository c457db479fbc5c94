"""`exact_fixation`: computes ρ without sampling, by solving the model's Markov chain.

ρ is the chance that the chain ends with all players cooperating. A *class* is a set of states that
are equal up to a symmetry; see chain.py.
"""

import math
import threading
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import logsumexp

from ..docstrings import with_shared_arguments
from ..errors import WorkError
from ..files.networks import with_network
from ..ownership.edits import notes_on_ignored_edits
from ..parameters import Parameters
from ..population import population_of, site_count
from ..population.starts import given_start, has_random_single_cooperator, is_neutral, neutral_share
from ..values.limits import EXACT_CAPACITY, EXPERIMENT_SIZE
from .chain import Chain
from .solving import MAX_CLASSES_TO_ELIMINATE, TOLERANCE, Vector, jump_matrix, solve_within
from .stationary import stationary_level

_building = threading.Lock()  # a large chain should not be built by every thread at once
_chain = lru_cache(maxsize=6)(Chain.build)


@with_shared_arguments
def exact_fixation(
    *,
    size: int | None = None,
    neighborhood: str | None = None,
    r: float = Parameters.r,
    w_l: float | None = None,
    w_r: float = Parameters.w_r,
    delta: float = Parameters.delta,
    cost: float = Parameters.cost,
    initial: Any = Parameters.initial,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
    mutation: float = Parameters.mutation,
) -> float:
    """Return ρ, the chance that cooperators take over, from the exact Markov chain.

    This is what a sweep would give with infinitely many runs that are never cut short. It accepts
    a lattice of up to 5×5 or a network of up to 20 nodes, and selection need not be weak. Each
    parameter takes one value, not a list.
    At `w_r=1` nobody changes strategy, and ρ is the starting share of cooperators.

    Args:
        mutation: The chance that a drawn player picks a strategy at random instead of copying.
            Above 0, neither strategy takes over, and the long-run share of cooperators is returned.
            Default: 0.

    Returns:
        ρ as a float, correct to within 1e-9.

    Raises:
        ValueError: If an argument is invalid, or the population is too large.
        RuntimeError: If the solver cannot prove that accuracy, as under very strong selection.

    Example:
        >>> round(exact_fixation(size=4, r=8, delta=0.1), 4)
        0.572
    """
    values = with_network(locals(), EXACT_CAPACITY)
    for note in notes_on_ignored_edits("exact"):
        warnings.warn(note, stacklevel=2)
    return exact_rho(Parameters.checked(default_size=EXPERIMENT_SIZE, **values))


def exact_rho(point: Parameters, on_iteration: Callable[[], None] = lambda: None) -> float:
    """Return `exact_fixation` at a point. `on_iteration` may raise an error to stop the solver."""
    point.check_without_agents("the exact chain")
    degrees = np.diff(population_of(point).adjacency.indptr)
    point.update_rule.check_pace(set(degrees.tolist()), point.w_r)
    if is_neutral(point):
        return 0.5 if point.mutation else neutral_share(point)
    with _building:
        chain = _chain(population_of(point))
    solve = stationary_level if point.mutation else _fixation
    rho = solve(chain, point, on_iteration)
    if rho is None:
        remedy = "raise mutation, lower delta" if point.mutation else "lower delta"
        raise WorkError(
            f"the exact chain did not converge at r = {point.r:g}, delta = {point.delta:g}, because"
            " the population leaves some of its states too rarely for an accurate answer;"
            f" {remedy}, or use the engine 'fast'"
        )
    return rho


def _fixation(chain: Chain, point: Parameters, on_iteration: Callable[[], None]) -> float | None:
    """Return ρ from the point's start, or None if it cannot be found accurately."""
    # Updates that change nothing do not affect where the chain ends, so only switches of strategy
    # count. Nobody switches in the first class (all defect) or the last (all cooperate), so those
    # two are left out.
    log_jumps = chain.log_switch_chances(point)[1:-1]
    log_jumps -= log_jumps.max(axis=1, keepdims=True)
    targets = chain.after_switch[1:-1]

    fixation = _solve(targets, np.exp(log_jumps), on_iteration)
    if fixation is None and len(targets) <= MAX_CLASSES_TO_ELIMINATE:
        fixation = _eliminate(targets, log_jumps)
    if fixation is None:
        return None
    by_class = np.concatenate([[0.0], np.clip(fixation, 0, 1), [1.0]])
    if (given := given_start(point)) is not None:
        return float(by_class[chain.class_of(given.ravel() == 1)])
    if has_random_single_cooperator(point):
        founders = np.eye(site_count(point), dtype=bool)
        return float(by_class[list(map(chain.class_of, founders))].mean())
    return min(1.0, float(np.sum(chain.chances_at_random(neutral_share(point)) * by_class)))


def _solve(
    targets: NDArray[np.int32], weights: Vector, on_iteration: Callable[[], None]
) -> Vector | None:
    """Return the chance that cooperators take over, from each class that has both strategies.

    A *jump* is one site's switch of strategy; `jump_matrix` describes `targets` and `weights`. This
    solves x = P x + b iteratively, where P holds the chances of jumps among those classes, and b
    the chances of a jump to full cooperation. The error is at most the largest residual times the
    largest expected number of jumps until fixation. Return None if that may exceed TOLERANCE.
    """
    count = len(targets)
    weights /= weights.sum(axis=1, keepdims=True)
    jumps = jump_matrix(targets, weights, count + 2)
    system = sparse.eye_array(count, format="csr") - jumps[:, 1:-1]
    duration = solve_within(system, np.ones(count), 0.5, on_iteration)
    if duration is None or duration.min() <= 0:
        return None
    residual = TOLERANCE / (2 * duration.max())
    if residual < 2 * np.finfo(float).eps:  # Rounding errors alone could exceed such a residual.
        return None
    return solve_within(system, jumps[:, [-1]].toarray().ravel(), residual, on_iteration)


def _eliminate(targets: NDArray[np.int32], log_weights: Vector) -> Vector:
    """Return the same chances as `_solve`, by removing the classes from the chain one by one.

    This is the method of Grassmann, Taksar and Heyman (1985), done in logarithms. It subtracts
    nothing and cannot underflow, so it stays accurate under any selection, but it takes cubic time.
    """
    count = len(targets) + 2
    jumps = np.full((count, count), -math.inf)
    np.logaddexp.at(jumps, (np.arange(1, count - 1)[:, None], targets), log_weights)
    inner = range(1, count - 1)
    for removed in inner:
        jumps[removed, removed] = -math.inf
        jumps[removed] -= logsumexp(jumps[removed])
        sources = removed + np.flatnonzero(jumps[removed:, removed] > -math.inf)
        onward = np.flatnonzero(jumps[removed] > -math.inf)
        through = jumps[sources, removed, None] + jumps[removed, onward]
        jumps[np.ix_(sources, onward)] = np.logaddexp(jumps[np.ix_(sources, onward)], through)
        jumps[sources, removed] = -math.inf
    fixation = np.zeros(count)
    fixation[-1] = 1
    for removed in reversed(inner):
        fixation[removed] = np.exp(jumps[removed]) @ fixation
    return fixation[1:-1]
