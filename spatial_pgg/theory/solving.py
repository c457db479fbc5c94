"""The linear systems of the exact chain."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import bicgstab

Vector = NDArray[np.float64]

TOLERANCE = 1e-9  # the most by which an answer may be off
MAX_ITERATIONS = 400  # in each of the rounds
ROUNDS = 4
MOST_CLASSES_TO_ELIMINATE = 1024


def jump_matrix(targets: NDArray[np.int32], weights: Vector, classes: int) -> sparse.csr_array:
    """Both have a row a class and a column a site."""
    rows = np.arange(0, targets.size + 1, targets.shape[1], dtype=np.int32)
    jumps = sparse.csr_array((weights.ravel(), targets.flatten(), rows), (len(targets), classes))
    jumps.eliminate_zeros()
    return jumps


def solved(
    system: Any, wanted: Vector, residual: float, on_iteration: Callable[[], None]
) -> Vector | None:
    """None unless no equation is off by more than `residual`."""
    x = np.zeros(len(wanted))
    with np.errstate(all="ignore"):
        for _ in range(ROUNDS):  # a restart cures a breakdown, and the drift of the residual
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
