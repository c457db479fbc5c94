"""Tests of reading networks: every format, the report, and the errors for bad files."""

import gzip
import io
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from spatial_pgg import critical_r
from spatial_pgg.errors import InputError
from spatial_pgg.files.networks import large_edge_lists
from spatial_pgg.files.networks.detect_format import parse_network

EDGES = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]
NUMBERED = nx.Graph(EDGES)
NAMES = ["Ann", "Bo", "Çem", "Di", "Ed", "Flo", "Gus"]
NAMED = nx.relabel_nodes(NUMBERED, dict(enumerate(NAMES)))
MATRIX = nx.to_numpy_array(NUMBERED, dtype=int)


def lines(form, graph=NUMBERED):
    return "".join(form.format(*edge) + "\n" for edge in graph.edges)


def written(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def read(data, name="net", **options):
    return parse_network(data.encode() if isinstance(data, str) else data, name, **options)


FROM_ONE = nx.relabel_nodes(NUMBERED, lambda node: node + 1)
VERTICES = "*Vertices 7\n" + "".join(f'{n} "{name}" 0.1 0.2\n' for n, name in enumerate(NAMES, 1))
SERIES = nx.relabel_nodes(NUMBERED, lambda node: f"Node{node + 1}")
LETTERED = nx.relabel_nodes(NUMBERED, dict(enumerate("tuvwxyz")))
TUPLES = nx.relabel_nodes(NUMBERED, lambda node: str(divmod(node, 3)))
PARTITION = "*Partition sex\n*Vertices 7\n" + "1\n" * 7
FORMS = {
    "spaces": (lines("{} {}"), NUMBERED),
    "SNAP": ("# Directed graph\n# From\tTo\n" + lines("{}\t{}"), NUMBERED),
    "KONECT": ("% sym posweighted\n% 7 7 7\n" + lines("{} {} 2 1200"), NUMBERED),
    "u,v": ("u,v\n" + lines("{},{}"), NUMBERED),
    "counts first": ("7 7\n" + lines("{} {}"), NUMBERED),
    "a title": ("friends\n" + lines("{} {}", NAMED), NAMED),
    "NetworkX's list": (lines("{} {} {{'weight': 2, 'a': 'b c'}}"), NUMBERED),
    "NumPy's list": (written(np.savetxt, EDGES), NUMBERED),
    "Gephi": ("Id,Target,Type,Source\n" + lines("9,{1},Undirected,{0}", NAMED), NAMED),
    "an unknown heading": ("who;whom;how much\n" + lines("{};{};1,5", NAMED), NAMED),
    "pandas' list": (nx.to_pandas_edgelist(NAMED).to_csv(), NAMED),
    "R's list": ('"a" "b"\n' + lines('"9" "{}" "{}"', NAMED), NAMED),
    "matrix": (written(np.savetxt, MATRIX), NUMBERED),
    "half a matrix": (written(np.savetxt, np.triu(MATRIX), fmt="%d", delimiter=","), NUMBERED),
    "labelled matrix": (nx.to_pandas_adjacency(NAMED).to_csv(), NAMED),
    "shuffled columns": (nx.to_pandas_adjacency(NAMED)[NAMES[::-1]].to_csv(), NAMED),
    "a titled matrix": (
        "ties\n" + written(np.savetxt, MATRIX, "%d", ",", ",\n").decode(),
        NUMBERED,
    ),
    "numbered matrix": (pd.DataFrame(MATRIX).to_csv(), NUMBERED),
    "headed matrix": (nx.to_pandas_adjacency(NAMED).to_csv(index=False), NAMED),
    "blank zeros": (nx.to_pandas_adjacency(NAMED).replace(0, np.nan).to_csv(sep=";"), NAMED),
    "a matrix of Node1, Node2": (nx.to_pandas_adjacency(SERIES).to_csv(), SERIES),
    "one headed Node1, Node2": (nx.to_pandas_adjacency(SERIES).to_csv(index=False), SERIES),
    "a matrix with u and v": (nx.to_pandas_adjacency(LETTERED).to_csv(), LETTERED),
    "a blank label": (nx.to_pandas_adjacency(NAMED).to_csv().replace("Bo", ""), NUMBERED),
    "NA on the diagonal": (
        nx.to_pandas_adjacency(NAMED).mask(np.eye(7) == 1).to_csv(na_rep="NA"),
        NAMED,
    ),
    "floats in one column": ("a,b\n" + lines("{},{}.0"), NUMBERED),
    "exponents in one column": (lines("{:.2E},{}"), NUMBERED),
    "tuples": (lines("{} {}", TUPLES), TUPLES),
    "tuples with data": (lines("{} {} {{'weight': 2}}", TUPLES), TUPLES),
    "tuples and commas": (lines("{},{}", TUPLES), TUPLES),
    "printed edges": (lines("({!r}, {!r})", NAMED), NAMED),
    "GML on one line": ('Creator "me" ' + " ".join(nx.generate_gml(NAMED)), NAMED),
    "Pajek's project": (
        PARTITION + "*Network a\n" + VERTICES + "*Edges\n" + lines("{} {}", FROM_ONE) + PARTITION,
        NAMED,
    ),
    "Pajek's labels": (VERTICES + '*Arcs :1 "likes"\n' + lines('"{}" {} 1 [1-3]', NAMED), NAMED),
    "Pajek's wrapped rows": (VERTICES + "*Matrix\n" + "\n".join(map(str, MATRIX.flat)), NAMED),
    "GML": ("\n".join(nx.generate_gml(NAMED)), NAMED),
    "GraphML": ("\n".join(nx.generate_graphml(NAMED)), NAMED),
    "GEXF": ("\n".join(nx.generate_gexf(NAMED)), NAMED),
    "Pajek": ("% note\n" + VERTICES + "*Arcs\n*Edges\n" + lines("{} {} 0.5", FROM_ONE), NAMED),
    "Pajek's lists": ("*vertices 7\n*edgeslist\n1 2 3\n3 2 4\n5 4 6\n6 7\n", FROM_ONE),
    "Pajek's matrix": (VERTICES + "*Matrix\n" + written(np.savetxt, MATRIX).decode(), NAMED),
    "Matrix Market": (written(scipy.io.mmwrite, sparse.coo_array(MATRIX)), FROM_ONE),
    "dense Matrix Market": (written(scipy.io.mmwrite, MATRIX), FROM_ONE),
    "one %": (
        "%MatrixMarket matrix coordinate pattern symmetric \n7 7 7\n" + lines("{1} {0}", FROM_ONE),
        FROM_ONE,
    ),
    "mat": (written(scipy.io.savemat, {"X": MATRIX.astype("u1"), "names": NAMES}), FROM_ONE),
    "SuiteSparse": (
        written(scipy.io.savemat, {"Problem": {"A": sparse.csc_array(MATRIX * 1.0)}}),
        FROM_ONE,
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_packed_or_not_in_each_encoding(form):
    data, graph = FORMS[form]
    variants = [data]
    if isinstance(data, str):
        variants = [data.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "cp1252")]
        variants += [data.replace("\n", end).encode() for end in ("\r\n", "\r")]
    for variant in (*variants, gzip.compress(variants[0])):
        network, report = read(variant)
        assert list(network.names) == list(graph)
        assert nx.utils.edges_equal(network.graph().edges, graph.edges)
        assert "7 nodes, 7 edges" in report


@pytest.mark.parametrize("form", FORMS)
def test_the_reader_of_long_lists_changes_no_result(form, monkeypatch):
    network, report = read(FORMS[form][0])
    monkeypatch.setattr(large_edge_lists, "MIN_LENGTH", 20)
    again = read(FORMS[form][0])
    assert (again, list(again.network.names)) == ((network, report), list(network.names))
    assert large_edge_lists.read_large_edge_list(FORMS["u,v"][0])


def test_what_was_set_aside_is_said():
    text = (
        "source,target,weight,year\na,b,2,1\nb,a,1,1\nb,c,1,1\nb,c,1,1\nc,c,1,1\na,c,0,1\nx,y,1,1"
    )
    network, report = read(text, keeps_largest=True)
    assert sorted(network.graph().edges) == [("a", "b"), ("b", "c")]
    assert report == (
        "Read net as an edge list from 'source' to 'target': 3 nodes, 2 edges. The first edge is"
        " 'a' – 'b'. Set aside: 1 further column, weights, 1 edge of weight 0, directions (1 edge"
        " ran both ways), 1 self-loop, 1 repeated edge, 2 nodes and 1 edge outside the largest of"
        " 2 pieces."
    )
    assert read(lines("{} {}")).report.endswith("Nothing was set aside.")
    assert "directions" in read("\n".join(nx.generate_gexf(nx.DiGraph(EDGES)))).report


def test_gml_with_a_repeated_edge_and_a_repeated_label():
    nodes = "".join(f'node [ id {node} label "same" ]\n' for node in range(3))
    edges = "".join(f"edge [ source {a} target {b} ]\n" for a, b in ("01", "12", "01"))
    network, report = read(f"graph\n[\n{nodes}{edges}]")
    assert (list(network.names), "1 repeated edge" in report) == ([0, 1, 2], True)


def test_gml_as_other_programs_write_it():
    network, report = read(
        """graph [ node [ id 1 label "a &amp; b" x -Inf y NaN size 1e-05 size 2 ]
        node [ id "2" label "say \\"hi\\"" _shape box ] # a remark ]
        node [ id 3 label "two
        lines" ]
        edge [ source 1 target 2 ] edge [ source 2 target 3 value 0 weight 1 ] ]
        graph [ node [ id 9 ] ]"""
    )
    assert network.names == ["a & b", 'say \\"hi\\"', "two lines"]
    assert report.endswith("Set aside: 1 further graph.") and network.edge_count == 2


@pytest.mark.parametrize("gap", ["\t", " "])
def test_sif_with_several_targets_and_a_lone_node(gap):
    text = "a pp b c\nlone\nc pd d\n".replace(" ", gap)
    network, report = read(text, "net.sif", keeps_largest=True)
    assert list(network.graph().edges) == [("a", "b"), ("a", "c"), ("c", "d")]
    assert "the kinds of link, 1 node and 0 edges outside" in report
    assert read(lines("{} {} 1"), "misnamed.sif").network.names == list(NUMBERED)


def test_pajeks_two_mode_matrix_joins_rows_to_columns():
    network, report = read("*Vertices 5 2\n*Matrix\n1 1 0\n0 1 1\n*Vertices 3\n*Edges\n1 2\n")
    assert sorted(network.graph().edges) == [(1, 3), (1, 4), (2, 4), (2, 5)]
    assert report.endswith("Set aside: 1 further network.")


@pytest.mark.parametrize(
    ("field", "entries", "set_aside"),
    [
        ("complex", ["2 1 1 0", "3 2 0 1"], "imaginary parts"),
        ("real", ["2 1 1", "3 2 1", "3 1 0"], "1 edge of weight 0"),
        ("pattern", ["2 1", "3 2", "3 2"], "1 repeated edge"),
    ],
)
def test_what_matrix_market_loses_is_said(field, entries, set_aside):
    head = f"%%MatrixMarket matrix coordinate {field} symmetric\n3 3 {len(entries)}\n"
    network, report = read(head + "\n".join(entries))
    assert network.edge_count == 2 and report.endswith(f"Set aside: {set_aside}.")


def test_in_graphml_weight_outranks_value_and_a_default_counts():
    network, _ = read(
        """<graphml><key id="v" for="edge" attr.name="value"/>
        <key id="n" for="node" attr.name="weight"><default>5</default></key>
        <key id="w" for="edge" attr.name="weight"><default>0</default></key>
        <graph><node id="a"/><node id="b"/><node id="c"/>
        <edge source="a" target="b"><data key="v">0</data><data key="w">2</data></edge>
        <edge source="b" target="c"><data key="w">1</data></edge>
        <edge source="a" target="c"><data key="v">7</data></edge></graph></graphml>"""
    )
    assert list(network.graph().edges) == [("a", "b"), ("b", "c")]


def test_names_that_differ_stay_apart():
    assert read("Müller Möller\nMöller Maler".encode("cp1252")).network.sites == 3
    assert read("1 01\n01 2").network.names == ["1", "01", "2"]
    assert read("Zoe\u0308 Al\nAl Bo\nBo Zo\u00eb").network.sites == 3
    assert read("Zoë Al\nAl ".encode() + b"B\xf6").network.names == ["Zoë", "Al", "Bö"]
    assert read("u,v\nv,w\nw,u").network.edge_count == 3


def test_a_square_that_could_be_either_is_told_by_its_name():
    text = "1 2 1\n2 3 1\n3 4 1\n"
    with pytest.raises(InputError, match="could be an adjacency matrix or a list of edges"):
        read(text)
    assert [read(text, name).network.sites for name in ("a.adj", "a.edges.gz")] == [3, 4]


def test_lists_of_neighbours_are_told_by_their_name():
    text = "\n".join(nx.generate_adjlist(NUMBERED))
    with pytest.raises(InputError, match=r"end the file's name in \.adjlist"):
        read(text)
    assert sorted(read(text, "a.adjlist").network.graph().edges) == EDGES


ENTITY = '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>'
STRAY = '<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>'


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "it is empty"),
        ("source,target\n", "it is empty"),
        ("1 1\n2 2\n", "it is empty"),
        ("1 2\n", "it has 2 nodes"),
        ("1 2\n2 3\n4 5\n", "2 pieces .nodes in each: 3; 2.*--largest-component"),
        ("1,2\n2,\n3,1\n", "line 2: .* does not name two nodes"),
        ("1,2\n#REF!,3\n3,1\n", "line 2: '#REF!' looks like a missing value"),
        ("#REF!,3\n1,2\n3,1\n", "line 1: '#REF!' looks like a missing value"),
        ("a,b\nb,NA\na,NA\n", "line 2: 'NA' looks like a missing value"),
        (lines("{},{}") + "6,l\n", "line 8: 'l' looks like a missing value or a typo"),
        ("1,2,5\n2,,6\n3,,7\n4,,8\n5,,9\n", "line 2: .* does not name two nodes"),
        ("1\t\n1\t2\n2\t3\n", "line 1: .* does not name two nodes"),
        ("4 3\n1 2\n2 3\n3 4\n", "could be an edge, or the counts"),
        ("% bip unweighted\n1 1\n1 2\n2 3\n", "bipartite"),
        (
            written(np.savetxt, MATRIX[:-1], fmt="%d"),
            "looks like a matrix, but it has 6 rows, of up to 7",
        ),
        (nx.to_pandas_adjacency(NAMED).replace(0, np.nan).to_csv(na_rep="NA"), "line 2 has 'NA'"),
        (nx.to_pandas_adjacency(NAMED.subgraph(NAMES[:4]))[:-1].to_csv(), "looks like a matrix"),
        (ENTITY, "entities, which are not expanded"),
        (ENTITY.encode("utf-16"), "entities, which are not expanded"),
        (STRAY, "ends at 'b', which is not among its nodes"),
        (STRAY[:-5], "not valid XML"),
        ("<!DOCTYPE html><html><body/></html>", "not GraphML or GEXF"),
        ("graph [ node [ id 1 ", "not valid GML"),
        ('{"nodes": [], "links": []}', "JSON"),
        ("*Vertices 3\n*Edges\n1 4\n", "line 3: an edge ends at 4"),
        ("*Vertices 3\n*Matrix\n0 1 1\n1 0 0\n", "6 entries, but its 3 rows of 3 need 9"),
        (PARTITION, "a Pajek file without a network"),
        ("graph [ node [ id 1 ] edge [ source 1 ] ]", "needs a source and a target"),
        (",a,b,c\nAnn,2,0,1\nBo,0,3,0\nCy,1,0,4\nDi,3,0,0\n", "looks like a matrix"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2\n2 3\n", "UCINET's DL, .* open it in Gephi"),
        ("// mine\ngraph G {\n a -- b\n}", "DOT, .* nx_pydot.read_dot"),
        ("c mine\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ("[(0, 1), (1, 2)]", "a Python list, .* write_edgelist"),
        (pickle.dumps(NUMBERED), "a Python pickle"),
        (gzip.compress(b"X\n\0\0\0\3"), "R's data format"),
        ("*Vertices 999999999999\n", "the limit is 1,000,000"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "is 3×4"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "Matrix Market"),
        ("%%MatrixMarket matrix array real general\n900000 900000\n1\n", "the limit is"),
        (written(scipy.io.savemat, {"A": MATRIX, "B": MATRIX}), "2 square matrices"),
        (FORMS["mat"][0][:200], "damaged MATLAB file"),
        (gzip.compress(b"1 2\n2 3\n")[:-9], "damaged gzip"),
        (gzip.compress(b"1 2\n" * 30_000), "unpacks to more than the limit of 0.1 MB"),
        (written(scipy.io.savemat, {"A": np.eye(300)}, do_compression=True), "unpacks to more"),
        (b"PK\x03\x04", "archive"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        read(data, most_bytes=100_000)


@given(st.sampled_from([x for x in FORMS if x not in ("mat", "SuiteSparse")]), st.data())
def test_a_damaged_file_gives_a_network_or_one_line(form, draws):
    data = FORMS[form][0]
    data = data.encode() if isinstance(data, str) else data
    at = draws.draw(st.integers(0, len(data)))
    slip = draws.draw(st.text('019 ,"\n*[]<-e', max_size=3)).encode()
    try:
        network, _ = read(data[:at] + slip + data[at + draws.draw(st.integers(0, 9)) :])
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert nx.is_connected(network.graph()) and network.sites >= 3


def test_python_hears_of_a_file_once_and_again_when_it_changes(capsys):
    Path("net.txt").write_text(lines("{} {}"))
    assert critical_r(network="net.txt") == critical_r(network=Path("net.txt"))
    assert capsys.readouterr().err.count("7 nodes") == 1
    Path("net.txt").write_text(lines("{} {}") + "6 7\n8 9\n")
    critical_r(network="largest_component(net.txt)")
    assert "8 nodes" in capsys.readouterr().err


def test_a_graph_is_cleaned_with_a_warning_and_left_as_it_was():
    graph = nx.MultiDiGraph([*EDGES, (0, 1), (3, 3)])
    with pytest.warns(UserWarning, match="directions, 1 self-loop, 1 repeated edge"):
        assert critical_r(network=graph) == critical_r(network=NUMBERED)
    assert graph.number_of_edges() == 9
    with pytest.raises(ValueError, match=r"2 pieces .nodes in each: 7; 2.*connected_components"):
        critical_r(network=nx.Graph([*EDGES, (8, 9)]))
