"""Computes each code's long-run share from the Markov chain with mutation (see chain.py)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from .chain import Chain
from .solving import MAX_CLASSES_TO_ELIMINATE, TOLERANCE, Vector, jump_matrix, solve_within


def stationary_shares(
    chain: Chain, log_switches: Vector, mutation: float, on_iteration: Callable[[], None]
) -> Vector | None:
    """Return the long-run share of each code but 0, or None if TOLERANCE cannot be met.

    Let Q be the chain's matrix of rates, and f each state's share of one code. For any vector h,
    the long-run mean of Q h is zero. So if an h is found for which f + Q h is nearly the same in
    every state, that common value is the *level*, the code's long-run share.
    """
    rates = mutation / chain.base + (1 - mutation) * np.exp(log_switches)
    shares = chain.counts[1:] / chain.sites
    jumps = jump_matrix(chain.after_switch, rates, len(rates))
    leaving = rates.sum(axis=1)

    def multiply(scaled: Vector) -> Vector:
        """Return −Q h plus the level, where `scaled` is h times each state's rate of leaving.

        Adding a constant to h does not change Q h. That constant is chosen so that the mean of
        `scaled` equals the level, which therefore needs no unknown of its own.
        """
        return scaled - jumps @ (scaled / leaving) + scaled.mean()

    system = LinearOperator(jumps.shape, multiply, dtype=float)
    levels = []
    for wanted in shares:
        answer = solve_within(system, wanted, TOLERANCE / 2, on_iteration)
        # If `answer` has huge entries, a small residual may be due to rounding, and proves nothing.
        if answer is None or np.abs(answer).max() * np.finfo(float).eps >= TOLERANCE / 100:
            break
        levels.append(answer.mean())
    else:
        return np.clip(levels, 0, 1)
    if len(rates) > MAX_CLASSES_TO_ELIMINATE:
        return None
    by_elimination = shares @ _by_elimination(jumps)
    return by_elimination if np.isfinite(by_elimination).all() else None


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
