"""The theory of weak selection on any network, from the times that random walks take to meet.

τ[i, j] measures how long walks from the nodes i and j take to meet. Solving for τ is slow, but it
depends on the network alone. It is therefore reduced to a few sums, called *moments*, which serve
every w_L, w_R and r. The symbols are those of "On any network" in docs/model.md.
"""

import math
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial.distance import squareform
from tqdm.auto import tqdm

from ..errors import WorkError
from ..notices import shows_progress
from ..population.network import Network
from ..population.payoffs import costs

Array = NDArray[np.float64]

TOLERANCE = 1e-10  # the largest residual, relative to the right-hand side
DENSE_SHARE = 0.05  # A dense product is faster if more than this share of the entries are nonzero.
MAX_UNCOMPILED_NODES = 400  # Up to this size, compiling would take longer than solving.
ROUNDING = 1e-9  # A benefit this small, relative to the cost, is rounding error and counts as 0.

# Each network has a lock, so that it is solved only once if many threads need it at once.
_lock_of = lru_cache(maxsize=64)(lambda network: threading.Lock())


class Moments(NamedTuple):
    """The values of f(M) for the matrices M from which the benefit B and the cost C are made.

    f(M) is a sum over the entries of M, weighted by meeting times. It is linear in the matrix
    U = (1 + w_R) I + (1 − w_R) P, where P is one step of a random walk. So each field holds two
    numbers, one for U = I and one for U = P, which can be combined for any w_R.
    """

    equal: Array  # for B with equal shares
    kept: Array  # for B at w_L = 1, where an organiser keeps all of its group's goods
    given: Array  # for B at w_L = 0, where it gives them all to its neighbours
    cost: Array  # for C


_known: dict[str, dict[str, Moments]] = {}  # by a network's hash, and then by income


def benefit_and_cost(network: Network, income: str, w_l: Any, w_r: Any) -> tuple[Any, Any]:
    """Return the benefit and the cost of cooperating. The threshold r* is cost / benefit.

    They are 8 f(B) / N and 8 f(C) / N. A `w_l` of None means equal shares.
    """
    moments = moments_of(network)[income]

    def f(parts: Array) -> Any:
        return 8 * ((1 + w_r) * parts[0] + (1 - w_r) * parts[1]) / network.sites

    if w_l is None:
        benefit = f(moments.equal)
    else:
        benefit = w_l * f(moments.kept) + (1 - w_l) * f(moments.given)
    noise = ROUNDING * f(np.abs(moments.cost)) / network.group_size
    benefit = np.where(np.abs(benefit) > noise, benefit, 0.0)
    return benefit[()], f(moments.cost)  # `[()]` turns an array of no dimensions into a number.


def moments_of(network: Network) -> dict[str, Moments]:
    """Return the network's moments for averaged and for summed income, computed only once."""
    with _lock_of(network):
        if network.digest not in _known:
            _known[network.digest] = _solve_moments(network)
        return _known[network.digest]


def theory_record(networks: Iterable[Network]) -> dict[str, Any]:
    """Return the moments already computed for these networks, in the form that is stored."""
    record = {}
    for network in networks:
        if by_income := _known.get(network.digest):
            record[network.digest] = {
                income: np.array(moments).tolist() for income, moments in by_income.items()
            }
    return record


def load_theory_record(record: Mapping[str, Any]) -> None:
    """Load the moments in a stored record, so that they need not be computed again."""
    for digest, stored in record.items():
        by_income = {income: Moments(*np.array(values)) for income, values in stored.items()}
        _known.setdefault(digest, by_income)


def _solve_moments(network: Network) -> dict[str, Moments]:
    """Compute the network's moments for each kind of income.

    The N × N matrices are changed in place, to save memory.
    """
    k = network.degrees
    adjacency = network.adjacency.astype(float)
    product = _dense_if_faster(adjacency)
    rows, columns = adjacency.nonzero()
    times = meeting_times(network)
    sums: dict[str, list[Any]] = {"averaged": [], "summed": []}
    for _ in range(2):  # The first pass is for U = I, and the second for U = P.
        onward = product @ times
        onward /= k[:, None]
        times -= onward
        times *= -k[:, None] / k.sum() / 4  # This makes it −¼ V (I − P) U τ.
        of_groups = (product @ times.T).T
        of_groups += times
        for income, listed in sums.items():
            paid = costs(adjacency, income)
            kept = of_groups.diagonal() * paid / (k + 1)
            given = np.bincount(columns, of_groups[rows, columns] * (paid / (k + 1))[rows]) / k
            equal = (kept + k * given) / (k + 1)
            listed.append([equal.sum(), kept.sum(), given.sum(), times.diagonal() @ paid])
        times = onward
        del of_groups
    return {income: Moments(*np.transpose(listed)) for income, listed in sums.items()}


def meeting_times(network: Network) -> Array:
    """Return the matrix τ, solved by conjugate gradients.

    That method needs a symmetric, positive definite system, so each τ[i, j] is scaled by
    √(k_i k_j), where k is the degree. Only the pairs i < j are unknowns, which halves the memory.
    """
    roots = np.sqrt(network.degrees)
    scaling = sparse.diags_array(1 / roots)
    product = _pair_product((scaling @ network.adjacency @ scaling).tocsr())
    scale = squareform(np.outer(roots, roots), checks=False)
    size = np.linalg.norm(scale)

    def multiply(pairs: Array) -> Array:
        """Multiply `pairs` by the system's matrix, and advance the progress bar."""
        # `pairs` is a search direction, which is about as long as the residual that is left.
        residual = np.linalg.norm(pairs) / size
        percent_done = min(99, int(100 * math.log(residual or 1, TOLERANCE)))
        bar.update(max(0, percent_done - bar.n))
        return product(pairs)

    with _progress_bar(network) as bar:
        system = LinearOperator((len(scale), len(scale)), multiply, dtype=float)
        scaled, failure = cg(system, scale, rtol=TOLERANCE, maxiter=20 * network.sites)
    if failure:
        raise WorkError(f"the solver for r* on {network.name} did not converge")
    return squareform(scaled / scale)


def _pair_product(walk: sparse.csr_array) -> Callable[[Array], Array]:
    """Return a function that multiplies a vector of pairs i < j by the system's matrix."""
    matrix = _dense_if_faster(walk)
    if sparse.issparse(matrix) and walk.shape[0] > MAX_UNCOMPILED_NODES:
        from .meeting_product import pair_product

        return partial(
            pair_product, walk.indptr, walk.indices, walk.data, square=np.zeros(walk.shape)
        )

    def product(pairs: Array) -> Array:
        moved = matrix @ squareform(pairs)
        return 2 * pairs - squareform(moved, checks=False) - squareform(moved.T, checks=False)

    return product


def _dense_if_faster(matrix: sparse.csr_array) -> Any:
    return matrix.toarray() if matrix.nnz > DENSE_SHARE * matrix.shape[0] ** 2 else matrix


def _progress_bar(network: Network) -> Any:
    return tqdm(
        desc=f"theory of {network.name}",
        total=100,
        bar_format="{l_bar}{bar}| {elapsed}",
        delay=1,
        miniters=0,
        mininterval=0.2 if sys.stderr.isatty() else 5,
        leave=False,
        disable=not shows_progress.get(),
    )
