"""With mutation the chain never ends. Its level is the long-run mean share of cooperators."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from ..parameters import Parameters
from .chain import Chain
from .solving import MOST_CLASSES_TO_ELIMINATE, TOLERANCE, Vector, jump_matrix, solved


def stationary_level(
    chain: Chain, point: Parameters, on_iteration: Callable[[], None]
) -> float | None:
    """None unless it is proved to be within the tolerance.

    With Q the chain's rates and f the share, Q h has a long-run mean of zero for any h. So once
    f + Q h is nearly the same in every state, that value is the level.
    """
    rates = point.mutation / 2 + (1 - point.mutation) * np.exp(chain.log_switch_chances(point))
    shares = np.bitwise_count(chain.states) / rates.shape[1]
    jumps = jump_matrix(chain.after_switch, rates, len(rates))
    leaving = rates.sum(axis=1)

    def multiply(scaled: Vector) -> Vector:
        """To h times the rate of leaving. Its mean, which is free, stands for the level."""
        return scaled - jumps @ (scaled / leaving) + scaled.mean()

    answer = solved(
        LinearOperator(jumps.shape, multiply, dtype=float), shares, TOLERANCE / 2, on_iteration
    )
    # Beyond this size, a small residual would be rounding and not proof.
    if answer is not None and np.abs(answer).max() * np.finfo(float).eps < TOLERANCE / 100:
        return float(np.clip(answer.mean(), 0, 1))
    if len(rates) <= MOST_CLASSES_TO_ELIMINATE:
        level = _by_elimination(jumps) @ shares
        return float(level) if np.isfinite(level) else None
    return None


def _by_elimination(jumps: sparse.csr_array) -> NDArray[np.float64]:
    """Each class's long-run chance (Grassmann, Taksar and Heyman 1985). Nothing is subtracted."""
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
