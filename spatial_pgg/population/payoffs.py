"""The payoffs as sparse matrices.

Each player organises a group, made of itself and its neighbours. The payoffs π are linear in the
vector of strategies s (1 for a cooperator), with c as the cost of cooperating:

    π = c (r · shares · groups · s − costs · s)

The matrix `groups` counts each group's cooperators, and the matrix `shares` divides up what they
produce. `costs` says how many times each player pays c if it cooperates.
"""

from typing import Any

import numpy as np
from scipy import sparse


def groups_matrix(adjacency: sparse.csr_array) -> sparse.csr_array:
    """Return the matrix that has a 1 at [organiser, player] for each member of a group."""
    return (adjacency + sparse.eye_array(adjacency.shape[0])).tocsr()


def costs(adjacency: sparse.csr_array, income: str) -> Any:
    """Return what each player pays if it cooperates, in units of the cost c.

    A cooperator pays once into each of its groups, so if `income` is "summed" this is the number
    of its groups. If `income` is "averaged", it is 1.
    """
    groups = np.diff(adjacency.indptr) + 1.0
    return groups if income == "summed" else np.ones_like(groups)


def shares_matrix(adjacency: sparse.csr_array, w_l: Any, income: str) -> sparse.csr_array:
    """Return the fraction of each group's goods that counts towards each player's payoff.

    The matrix is indexed by [player, organiser]. `w_l` is the fraction that an organiser keeps, and
    None means that all members get equal shares. If `income` is "averaged", each player's row is
    divided by the number of its groups.
    """
    degrees = np.diff(adjacency.indptr)
    kept = 1 / (degrees + 1) if w_l is None else np.full(len(degrees), w_l)
    shares = sparse.diags_array(kept) + adjacency @ sparse.diags_array((1 - kept) / degrees)
    return (sparse.diags_array(costs(adjacency, income) / (degrees + 1)) @ shares).tocsr()
