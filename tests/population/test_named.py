"""Tests of networks that are built from a name, such as `ring(7)`."""

import networkx as nx
import pytest

from spatial_pgg.files.networks import as_network
from spatial_pgg.population.named_networks import is_named


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("ring(7)", nx.cycle_graph(7)),
        ("star(7)", nx.star_graph(6)),
        ("Complete( n=7 )", nx.complete_graph(7)),
        ("karate", nx.karate_club_graph()),
        ("torus(3, 5)", nx.grid_2d_graph(3, 5, periodic=True)),
        ("honeycomb(2)", nx.cubical_graph()),
        ("regular(9, 2)", nx.cycle_graph(9)),
    ],
)
def test_simple_names_match_networkx(name, graph):
    assert nx.is_isomorphic(as_network(name).graph(), graph)


def test_the_other_lattices_have_their_shortest_cycles():
    triangles, hexagons = (as_network(x).graph() for x in ("triangular(6)", "honeycomb(6)"))
    assert [set(nx.triangles(triangles).values()), len(triangles)] == [{6}, 36]
    assert [{k for _, k in hexagons.degree}, nx.girth(hexagons), len(hexagons)] == [{3}, 6, 72]


@pytest.mark.parametrize(
    ("name", "k"),
    [
        ("regular(200, 3{})", 3),
        ("regular(200, 150{})", 150),
        ("random(200, 2{})", 2),
        ("random(200, 3.5{})", 3.5),
        ("small-world(200, 2, 1{})", 2),
        ("small_world(200, 6, 0.1{})", 6),
        ("scale_free(200, 4{})", pytest.approx(4, abs=0.05)),
        ("scale_free(200, 5{})", pytest.approx(5, abs=0.35)),  # four standard errors
    ],
)
def test_a_random_network_is_connected_has_its_mean_degree_and_follows_its_seed(name, k):
    first, same, other = (as_network(name.format(seed)) for seed in ("", ", seed=0", ", seed=1"))
    assert first == same != other
    assert (first.name, "seed=1" in other.name) == (same.name, True)
    for network in (first, other):
        assert nx.is_connected(network.graph()) and is_named(network)
        assert (network.sites, network.degrees.mean()) == (200, k)


def test_a_link_to_a_random_network_keeps_its_graph():
    """Detect a change in how NetworkX or NumPy draws, which would alter shared networks.

    The hashes were recorded from this code, so they do not show that the networks are right.
    """
    names = (
        "scale_free(1000, 4)",
        "small_world(1000, 4, 0.1)",
        "random(1000, 2)",
        "regular(20, 3)",
    )
    assert [as_network(x).digest[:6] for x in names] == ["247041", "6724fe", "39562a", "e84e07"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ring", r"written ring\(n\)"),
        ("ring(5, 2)", r"written ring\(n\)"),
        ("ring(__import__)", r"written ring\(n\)"),
        ("star(2)", "n must be a whole number from 3"),
        ("regular(5, 3)", "must be even"),
        ("small_world(50, 3, 0.1)", "k must be even"),
        ("small_world(50, 4, 2)", "p must be a number from 0 to 1"),
        ("scale_free(50, 50)", "k must be a whole number from 2 to 49"),
        ("ring(1e9)", "1,000,000,000 nodes, and the limit is 1,000,000$"),
        ("complete(100000)", "edges, and the limit is 5,000,000$"),
        ("scalefree(50, 4)", r"nor a name such as scale_free\(n, k\)"),
    ],
)
def test_invalid_names_are_rejected(name, message):
    with pytest.raises(ValueError, match=message):
        as_network(name)
