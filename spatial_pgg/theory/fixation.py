"""Computes each code's chance of taking over, from the Markov chain without mutation.

chain.py explains codes, classes and switches. A class is *mixed* if its states hold several codes.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import logsumexp

from .chain import Chain
from .solving import MAX_CLASSES_TO_ELIMINATE, TOLERANCE, Vector, jump_matrix, solve_within


def fixation_chances(
    chain: Chain, log_switches: Vector, start: Vector, on_iteration: Callable[[], None]
) -> Vector | None:
    """Return the chance that each code but 0 takes over, or None if TOLERANCE cannot be met.

    `start` holds the probability of starting in each class.
    """
    # Updates that change nothing do not affect where the chain ends, so only switches count. These
    # happen only in mixed classes. Classes are renumbered so that the uniform ones come last.
    uniform = chain.uniform_classes
    mixed = np.delete(np.arange(len(chain.states)), uniform)
    order = np.append(mixed, uniform)
    targets = np.argsort(order).astype(np.int32)[chain.after_switch[mixed]]
    weights = log_switches[mixed]  # A large chain has no room for another copy of this array.
    weights -= weights.max(axis=1, keepdims=True)
    from_mixed = _solve(targets, np.exp(weights, out=weights), chain.base, on_iteration)
    if from_mixed is None and len(targets) <= MAX_CLASSES_TO_ELIMINATE:
        log_weights = log_switches[mixed]
        log_weights -= log_weights.max(axis=1, keepdims=True)
        from_mixed = _eliminate(targets, log_weights, chain.base)
    if from_mixed is None:
        return None
    chances = np.sum(np.clip(from_mixed, 0, 1) * start[mixed], axis=1) + start[uniform[1:]]
    # A code that is absent at the start cannot take over, whatever the solver's rounding says.
    is_present = chain.counts[1:, start > 0].any(axis=1)
    return np.minimum(chances, is_present)


def _solve(
    targets: NDArray[np.int32], weights: Vector, base: int, on_iteration: Callable[[], None]
) -> Vector | None:
    """Return the chance that each code but 0 takes over, indexed by [code − 1, mixed class].

    A *jump* is one site's switch; `jump_matrix` describes `targets` and `weights`. This solves
    x = P x + b iteratively, where P holds the chances of jumps among the mixed classes, and b the
    chances of a jump to the code's uniform class. The error is at most the largest residual times
    the largest expected number of jumps until fixation. Return None if that may exceed TOLERANCE.
    """
    count = len(targets)
    weights /= weights.sum(axis=1, keepdims=True)
    jumps = jump_matrix(targets, weights, count + base)
    to_uniform_classes = jumps[:, count + 1 :].toarray().T
    jumps = jumps[:, :count]
    system = sparse.eye_array(count, format="csr") - jumps
    duration = solve_within(system, np.ones(count), 0.5, on_iteration)
    if duration is None or duration.min() <= 0:
        return None
    residual = TOLERANCE / (2 * duration.max())
    if residual < 2 * np.finfo(float).eps:  # Rounding errors alone could exceed such a residual.
        return None
    chances = []
    for to_uniform in to_uniform_classes:
        chances.append(solve_within(system, to_uniform, residual, on_iteration))
        if chances[-1] is None:
            return None
    return np.array(chances)


def _eliminate(targets: NDArray[np.int32], log_weights: Vector, base: int) -> Vector:
    """Return the same chances as `_solve`, by removing the classes from the chain one by one.

    This is the method of Grassmann, Taksar and Heyman (1985), done in logarithms. It subtracts
    nothing and cannot underflow, so it stays accurate under any selection, but it takes cubic time.
    """
    count = len(targets)
    jumps = np.full((count, count + base), -math.inf)
    np.logaddexp.at(jumps, (np.arange(count)[:, None], targets), log_weights)
    for removed in range(count):
        jumps[removed, removed] = -math.inf
        jumps[removed] -= logsumexp(jumps[removed])
        sources = removed + np.flatnonzero(jumps[removed:, removed] > -math.inf)
        onward = np.flatnonzero(jumps[removed] > -math.inf)
        through = jumps[sources, removed, None] + jumps[removed, onward]
        jumps[np.ix_(sources, onward)] = np.logaddexp(jumps[np.ix_(sources, onward)], through)
        jumps[sources, removed] = -math.inf
    chances = np.vstack([np.zeros((count, base)), np.eye(base)])
    for removed in reversed(range(count)):
        chances[removed] = np.exp(jumps[removed]) @ chances
    return chances[:count, 1:].T
