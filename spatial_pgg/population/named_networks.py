"""Build a network from a name such as `karate` or `scale_free(1000, 4, seed=2)`.

A *family* is the part of a name before the brackets. In the arguments, n is the number of nodes and
k is their mean degree (approximately, for `scale_free`).
"""

import itertools
import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from ..errors import InputError, short_repr
from ..values.checks import check_number, check_whole
from ..values.limits import FAST_CAPACITY, MAX_COUNT, MAX_SEED, MIN_NODES, Capacity
from .network import Network

Pairs = NDArray[Any]  # a row of two node numbers for each edge

_NAME_AND_ARGUMENTS = re.compile(
    r"\s*([a-z]+(?:[-_ ][a-z]+)?)\s*(?:\(([^()]*)\))?\s*", re.IGNORECASE
)
_NUMBER = re.compile(r"[+-]?(\d[\d_]{0,25}\.?\d{0,25}|\.\d{1,25})(e[+-]?\d\d?)?", re.ASCII)


def _ring(n: int) -> Pairs:
    return np.column_stack([np.arange(n), (np.arange(n) + 1) % n])


def _star(n: int) -> Pairs:
    return np.column_stack([np.zeros(n - 1, int), np.arange(1, n)])


def _complete(n: int) -> Pairs:
    return np.column_stack(np.triu_indices(n, 1))


def _karate() -> Pairs:
    import networkx as nx

    return _take_edges(nx.karate_club_graph())


def _edges_by_shift(rows: int, columns: int, *shifts: tuple[int, int]) -> Pairs:
    """Return edges from each cell of a torus to the cell at each `(down, right)` shift from it."""
    cells = np.arange(rows * columns).reshape(rows, columns)
    others = [np.roll(cells, (-down, -right), (0, 1)) for down, right in shifts]
    return np.column_stack([np.tile(cells.ravel(), len(shifts)), np.ravel(others)])


def _torus(rows: int, columns: int) -> Pairs:
    return _edges_by_shift(rows, columns, (0, 1), (1, 0))


def _triangular(side: int) -> Pairs:
    return _edges_by_shift(side, side, (0, 1), (1, 0), (1, 1))


def _honeycomb(side: int) -> Pairs:
    """Return the edges of a periodic honeycomb, whose cell c holds the nodes 2c and 2c + 1."""
    return 2 * _edges_by_shift(side, side, (0, 0), (0, 1), (1, 0)) + [1, 0]


def _regular(n: int, k: int, seed: int) -> Pairs:
    """Return the edges of a random connected network in which every node has degree k."""
    import networkx as nx

    if n * k % 2:
        raise InputError("n · k must be even, since every edge has two ends")
    if k == 2:  # The ring is the only connected network of degree 2.
        return _ring(n)
    # NetworkX is slow to generate a dense graph, so this takes the complement of a sparse graph.
    if 2 * k > n:
        return _take_edges(nx.complement(nx.random_regular_graph(n - 1 - k, n, seed)))
    attempts = (
        nx.random_regular_graph(k, n, seed + (attempt << 64)) for attempt in itertools.count()
    )
    return _take_edges(next(filter(nx.is_connected, attempts)))


def _random(n: int, k: float, seed: int) -> Pairs:
    import networkx as nx

    return _make_connected(n, _take_edges(nx.gnm_random_graph(n, round(n * k / 2), seed)), seed)


def _small_world(n: int, k: int, p: float, seed: int) -> Pairs:
    import networkx as nx

    if k % 2:
        raise InputError("k must be even: a node begins with k/2 neighbours on each side")
    return _make_connected(n, _take_edges(nx.watts_strogatz_graph(n, k, p, seed)), seed)


def _scale_free(n: int, k: int, seed: int) -> Pairs:
    """Return the edges of a Barabási–Albert network.

    Each new node brings k/2 edges. For an odd k it brings (k − 1)/2 or (k + 1)/2, with equal
    chance.
    """
    import networkx as nx

    if k % 2:
        return _take_edges(nx.dual_barabasi_albert_graph(n, k // 2, k // 2 + 1, 0.5, seed))
    return _take_edges(nx.barabasi_albert_graph(n, k // 2, seed))


def _take_edges(graph: Any) -> Pairs:
    """Return a NetworkX graph's edges, and empty the graph."""
    pairs = np.fromiter(itertools.chain.from_iterable(graph.edges()), np.int32).reshape(-1, 2)
    # Clearing frees the memory at once. A reference cycle would keep it until garbage collection.
    graph.clear()
    return pairs


def _make_connected(n: int, pairs: Pairs, seed: int) -> Pairs:
    """Return the edges, rewired if necessary so that the network is connected.

    Each smaller component is joined to the largest by a new edge. To keep the mean degree, one edge
    that lies on a cycle is dropped for each new edge.
    """
    network = Network.of_pairs("", range(n), pairs)
    rng = np.random.RandomState(seed % 2**32)
    count, component_of = connected_components(network.adjacency, directed=False)
    if count == 1:
        return pairs
    largest = np.bincount(component_of).argmax()
    order = rng.permutation(n)
    _, first_of_each = np.unique(component_of[order], return_index=True)
    outsiders = np.delete(order[first_of_each], largest)  # a random node of each other component
    anchors = rng.choice(np.flatnonzero(component_of == largest), count - 1)
    new_edges = np.column_stack([outsiders, anchors])

    # An edge outside a spanning forest can be dropped safely. Distinct weights make the minimum
    # spanning forest unique, and also identify its edges.
    pairs = rng.permutation(network.pairs())
    weights = 1 + np.arange(len(pairs))
    weighted = network.adjacency.astype(float)
    weighted[pairs[:, 0], pairs[:, 1]] = weighted[pairs[:, 1], pairs[:, 0]] = weights
    is_on_cycle = ~np.isin(weights, minimum_spanning_tree(weighted).data)
    kept = np.delete(pairs, np.flatnonzero(is_on_cycle)[: count - 1], axis=0)
    return np.concatenate([kept, new_edges])


class _Family(NamedTuple):
    """A kind of named network: its arguments' names, and the function that returns its edges."""

    arguments: tuple[str, ...]
    build: Callable[..., Pairs]
    # This returns the node count and an upper bound on the mean degree, to check the size limits.
    nodes_and_degree: Callable[..., tuple[int, float]]
    is_random: bool = False


FAMILIES = {
    "ring": _Family(("n",), _ring, lambda n: (n, 2)),
    "star": _Family(("n",), _star, lambda n: (n, 2)),
    "complete": _Family(("n",), _complete, lambda n: (n, n - 1)),
    "karate": _Family((), _karate, lambda: (34, 5)),
    "torus": _Family(("rows", "columns"), _torus, lambda rows, columns: (rows * columns, 4)),
    "triangular": _Family(("side",), _triangular, lambda side: (side**2, 6)),
    "honeycomb": _Family(("side",), _honeycomb, lambda side: (2 * side**2, 3)),
    "regular": _Family(("n", "k"), _regular, lambda n, k: (n, k), is_random=True),
    "random": _Family(("n", "k"), _random, lambda n, k: (n, k), is_random=True),
    "small_world": _Family(("n", "k", "p"), _small_world, lambda n, k, p: (n, k), is_random=True),
    "scale_free": _Family(("n", "k"), _scale_free, lambda n, k: (n, k), is_random=True),
}


def family_of(text: str) -> str | None:
    """Return the family that the text names, or None. The arguments are not checked."""
    call = _NAME_AND_ARGUMENTS.fullmatch(text[:200])
    family = re.sub("[- ]", "_", call[1].lower()) if call else None
    return family if family in FAMILIES else None


def is_named(network: Network) -> bool:
    """Return whether this is a built-in network, which can be rebuilt from its name.

    The name alone does not prove it, because a user's file or graph may be called `karate` too.
    """
    try:
        # This limit stops a misleading name from building a much larger network.
        largest = Capacity(0, network.sites, network.edge_count + 4 * network.sites)
        rebuilt = family_of(network.name) and named_network(network.name, largest)
    except InputError:
        return False
    return rebuilt == network and list(network.names) == list(range(network.sites))


def usage(family: str, values: Any = None) -> str:
    """Return how a family is written, such as `ring(n)`, or `ring(50)` if `values` are given."""
    arguments = ", ".join(FAMILIES[family].arguments if values is None else values)
    return f"{family}({arguments})" if arguments else family


def parse_arguments(text: str) -> dict[str, Any]:
    """Return the checked arguments in a network's name. A random family's seed defaults to 0."""
    family = family_of(text)
    call = _NAME_AND_ARGUMENTS.fullmatch(text[:200])
    assert family and call
    names = FAMILIES[family].arguments
    if FAMILIES[family].is_random:
        names += ("seed",)
    items = call[2].split(",") if (call[2] or "").strip() else []
    given = {}
    for item, positional_name in zip(items, names, strict=False):
        name, _, number = (part.strip().lower() for part in item.rpartition("="))
        name = name or positional_name
        if _NUMBER.fullmatch(number) and name in names:
            number = number.replace("_", "")
            given[name] = int(number) if number.isdigit() else float(number)
    if len(given) != len(items) or not given.keys() >= set(FAMILIES[family].arguments):
        raise InputError(f"it must be written {usage(family)}, with plain numbers")
    checked: dict[str, Any] = {}
    for name in names:
        checked[name] = _check_argument(family, name, given.get(name, 0), checked)
    return checked


def _check_argument(family: str, name: str, value: float, earlier: dict[str, Any]) -> float:
    """Return one argument, checked. `earlier` holds the arguments before it."""
    if name == "p":
        return check_number(name, value, 0, 1)
    if name == "seed":
        return check_whole(name, value, 0, MAX_SEED)
    if name == "k":
        check = check_number if family == "random" else check_whole
        return check(name, value, 2, earlier["n"] - 1)
    return check_whole(name, value, 2 if family == "honeycomb" else MIN_NODES, MAX_COUNT)


def named_network(text: str, largest: Capacity = FAST_CAPACITY) -> Network:
    """Return the network that the text names, or raise InputError.

    A network with more nodes or edges than `largest` allows is rejected before it is built.
    """
    family = family_of(text)
    assert family
    try:
        arguments = parse_arguments(text)
        sizes = [arguments[name] for name in FAMILIES[family].arguments]
        nodes, degree = FAMILIES[family].nodes_and_degree(*sizes)
        largest.check(nodes, math.ceil(nodes * degree / 2))
        spelled = [repr(size).removesuffix(".0") for size in sizes]
        if arguments.get("seed"):
            spelled.append(f"seed={arguments['seed']}")
        return _build_network(usage(family, spelled), family, nodes, *arguments.values())
    except InputError as error:
        raise InputError(f"network {short_repr(text)}: {error}") from None


@lru_cache(maxsize=16)
def _build_network(name: str, family: str, nodes: int, *arguments: Any) -> Network:
    return Network.of_pairs(name, range(nodes), FAMILIES[family].build(*arguments))
