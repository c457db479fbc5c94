"""A game's table, and its stored folder."""

import functools
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatial_pgg import Player, find_threshold, game, load_results, sweep
from spatial_pgg.custom.loading import load_model
from spatial_pgg.experiments.statistics.crossing import find_crossing
from tests.example_games import LONERS_FILE, loners

run = functools.partial(sweep, workers=1, progress=False, seed=1)
PATTERN = [list("CCD"), list("LDL"), list("LLC")]


@pytest.mark.parametrize("engine", ["mesa", "fast", "exact"])
def test_a_folder_opens_and_extends(engine):
    where = {"model": loners, "engine": engine, "initial": ["random", PATTERN], "size": 3, "r": 3}
    first = run(**where, runs=10, out="out")
    pd.testing.assert_frame_equal(load_results("out"), first)
    assert load_results("out").attrs["kinds"] == {"cooperating": ["C"], "others": ["D", "L"]}
    where |= {"runs": 15, "sigma": [1, 0.5]}
    pd.testing.assert_frame_equal(run(**where, out="out"), run(**where))
    with closing(sqlite3.connect(next(Path("out").glob("*.sqlite*")))) as store:
        assert store.execute("PRAGMA user_version").fetchone() == (5,)


@pytest.mark.parametrize("engine", ["mesa", "fast", "exact"])
@pytest.mark.parametrize("edit", [("return sigma", "return 2 * sigma"), ('"D", "L"', '"L", "D"')])
def test_an_edited_game_does_not_continue_the_old_runs(edit, engine):
    text = Path(LONERS_FILE).read_text(encoding="utf-8")
    where = {"engine": engine, "size": 3, "r": 3, "delta": 1, "out": "out"}
    Path("mine.py").write_text(text, encoding="utf-8")
    stored = run(model=load_model("mine.py"), runs=20, **where)
    Path("mine.py").write_text(text.replace(*edit), encoding="utf-8")
    with pytest.raises(ValueError, match="loners"):
        run(model=load_model("mine.py"), runs=30, **where)
    pd.testing.assert_frame_equal(load_results("out"), stored)


def test_a_changed_global_variable_is_seen_by_the_next_sweep():
    bonus = {"C": 0, "D": 0}

    @game(cooperating=["C"], others=["D"])
    def paying(me, group):
        return bonus[me]

    assert run(model=paying, size=3, engine="exact").rho[0] == pytest.approx(0.5)
    bonus["C"] = 100
    assert run(model=paying, size=3, engine="exact").rho[0] > 0.9


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_the_columns_say_how_the_runs_ended(engine):
    table = run(model=loners, engine=engine, size=3, r=3, initial=[0.0, 1.0], runs=40)
    assert list(table.fixed_d) == [40, 0] and list(table.fixed_c) == [0, 40]
    lead = np.sign(table.share_D[0] - table.share_L[0])
    assert list(table.survivors) == [{1: "D", 0: "D/L", -1: "L"}[lead], "C"]
    assert list(table.agreement) == [max(table.share_D[0], table.share_L[0]), 1]

    table = run(model=loners, engine=engine, size=10, r=3, initial=0.0, runs=4, max_steps=1)
    assert (table.survivors[0], table.unfinished[0], table.fixed_d[0]) == ("D+L", 4, 0)
    assert table[["rho_theory", "r_star"]].isna().all(axis=None)


def test_mutants_alone_do_not_count_as_survivors():
    where = {"size": 30, "r": 1, "delta": 2, "mutation": 0.002, "rule": "fermi", "income": "summed"}
    table = run(model=loners, engine="fast", runs=3, max_steps=6000, average_over=1000, **where)
    assert table.share_C[0] > 0 and table.share_D[0] > 0 and table.survivors[0] == "L"


def test_a_setting_that_the_function_does_not_take_is_pointed_out():
    with pytest.warns(UserWarning, match="Setting w_l had no effect"):
        run(model=loners, engine="exact", size=3, r=3, w_l=0.5)


def test_a_game_without_r_has_one_point_and_no_threshold():
    flat = game(["C"], ["D"])(lambda me, group: 0)
    assert len(run(model=flat, engine="exact", size=3)) == 1
    with pytest.raises(ValueError, match="does not ask for r"):
        find_threshold(model=flat)


def test_the_exact_engines_rounding_decides_nothing():
    table = run(model=loners, engine="exact", size=3, r=[2, 3], delta=0)
    assert set(table.verdict) == {"undecided"} and set(table.survivors) == {"C/D/L"}
    assert "selection does not act" in find_crossing(table).note


def test_a_threshold_obeys_an_edit_of_the_player(monkeypatch):
    def fitness(player):
        raise ValueError("the edit ran")

    monkeypatch.setattr(Player, "fitness", fitness)
    with pytest.raises(ValueError, match="the edit ran"):
        find_threshold(model=loners, size=3, workers=1, progress=False, seed=1)


def test_tied_outcomes_are_all_named_so_that_no_kind_wins_by_its_name():
    symmetric = game(["Z"], ["A"])(lambda me, group, *, r: r * group[me])
    table = run(model=symmetric, engine="fast", size=3, r=list(range(1, 21)), runs=2)
    expected = table.fixed_c.map({2: "Z", 1: "Z/A", 0: "A"})
    assert table.survivors.tolist() == expected.tolist() and expected.nunique() == 3


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_what_cannot_change_has_no_error(engine):
    where = {"model": loners, "engine": engine, "size": 3, "r": 3, "runs": 20}
    run(**where, initial=["single", 1.0], out="out")
    single, all_cooperate = (row for _, row in load_results("out").iterrows())
    assert (single.share_L, single.share_L_se) == (0, 0) and single.share_C_se > 0
    assert (all_cooperate.rho_low, all_cooperate.share_C_se) == (1, 0)
    frozen = run(**where, initial="single", w_r=1).iloc[0]
    assert frozen.rho_low == frozen.rho_high == pytest.approx(1 / 9)
    with pytest.warns(UserWarning, match="not settled"):
        assert run(**where, initial="single", mutation=1e-9, max_steps=2).share_L_se[0] > 0


def test_a_subclass_might_bring_in_a_kind_that_the_start_lacks():
    class Mine(loners):
        def step(self):
            super().step()

    assert run(model=Mine, size=3, r=3, runs=5, initial="single").share_L_se[0] > 0


@pytest.mark.filterwarnings("ignore:.*edit")
def test_an_edit_could_read_r_only_on_an_engine_that_follows_edits(monkeypatch):
    monkeypatch.setattr(Player, "fitness", lambda player: 1.0)
    where = {"model": game(["C"], ["D"])(lambda me, group: 0), "size": 3, "runs": 2}
    assert len(run(**where, engine="fast")) == 1
    assert "unread" not in run(**where, engine="mesa", r=3).attrs
