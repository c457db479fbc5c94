"""Compute the position and radius of each node of a network, for drawing in the unit square.

The same network always gets the same layout.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..population.named_networks import family_of, is_named, parse_arguments
from ..population.network import Network

Places = NDArray[np.float64]

MAX_NODES_ON_CIRCLE = 120  # A ring with more nodes is drawn as a spiral, to keep them visible.
LARGEST_RADIUS = 0.04
NODE_AREA = 0.16  # the fraction of the square that the nodes may cover
ROUNDS = 60  # iterations of the stress layout


class Layout(NamedTuple):
    """The position and radius of each node, and the edges to draw."""

    places: Places
    radii: NDArray[np.float64]  # larger for nodes with more neighbours
    edges: NDArray[np.int64]  # without those that wrap round a periodic lattice


def layout_of(network: Network) -> Layout:
    return _cached_layout(network, network.name)


def edges_to_draw(network: Network, links: Network) -> tuple[list[Any], list[Any]]:
    """Return the edges of `links` to draw on the layout of `network`, and those to leave out.

    `links` is the network's current wiring, which a user's rule may have changed. Only edges that
    wrap round a periodic lattice are left out.
    """
    straight = set(map(tuple, layout_of(network).edges.tolist()))
    wrapped = set(map(tuple, network.pairs().tolist())) - straight
    pairs = list(map(tuple, links.pairs().tolist()))
    drawn = [pair for pair in pairs if pair not in wrapped]
    left_out = [pair for pair in pairs if pair in wrapped]
    return drawn, left_out


@lru_cache(maxsize=32)
def _cached_layout(network: Network, name: str) -> Layout:
    """Compute the layout, with a regular shape for lattices, rings, stars and complete graphs.

    `name` is passed only for the cache's key: equal networks with different names may get
    different layouts.
    """
    radii = _node_radii(network.degrees)
    edges = network.pairs()
    count = network.sites
    degrees = network.degrees
    if (places := _lattice_places(network)) is not None:
        lengths = np.linalg.norm(places[edges[:, 1]] - places[edges[:, 0]], axis=1)
        edges = edges[lengths < 1.01]  # Longer edges wrap round the lattice.
    elif degrees.min() == count - 1:  # a complete graph
        places = _circle(count) if count <= 24 else _disc(count)
    elif degrees.max() == count - 1 == len(edges):  # a star
        places = np.insert(_star_leaves(count - 1), degrees.argmax(), 0, axis=0)
    elif family_of(name) == "ring" and is_named(network):
        places = _circle(count) if count <= MAX_NODES_ON_CIRCLE else _spiral(count)
    else:
        places = _stress_layout(network)
        # Stretching the shorter side, at most twofold, fills more of the square.
        places /= np.maximum(np.ptp(places, axis=0), np.ptp(places) / 2)
        return Layout(_push_apart(_fit_into_square(places, radii), radii), radii, edges)
    places = _fit_into_square(places, radii)
    distances, _ = KDTree(places).query(places, 2)
    to_nearest = distances[:, 1]
    return Layout(places, np.minimum(radii, 0.46 * to_nearest), edges)


def _node_radii(degrees: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the nodes' radii, which grow slowly with their degrees."""
    weights = (degrees / np.median(degrees)).clip(0.5, 25) ** 0.35
    radii = weights * np.sqrt(NODE_AREA / np.pi / np.sum(weights**2))
    shrinking = min(1, 1.3 * LARGEST_RADIUS / radii.max())
    return np.minimum(radii * shrinking, LARGEST_RADIUS * weights)


def _lattice_places(network: Network) -> Places | None:
    """Return the node positions of a named periodic lattice, or None for any other network.

    Neighbours are at most 1 apart, unless their edge wraps round.
    """
    family = family_of(network.name)
    if family not in ("torus", "triangular", "honeycomb") or not is_named(network):
        return None
    *_, columns = parse_arguments(network.name).values()
    cell, half = np.divmod(np.arange(network.sites), 2 if family == "honeycomb" else 1)
    row, column = np.divmod(cell, columns)
    if family == "torus":
        return np.column_stack([column, row]).astype(float)
    # Each row is shifted by half a cell, and wrapped so that the picture is a rectangle.
    if family == "triangular":
        return np.column_stack([(column - row / 2) % columns, row * 3**0.5 / 2])
    across = (column + (row + half) / 2) % columns
    return np.column_stack([across * 3**0.5, 1.5 * row + half / 2])


def _polar(radius: Any, angle: Any) -> Places:
    """Convert polar coordinates to rows of x and y."""
    return np.column_stack([radius * np.sin(angle), -radius * np.cos(angle)])


def _circle(count: int) -> Places:
    return _polar(1, 2 * np.pi * np.arange(count) / count)


def _disc(count: int, hollow: float = 0.5) -> Places:
    """Return points that fill a disc evenly, like a sunflower's seeds.

    `hollow` is the area left empty at the centre, in units of the area that one point takes.
    """
    return _polar(np.sqrt(np.arange(count) + hollow), np.arange(count) * np.pi * (3 - 5**0.5))


def _star_leaves(leaves: int) -> Places:
    """Return positions for a star's leaves, with the centre left free for its hub."""
    return _circle(leaves) if leaves <= 60 else _disc(leaves, hollow=leaves / 15)


def _spiral(count: int) -> Places:
    radius = np.sqrt(np.arange(count) + count / 10)
    return _polar(radius, 2.6 * radius)


def _stress_layout(network: Network) -> Places:
    """Return positions whose distances approximate the shortest paths between the nodes.

    The method is stress majorisation. NetworkX's Kamada–Kawai layout has the same aim, but takes
    several times as long.
    """
    path_lengths = shortest_path(network.adjacency, directed=False, unweighted=True)
    squares = path_lengths**2 - np.mean(path_lengths**2, axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    rng = np.random.default_rng(0)
    places = rng.normal(size=(len(path_lengths), 2))
    # The first guess is classical scaling. Power iteration finds its two main axes.
    for _ in range(30):
        places = np.linalg.qr(squares @ places)[0]
    jitter = rng.normal(0, 0.1 * places.std(), places.shape)
    places = (places + jitter) * path_lengths.mean() / places.std()
    np.fill_diagonal(path_lengths, np.inf)
    inverse_lengths = 1 / path_lengths
    weights = path_lengths**-2.0
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(path_lengths))
    for _ in range(ROUNDS):
        pull = cdist(places, places)
        np.divide(inverse_lengths, np.maximum(pull, 1e-9, out=pull), out=pull)
        places = solver @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    return places


def _fit_into_square(places: Places, radii: NDArray[np.float64]) -> Places:
    """Centre the positions in the unit square, and scale them to fill it up to a margin."""
    centered = places - (places.min(axis=0) + places.max(axis=0)) / 2
    return 0.5 + centered / np.abs(centered).max() * (0.485 - np.median(radii))


def _push_apart(places: Places, radii: NDArray[np.float64]) -> Places:
    """Move overlapping nodes apart, so that each can be seen and clicked."""
    for _ in range(2 * ROUNDS):
        one, other = KDTree(places).query_pairs(2.3 * radii.max(), output_type="ndarray").T
        gaps = places[one] - places[other]
        distances = np.maximum(np.linalg.norm(gaps, axis=1), 1e-12)
        overlaps = np.maximum(1.15 * (radii[one] + radii[other]) - distances, 0)
        if overlaps.max(initial=0) < 0.1 * radii.min():
            break
        pushes = gaps * (overlaps / distances / 2)[:, None]
        np.add.at(places, one, pushes)
        np.subtract.at(places, other, pushes)
        places = places.clip(radii[:, None] + 0.005, 0.995 - radii[:, None])
    return places
