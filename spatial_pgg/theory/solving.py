"""Builds and solves the sparse linear systems of the exact Markov chain (see chain.py)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import bicgstab

Vector = NDArray[np.float64]

TOLERANCE = 1e-9  # the largest error that an answer may have
MAX_ITERATIONS = 400  # the limit for one round of the solver
ROUNDS = 4  # the most times that the solver is started, each time from its last answer
# If the solver fails, a chain with up to this many classes (sets of states that are equal up to a
# symmetry) is solved by elimination, which takes cubic time.
MAX_CLASSES_TO_ELIMINATE = 1024


def jump_matrix(targets: NDArray[np.int32], weights: Vector, classes: int) -> sparse.csr_array:
    """Return the sparse matrix of the weights of jumps from one class of states to another.

    `targets` and `weights` are indexed by [class, switch]. They give the class that a site's
    switch leads to, and the weight of that jump.
    """
    rows = np.arange(0, targets.size + 1, targets.shape[1], dtype=np.int32)
    jumps = sparse.csr_array((weights.ravel(), targets.flatten(), rows), (len(targets), classes))
    jumps.eliminate_zeros()
    return jumps


def solve_within(
    system: Any, wanted: Vector, residual: float, on_iteration: Callable[[], None]
) -> Vector | None:
    """Return x such that `system @ x` is within `residual` of `wanted` in every entry.

    Return None if the solver does not reach that accuracy.
    """
    x = np.zeros(len(wanted))
    with np.errstate(all="ignore"):
        # BiCGSTAB can break down, or lose track of its true residual. A restart mends both.
        for _ in range(ROUNDS):
            remainder = wanted - system @ x
            scale = np.abs(remainder).max()
            if not residual < scale < math.inf:
                break
            correction, _ = bicgstab(
                system,
                remainder / scale,
                rtol=0,
                atol=residual / scale,
                maxiter=MAX_ITERATIONS,
                callback=lambda _: on_iteration(),
            )
            x += scale * correction
        return x if np.abs(wanted - system @ x).max() <= residual else None
