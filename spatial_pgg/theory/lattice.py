"""The paper's formulas for weak selection on the square lattice, whose side may be infinite.

The symbols are those of "Weak selection" in docs/model.md.
"""

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..population.lattice import Lattice


@cache
def return_chance(lattice: Lattice) -> float:
    """Return p₃, the chance that a random walk is back at its start after three steps."""
    # From 4×4 on, three steps cannot lead round the torus, so the size makes no difference.
    neighbors = replace(lattice, size=min(lattice.size, 4)).neighbor_table()
    return float(np.mean(neighbors[neighbors[neighbors[0]]] == 0))


def benefit_and_cost(lattice: Lattice, w_l: Any, w_r: Any) -> tuple[Any, Any]:
    """Return the benefit and the cost of cooperating. The threshold r* is cost / benefit.

    They are D / (G (G−1)) and N − 2 + N w_R, each divided by N, for N players in groups of G. The
    variable `d` is D / N. A `w_l` of None means that a group's goods are shared equally.
    """
    group, inverse_n = lattice.group_size, 1 / lattice.sites
    w_l = 1 / group if w_l is None else w_l
    d = (
        (group - 1) ** 2 * (1 - w_l) * (1 - w_r) * return_chance(lattice)
        + (group - 2) * (w_l - w_l * w_r + w_r)
        + (1 + (2 - 2 * group) * inverse_n) * group
    )
    return d / (group * (group - 1)), 1 - 2 * inverse_n + w_r


def best_weight(lattice: Lattice) -> float:
    """Return w₀, the common value of w_L and w_R in [0, 1] at which r* is lowest."""
    group, inverse_n = lattice.group_size, 1 / lattice.sites
    triangles = (group - 1) ** 2 * return_chance(lattice) - group + 2
    root = 4 * (1 - inverse_n) ** 2 + 2 * (1 - group * inverse_n) * (group - 1) / triangles
    return min(1.0, max(0.0, 2 * inverse_n - 1 + math.sqrt(max(root, 0))))
