"""Works out, for the fast engine, how one node's change of strategy changes a network's payoffs.

Each node stores its *exponent*, δ · payoff. A node that switches strategy *pushes* (adds) an amount
to the exponent of every node within two edges. For a hub's group, the number of such amounts would
be quadratic in the group's size. So a *large* group keeps a count of its cooperators instead, and
its members *pull* (compute) their part from that count whenever their exponent is needed.

All amounts are rounded to multiples of one power of two, so that their sums are exact. Rounding
errors therefore never accumulate: after any number of switches, an exponent is what it would be if
it were computed afresh.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...population.network import Network
from ...population.payoffs import groups_matrix, shares_matrix

MAX_ENTRIES = 20_000_000  # the limit on the number of pushed amounts, for all nodes together
SWITCHES_PER_UPDATE = 0.25  # a rough average
READING_COST = 4  # the time to read one count, relative to the time to push one amount
# On N nodes, a dense matrix product is faster if a sparse product needs more than this share of N³
# multiplications.
DENSE_PRODUCT_SHARE = 0.02


class PayoffUpdates(NamedTuple):
    """What a cooperator adds to the exponents, in units of δ · cost · r, ignoring what it pays."""

    pushed: sparse.csr_array  # [cooperator, node]: what the node gets through small groups
    counted: sparse.csr_array  # [node, large group]: 1 if the node is a member
    pulled: sparse.csr_array  # [node, large group]: what the node gets for each cooperator there
    largest_sum: float  # the most that any node gets, when all cooperate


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
    """Return the size above which a group should keep a count of its cooperators.

    It is the size that makes an update cheapest, within the limit on memory.
    """
    half_powers = range(2, 2 * int(sizes.max()).bit_length() + 1)
    candidates = [0, *(round(2 ** (half / 2)) for half in half_powers)]  # about √2 apart
    costs = {}
    for largest in candidates:
        is_large = sizes > largest
        entries = np.minimum(groups @ (sizes * ~is_large), len(sizes)).sum()
        if entries > MAX_ENTRIES:
            break
        overhead = 2 if is_large.any() else 0  # the fixed cost of reading any counts
        read = groups @ is_large + overhead
        costs[largest] = SWITCHES_PER_UPDATE * entries + READING_COST * (sizes @ read)
    return min(costs, key=costs.__getitem__)


def round_for_exact_sums(amounts: NDArray[np.float64], largest_sum: float) -> NDArray[np.float64]:
    """Round the amounts in place, so that adding them is exact for totals up to `largest_sum`."""
    grain = 2.0 ** max(math.frexp(largest_sum)[1] - 52, -1000)
    amounts /= grain
    np.rint(amounts, out=amounts)
    amounts *= grain
    return amounts
