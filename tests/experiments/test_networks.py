"""Tests of networks through the public interface: the model, sweeps, folders and commands."""

import copy
import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from mesa.space import NetworkGrid

from spatial_pgg import (
    PublicGoodsModel,
    critical_r,
    exact_fixation,
    find_threshold,
    load_results,
    sweep,
    trace,
)
from spatial_pgg.theory import meeting
from tests import reference
from tests.network_reference import GRAPHS

QUICK = {"engine": "fast", "runs": 50, "seed": 1, "progress": False}
FRIENDS = "source,target\n=1+1,<b>Bo</b>\n<b>Bo</b>,Cy\nCy,=1+1\nCy,Di\n"


def test_players_stand_on_a_copy_of_the_graph_with_equal_shares_of_their_own():
    graph = GRAPHS["tangle"]
    model = PublicGoodsModel(network=graph, rng=3)
    state = dict(zip(graph, model.strategies, strict=True))
    assert isinstance(model.grid, NetworkGrid) and model.network is model.grid.G
    assert [player.pos for player in model.players] == list(graph)
    assert "agent" not in graph.nodes["0"]
    literal = [reference.payoff_on(state, node, graph, r=4, w_l=None) for node in graph]
    assert model.payoffs == pytest.approx(literal)


def test_a_single_cooperator_stands_anywhere():
    starts = [
        PublicGoodsModel(network="star(4)", initial="single", rng=seed) for seed in range(400)
    ]
    assert {model.cooperators for model in starts} == {1}
    reference.assert_share(sum(model.strategies[0] for model in starts), 400, 1 / 4)


def test_a_model_on_a_network_is_copied_and_its_players_swap():
    model = PublicGoodsModel(network="karate", rng=1)
    leaf, hub = model.players[11], model.players[33]
    model.grid.swap_pos(leaf, hub)
    assert (len(leaf.neighbors), leaf.w_l, hub.w_l, model.players[33]) == (17, 1 / 18, 1 / 2, leaf)
    twins = [copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in (model, *twins):
        each.step()
    assert all((twin.strategies == model.strategies).all() for twin in twins)


class HubFirst(PublicGoodsModel):
    def __init__(self, **settings):
        super().__init__(**settings)
        for player in self.players:
            player.strategy = int(player is self.players[0])


def test_a_models_own_start_counts_by_degree():
    point = {"network": "star(6)", "r": 6, "delta": 0.3}
    (row,) = sweep(model=HubFirst, **point, runs=400, seed=1, progress=False).itertuples()
    assert row.rho_neutral == pytest.approx(0.5)
    rho = exact_fixation(**point, initial=[1, 0, 0, 0, 0, 0])
    assert abs(row.rho - rho) <= reference.Z * row.rho_se


def test_a_sweep_compares_networks_and_the_lattice():
    table = sweep(network=[None, "ring(8)", GRAPHS["star"], nx.path_graph(4)], r=4, **QUICK)
    assert table.network.tolist()[1:] == ["ring(8)", "star", table.network[3]]
    assert table.network[3].startswith("graph-")
    assert table.w_l.isna().tolist() == table["size"].isna().tolist() == [False, True, True, True]
    assert table.r_star[1] == critical_r(network="ring(8)")
    alone = sweep(network=nx.cycle_graph(8), r=4, **QUICK)
    assert "size" not in alone and alone.rho[0] == table.rho[1]


def test_two_networks_of_one_name_are_told_apart():
    graphs = [nx.Graph(graph, name="club") for graph in (nx.path_graph(4), nx.cycle_graph(4))]
    table = sweep(network=graphs, r=4, out="out", **QUICK)
    assert table.network.nunique() == 2
    pd.testing.assert_frame_equal(load_results("out"), table)


def test_an_entry_a_node_is_a_pattern_and_anything_else_a_list_of_starts():
    rows = (
        sweep(network="ring(4)", r=4, initial=initial, **QUICK).rho_neutral.tolist()
        for initial in ([1, 0, 0, 0], [0.1, 0.2, 0.3, 1], np.tri(2, 4))
    )
    assert list(rows) == [[0.25], [0.1, 0.2, 0.3, 1], [0.25, 0.5]]


def test_results_open_without_the_file_and_an_edited_file_is_refused(pgg):
    Path("a.csv").write_text(FRIENDS)
    table = sweep(network="a.csv", r=[3, 5], out="out", **QUICK)
    assert json.loads(Path("out/run.json").read_text())["format"] == 3
    Path("a.csv").write_text(FRIENDS + "Di,=1+1\n")
    with pytest.raises(ValueError, match=r"holds a sweep with network a.csv \(4 edges"):
        sweep(network="a.csv", r=[3, 5], out="out", **QUICK)
    Path("a.csv").unlink()
    pd.testing.assert_frame_equal(load_results("out"), table)
    pgg("plot out")
    Path("=b.csv").write_text(FRIENDS)
    more = {"network": "=b.csv", "r": [3, 5], **QUICK, "runs": 70}
    pd.testing.assert_frame_equal(sweep(**more, out="out"), sweep(**more))
    assert "\n'=b.csv," in Path("out/results.csv").read_text()


@pytest.mark.slow
def test_a_pattern_on_a_network_is_stored_and_goes_to_other_processes():
    settings = QUICK | {"network": GRAPHS["star"], "initial": [0, 1, 1, 0, 0, 0], "r": 4}
    table = sweep(**settings | {"engine": "mesa"}, out="out", workers=2)
    pd.testing.assert_frame_equal(load_results("out"), table)
    pd.testing.assert_frame_equal(sweep(**settings | {"engine": "mesa"}), table)


def test_beyond_the_theory_a_sweep_still_runs():
    with pytest.warns(UserWarning, match="up to 5,000 nodes"):
        table = sweep(network="ring(6000)", max_steps=1, **QUICK | {"runs": 1})
    assert len(table) == 9 and table.r_star.isna().all() and table.rho.notna().all()


@pytest.mark.parametrize("engine", ["fast", "mesa"])
def test_a_trace_follows_the_runs_of_the_sweep(engine):
    settings = QUICK | {"network": "star(7)", "r": 4, "max_steps": 7, "engine": engine}
    sparse, dense = (trace(**settings, every=every) for every in (3, 1))
    ends, (row,) = sparse.groupby("run").last(), sweep(**settings).itertuples()
    assert (ends.cooperation.mean(), ends.step.mean()) == pytest.approx(
        (row.rho_plain, row.mean_steps)
    )
    assert len(sparse.merge(dense)) == len(sparse) < len(dense)


def test_the_measured_threshold_is_the_theorys():
    found = find_threshold(network="karate", w_r=0, tolerance=0.02, seed=1)
    assert abs(found.r - 4.9777603) <= reference.Z / 1.96 * (found.high - found.low) / 2 <= 0.05


def test_the_commands(pgg, capsys):
    Path("lab").mkdir()
    Path("lab/a.csv").write_text(FRIENDS + "X,Y\nY,Z\n")
    assert "--largest-component" in pgg("theory --network lab/a.csv", code=2)
    out = pgg("theory --network lab/a.csv --largest-component --network complete(5),karate")
    assert "a.csv, equal shares" in out and "no r favours" in out and "r* = 4.9778" in out
    Path("lab/it.toml").write_text('network = ["a.csv", "ring(5)"]\nlargest-component = true')
    assert pgg("sweep lab/it.toml --w 0.3 --engine exact").count("r* ") >= 2
    Path("lab/points.csv").write_text('network,r\na.csv,4\n"torus(3, 3)",5\n')
    assert "torus(3, 3)" in pgg("sweep --points lab/points.csv --largest-component --engine exact")
    assert "name one with --network" in pgg("run --largest-component", code=2)
    assert "leave it out" in pgg("sweep --network karate --size 5", code=2)


@pytest.mark.parametrize("engine", ["fast", "mesa"])
def test_a_runs_last_state_is_a_start_by_name_and_names_stay_text(engine, pgg):
    Path("a.csv").write_text(FRIENDS)
    Path("start.csv").write_text("node;strategy\nDi;D\nCy;C\n<b>Bo</b>;0\n=1+1;1\n")
    pgg(f"run --network a.csv --initial start.csv --w-r 1 --engine {engine} --gif --out one")
    last = Path("one/last_state.txt").read_text()
    assert last.endswith("node,strategy\n'=1+1,1\n<b>Bo</b>,0\nCy,1\nDi,0\n")
    pgg("run --network a.csv --initial one/last_state.txt --w-r 1 --out two")
    assert Path("two/last_state.txt").read_text() == last
    assert "lacks the node '0'" in pgg("run --network ring(4) --initial start.csv", code=2)


def test_a_stored_sweep_keeps_its_theory_for_opening_and_continuing(pgg, monkeypatch):
    settings = {"network": "karate", "w": 0.3, "out": "out"} | QUICK
    table = sweep(**settings)
    monkeypatch.setattr(meeting, "meeting_times", None)
    for action in (
        lambda: pd.testing.assert_frame_equal(load_results("out"), table),
        lambda: pd.testing.assert_frame_equal(sweep(**settings), table),
        lambda: pgg("sweep --network karate --w 0.3 --engine fast --runs 60 --out out"),
        lambda: pgg("plot out"),
    ):
        monkeypatch.setattr(meeting, "_known", {})
        action()
    monkeypatch.setattr(meeting, "_known", {})
    with pytest.raises(TypeError):  # Without the folder, the theory has to be solved again.
        sweep(**settings | {"out": None})
