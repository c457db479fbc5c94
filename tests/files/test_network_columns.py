"""Tests of how a table's columns of nodes and weights are detected, asked for or chosen."""

import itertools
import random
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spatial_pgg import critical_r
from spatial_pgg.errors import InputError
from spatial_pgg.files.networks import as_network, large_edge_lists
from spatial_pgg.files.networks.columns import UnclearColumns
from spatial_pgg.files.networks.detect_format import parse_network
from spatial_pgg.files.settings import parse_setting

CLUB = nx.Graph(nx.karate_club_graph().edges)
EDGES = list(CLUB.edges)
PAIRS = list(itertools.product(CLUB, CLUB))


def table(rows, header=""):
    return header + "\n" * bool(header) + "".join(",".join(map(str, row)) + "\n" for row in rows)


def read(text, *columns):
    return parse_network(text.encode(), "net", columns=columns)


def links(edges):
    return {frozenset(map(str, edge)) for edge in edges}


def links_in(text, *columns):
    return links(read(text, *columns).network.graph().edges)


EXTRAS = {
    "row": lambda row, rng: row + 1,
    "index": lambda row, rng: row,
    "second": lambda row, rng: 20 * (row // 3),
    "stamp": lambda row, rng: 1_600_000_000 + rng.randrange(10**6),
    "day": lambda row, rng: f"2020-03-{rng.randint(10, 28)}",
    "count": lambda row, rng: rng.randint(1, 5),
    "strength": lambda row, rng: round(rng.uniform(0.1, 3), 2),
}


@settings(max_examples=150)
@given(
    nodes=st.integers(8, 20),
    seed=st.integers(0, 10**6),
    name=st.sampled_from(["{}", "10{}", "p{}"]),
    extras=st.lists(st.sampled_from([*EXTRAS, "tie"]), min_size=1, max_size=3, unique=True),
    is_headed=st.booleans(),
)
def test_among_shuffled_columns_the_graph_is_right_or_the_reader_asks(
    nodes, seed, name, extras, is_headed
):
    rng = random.Random(seed)
    graph = nx.relabel_nodes(nx.barabasi_albert_graph(nodes, 2, seed), lambda n: name.format(n + 1))
    pairs = list(itertools.combinations(graph, 2) if "tie" in extras else graph.edges)
    if rng.random() < 0.5:
        rng.shuffle(pairs)
    order = rng.sample(["who", "whom", *extras], len(extras) + 2)
    rows = []
    for row, (who, whom) in enumerate(pairs):
        cells = {extra: make(row, rng) for extra, make in EXTRAS.items()}
        cells |= {"who": who, "whom": whom, "tie": int(graph.has_edge(who, whom))}
        rows.append([cells[column] for column in order])
    text = table(rows, ",".join(order) * is_headed)
    try:
        assert links_in(text) == links(graph.edges)
    except UnclearColumns as question:
        assert "--columns" in str(question)
    answer = [str(order.index(each) + 1) for each in ("who", "whom", "tie") if each in order]
    assert links_in(text, *answer) == links(graph.edges)


CLEAR = {
    "times first": table((20 * (row // 2), a + 100, b + 100) for row, (a, b) in enumerate(EDGES)),
    "row numbers": table(((row, *edge) for row, edge in enumerate(EDGES, 1)), "id,end1,end2"),
    "spells": table(((row / 8, row / 8, *e) for row, e in enumerate(EDGES)), "from,to,a,b"),
    "a kind between": table((f"n{a}", "knows", f"n{b}") for a, b in EDGES),
    "all pairs": table(((*pair, int(pair in CLUB.edges)) for pair in PAIRS), "ego,alter,advice"),
    "yes and no": table(((*p, "yes" if p in CLUB.edges else "no") for p in PAIRS), "a,b,tied"),
    "a layer": table(((*e, e[0] % 2, 1) for e in EDGES), "Ties\n# source, target, layer, weight"),
    "a clock from 0": table((*edge, row // 2) for row, edge in enumerate(EDGES)),
    "small weights": table((a, b, 1 + a * b % 7) for a, b in EDGES),
    "a remark above": table(((*edge, 3) for edge in EDGES), "# edges from to"),
    "nodes headed value": table(((f"n{a}", f"n{b}", 3) for a, b in EDGES), "key,value,n"),
    "a heading that recurs": table(((f"n{a}", f"n{b}", "kin") for a, b in EDGES), "x,y,kin"),
    "named rows": table((f"e{row}", f"n{b}", f"n{a}") for row, (a, b) in enumerate(EDGES)),
    "a margin": table(("", *edge) for edge in EDGES),
    "ids and names": table((a, b, f"n{a}", f"n{b}") for a, b in EDGES),
}


@pytest.mark.parametrize("form", CLEAR)
def test_a_clear_table_is_read_without_a_question_also_if_it_is_long(form, monkeypatch):
    network, report = read(CLEAR[form])
    assert nx.is_isomorphic(network.graph(), CLUB)
    monkeypatch.setattr(large_edge_lists, "MIN_LENGTH", 20)
    assert read(CLEAR[form]) == (network, report)


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(12),
        nx.cycle_graph(12),
        nx.path_graph(12),
        nx.balanced_tree(2, 4),
        nx.davis_southern_women_graph(),
    ],
)
def test_a_weight_casts_no_doubt_on_a_network_of_unusual_shape(graph):
    text = table((a, b, 1 + row * row % 5) for row, (a, b) in enumerate(graph.edges))
    assert links_in(text) == links(graph.edges)


FOUR = list(itertools.combinations("abcd", 2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(((*p, 2 + n, n % 2) for n, p in enumerate(FOUR)), "x,y,volume,kin"), "all pairs"),
        (table(((*p, n % 3) for n, p in enumerate(FOUR)), "x,y,goals"), "all pairs"),
        (table((range(n, n + 4) for n in range(9)), "who,pal1,pal2,pal3"), "nodes per row"),
        (table(((n, "pp", f"{n} (pp) 0") for n in range(9)), "id,kind,name"), "could be in"),
        (table(((a, b, a * b % 5) for a, b in EDGES), "# source,target,count"), "may mark which"),
        (",chess,golf,choir\nAnn,1,1,0\nBob,0,1,1\nCy,1,0,1\n", "people and events"),
    ],
)
def test_a_table_that_may_well_be_another_network_is_not_read(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_two_chosen_columns_make_every_row_an_edge_and_a_tie_without_zeros_says_so():
    text = table(((*p, 1 + n % 2, n % 2, "FT"[n < 3]) for n, p in enumerate(FOUR)), "x,y,a,b,c")
    assert links_in(text, "x", "y") == links(FOUR)
    assert links_in(text, "x", "y", "c") == links(FOUR[:3])
    assert "every row is an edge, since 'a' has no 0" in read(text, "x", "y", "a")[1]


def test_a_stray_loop_casts_no_doubt_and_sorted_weights_are_no_clock():
    rng = random.Random(1)
    for _ in range(20):
        assert links_in(table((*e, rng.randint(1, 9)) for e in [*EDGES, (5, 5)])) == links(EDGES)
    unlinked = [(0, 33, 0), (1, 32, 0)]
    weighted = [(*edge, 1 + row // 30) for row, edge in enumerate(EDGES)]
    assert links_in(table(unlinked + weighted)) == links(EDGES)


def test_one_row_whose_columns_all_give_the_same_edge_is_rejected_in_one_line():
    with pytest.raises(InputError, match="it has 2 nodes"):
        read("b,0,90")


def test_years_headed_from_and_to_are_no_nodes():
    rows = ((f"n{a}", f"n{b}", 1990 + a % 7, 2000 + b % 9) for a, b in EDGES)
    assert nx.is_isomorphic(read(table(rows, "who,boss,from,to")).network.graph(), CLUB)


def test_two_networks_side_by_side_are_asked_about():
    others = list(nx.gnm_random_graph(20, len(EDGES), seed=1).edges)
    rows = [(a + 50, b + 50, *other) for (a, b), other in zip(EDGES, others, strict=True)]
    text = table([(50, 50, 0, 19), *rows], "a,b,c,d")
    with pytest.raises(UnclearColumns, match=r"first row is '50 50 0 19'.* --columns a,b \(in"):
        read(text)
    assert read(text, "A", "b").network.sites == 34
    assert read(text, "3", "4").network.sites == 20


def test_a_column_of_zeros_and_ones_is_asked_about_or_mentioned():
    text = table([*((*edge, 1) for edge in EDGES), (0, 33, 0)], "ego,alter,met")
    with pytest.raises(UnclearColumns, match="--columns ego,alter,met"):
        read(text)
    assert links_in(text, "ego", "alter", "met") == links(EDGES)
    assert links_in(text, "ego", "alter") == links([*EDGES, (0, 33)])
    text = table(((a, b, int(b != 11)) for a, b in EDGES), "ego,alter,kin")
    assert "1 zero in 'kin' (those rows are still edges)" in read(text).report


def test_all_pairs_with_two_ties_are_asked_about():
    text = table(((a, b, (a + b) % 2, int((a, b) in CLUB.edges)) for a, b in PAIRS), "u,v,x,y")
    with pytest.raises(UnclearColumns, match="lists all pairs"):
        read(text)
    assert links_in(text, "u", "v", "y") == links(EDGES)


def test_the_report_shows_a_heading_that_passed_for_an_edge():
    text = table(((a + 1, b + 1) for a, b in EDGES), "0,1")
    assert "The first edge is 0 – 1." in read(text).report
    assert "The first edge is 1 – 2." in read(text, "0", "1").report


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ("columns(a.csv, a, z)", "no column 'z'; its first row is 'a b kind'"),
        ("columns(a.csv, 1, 4)", "no column '4'.* from 1 to 3"),
        ("columns(a.csv, a, 1)", "name one column twice"),
        ("columns(a.csv, a)", "must be two or three headings or numbers"),
        ("columns(a.csv, a, b, kind)", "must hold numbers, yes or no, but 'kind' has 'kin'"),
        ("columns(b.csv, a, b)", "'b.csv' is neither a file"),
        ("columns(a.gml, 1, 2)", "not a table of edges"),
        ("columns(karate, 1, 2)", "columns are for a file"),
    ],
)
def test_a_wrong_choice_is_refused(network, message):
    Path("a.csv").write_text(table(((*edge, "kin") for edge in EDGES), "a,b,kind"))
    nx.write_gml(CLUB, "a.gml")
    with pytest.raises(InputError, match=message):
        as_network(network)


def test_the_choice_works_wherever_a_network_is_named(pgg):
    Path("my,lab").mkdir()
    rows = [(9, 7, 8, 1), *((9, n, (n + 1) % 5, 1) for n in range(5)), (9, 0, 2, 0)]
    Path("my,lab/a.csv").write_text(table(rows, "t,i (id),j,tie"))
    ring = critical_r(network="ring(5)")
    for name in (
        "largest_component(columns(my,lab/a.csv, i (id), j, tie))",
        "columns(largest_component(my,lab/a.csv), 2, 3, 4)",
    ):
        assert critical_r(network=name) == pytest.approx(ring)
        assert len(parse_setting("network", f"karate,{name}")) == 2
    flags = "--columns 2,3,4 --largest-component"
    assert f"{ring:.4f}" in pgg(f"theory --network my,lab/a.csv --network karate {flags}")

    Path("my,lab/key.toml").write_text(
        'network = "a.csv"\ncolumns = [2, "j", "tie"]\nlargest_component = true'
    )
    Path("my,lab/name.toml").write_text('network = "largest_component(columns(a.csv, 2, 3, 4))"')
    Path("my,lab/points.csv").write_text('network\n"columns(a.csv, 2, 3, 4)"\n')
    sources = ["my,lab/key.toml", "my,lab/name.toml", "--points my,lab/points.csv"]
    for number, source in enumerate(sources):
        pgg(
            f"sweep {source} --r 4 --w-r 0 --engine exact --out {number}"
            + " --largest-component" * (number == 2)
        )
        assert pd.read_csv(f"{number}/results.csv").r_star.tolist() == pytest.approx([ring])
    assert "name one with --network" in pgg("run --columns 1,2", code=2)
    assert "applies to no network" in pgg("run --network karate --columns 1,2", code=2)
