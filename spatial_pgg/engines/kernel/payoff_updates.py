"""On a network: what a switch adds to whom.

Each node keeps its exponent δ · payoff, and a switch adds to those within two steps. A hub's group
would make that list quadratic in its size. So a *large* group is not handed out: it keeps a count,
which its members read when their exponent is needed.

All amounts are multiples of one power of two, small enough that their sums are exact. So nothing
accumulates: after any number of switches, an exponent is what it would be if computed afresh.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...population.network import Network
from ...population.payoffs import groups_matrix, shares_matrix

MAX_ENTRIES = 20_000_000
SWITCHES_PER_UPDATE = 0.25  # an update, roughly
READING_COST = 4  # of one count, against adding one amount
DENSE_PRODUCT_SHARE = 0.02  # the share of N³ steps from which a dense product is faster


class PayoffUpdates(NamedTuple):
    """For δ c r = 1, and without the cost."""

    pushed: sparse.csr_array  # [switching node, node]
    counted: sparse.csr_array  # [switching node, large group]: 1 if it is a member
    pulled: sparse.csr_array  # [node, large group]: its part for each cooperator in it
    largest_sum: float  # that any node gets


@lru_cache(maxsize=4)
def payoff_updates_of(network: Network, w_l: float | None, income: str) -> PayoffUpdates:
    shares = shares_matrix(network.adjacency, w_l, income)
    groups = groups_matrix(network.adjacency)
    sizes = network.degrees + 1
    is_large = sizes > _largest_small_group(groups, sizes)
    members, parts = groups[:, ~is_large], shares[:, ~is_large].T
    if np.sum(sizes[~is_large] ** 2.0) > DENSE_PRODUCT_SHARE * network.sites**3:
        pushed = sparse.csr_array(members.toarray() @ parts.toarray())
    else:
        pushed = (members @ parts).tocsr()
    return PayoffUpdates(
        pushed=pushed,
        counted=groups[:, is_large],
        pulled=shares[:, is_large],
        largest_sum=float((shares @ sizes).max()),
    )


def _largest_small_group(groups: sparse.csr_array, sizes: NDArray[np.int64]) -> int:
    """The size that makes an update cheapest, within the limit on memory."""
    half_powers = range(2, 2 * int(sizes.max()).bit_length() + 1)
    candidates = [0, *(round(2 ** (half / 2)) for half in half_powers)]  # about √2 apart
    costs = {}
    for largest in candidates:
        is_large = sizes > largest
        entries = np.minimum(groups @ (sizes * ~is_large), len(sizes)).sum()
        if entries > MAX_ENTRIES:
            break
        overhead = 2 if is_large.any() else 0  # for having counts to read at all
        read = groups @ is_large + overhead
        costs[largest] = SWITCHES_PER_UPDATE * entries + READING_COST * (sizes @ read)
    return min(costs, key=costs.__getitem__)


def round_for_exact_sums(amounts: NDArray[np.float64], largest_sum: float) -> NDArray[np.float64]:
    """Rounded in place, so that sums of up to `most` lose nothing."""
    grain = 2.0 ** max(math.frexp(largest_sum)[1] - 52, -1000)
    amounts /= grain
    np.rint(amounts, out=amounts)
    amounts *= grain
    return amounts
