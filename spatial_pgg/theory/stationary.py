"""Computes the *level*, the long-run share of cooperators, from the Markov chain with mutation."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..parameters import Parameters
from .chain import Chain
from .solving import MAX_CLASSES_TO_ELIMINATE, TOLERANCE, Vector, jump_matrix, solve_within


def stationary_level(
    chain: Chain, point: Parameters, on_iteration: Callable[[], None]
) -> float | None:
    """Return the level, or None if it cannot be computed to within TOLERANCE.

    Let Q be the chain's matrix of rates, and f each state's share of cooperators. For any vector h,
    the long-run mean of Q h is zero. So if an h is found for which f + Q h is nearly the same in
    every state, that common value is the level.
    """
    rates = point.mutation / 2 + (1 - point.mutation) * np.exp(chain.log_switch_chances(point))
    shares = np.bitwise_count(chain.states) / rates.shape[1]
    jumps = jump_matrix(chain.after_switch, rates, len(rates))
    leaving = rates.sum(axis=1)

    def multiply(scaled: Vector) -> Vector:
        """Return −Q h plus the level, where `scaled` is h times each state's rate of leaving.

        Adding a constant to h does not change Q h. That constant is chosen so that the mean of
        `scaled` equals the level, which therefore needs no unknown of its own.
        """
        return scaled - jumps @ (scaled / leaving) + scaled.mean()

    answer = solve_within(
        LinearOperator(jumps.shape, multiply, dtype=float), shares, TOLERANCE / 2, on_iteration
    )
    # If `answer` has huge entries, a small residual may be due to rounding, and proves nothing.
    if answer is not None and np.abs(answer).max() * np.finfo(float).eps < TOLERANCE / 100:
        return float(np.clip(answer.mean(), 0, 1))
    if len(rates) <= MAX_CLASSES_TO_ELIMINATE:
        level = _by_elimination(jumps) @ shares
        return float(level) if np.isfinite(level) else None
    return None


def _by_elimination(jumps: sparse.csr_array) -> NDArray[np.float64]:
    """Return each class's long-run probability, by removing the classes one at a time.

    A class is a set of states that are equal up to a symmetry (see chain.py). The method
    (Grassmann, Taksar and Heyman 1985) never subtracts, so it loses no accuracy to cancellation.
    """
    rates = jumps.toarray()
    chances = np.ones(len(rates))
    with np.errstate(all="ignore"):
        for last in range(len(rates) - 1, 0, -1):
            rates[:last, last] /= rates[last, :last].sum()
            rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
        for last in range(1, len(rates)):
            chances[last] = chances[:last] @ rates[:last, last]
            chances[: last + 1] /= chances[: last + 1].sum()
    return chances
