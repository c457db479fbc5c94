"""Tests of storing, loading and extending a sweep's results folder."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel, load_results
from spatial_pgg.experiments import runner
from spatial_pgg.experiments.storage.results import locked

STORE = Path("out/results.sqlite")


def sweep(**settings):
    defaults = {
        "size": 3,
        "r": [4, 6],
        "runs": 50,
        "engine": "fast",
        "out": "out",
        "progress": False,
    }
    return spatial_pgg.sweep(**defaults | settings)


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir() if path.name != ".lock"}


def assert_refused_and_untouched(message, **settings):
    before = contents()
    with pytest.raises(ValueError, match=message):
        sweep(**settings)
    assert contents() == before


@pytest.fixture
def computed(monkeypatch):
    """Return a list that collects every block of runs that is computed."""
    blocks, run_block = [], runner.run_block
    monkeypatch.setattr(
        runner, "run_block", lambda *task: blocks.append(task[1]) or run_block(*task)
    )
    return blocks


@pytest.mark.parametrize(
    ("engine", "first", "then"),
    [
        ("fast", 1000, 3000),
        ("mesa", 100, 300),
        pytest.param("mesa", 1000, 3000, marks=pytest.mark.slow),
    ],
)
def test_extending_computes_only_what_is_missing_and_gives_the_same_bytes(
    engine, first, then, computed
):
    seed = sweep(engine=engine, runs=first).attrs["seed"]
    computed.clear()
    sweep(engine=engine, runs=then, r=[4, 5, 6])
    assert sum(len(block.runs) for block in computed) == 3 * then - 2 * first
    sweep(engine=engine, runs=then, r=[4, 5, 6], seed=seed, out="at_once")
    assert Path("out/results.csv").read_bytes() == Path("at_once/results.csv").read_bytes()


@pytest.mark.parametrize("engine", ["fast", "exact"])
def test_results_load_and_resume_without_recomputing(engine, computed):
    settings = {"engine": engine, "initial": ["single", 0.25, np.eye(3)]}
    table = sweep(**settings)
    computed.clear()
    pd.testing.assert_frame_equal(load_results("out"), table)
    pd.testing.assert_frame_equal(sweep(**settings), table)
    assert not computed
    assert pd.read_csv("out/results.csv", converters={"rho": float}).rho.equals(table.rho)


def test_the_record_says_how_the_results_were_made():
    table = sweep(initial=np.eye(3))
    record = json.loads(Path("out/run.json").read_text())
    assert (record["format"], record["seed"], record["runs"]) == (1, table.attrs["seed"], 50)
    assert record["patterns"][record["points"][0]["initial"]] == ["100", "010", "001"]
    assert record["versions"][0]["numpy"] == np.__version__


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"seed": 2}, "seed 1, not 2"),
        ({"engine": "mesa"}, "engine 'fast', not 'mesa'"),
        ({"max_steps": 10}, "max_steps 40000, not 10"),
        ({"delta": 0.1}, "delta 0.01, which the new sweep leaves out"),
        ({"r": [4, 5]}, "r 6.0, which the new sweep leaves out"),
        ({"runs": 10}, "runs 50, not 10"),
    ],
)
def test_other_settings_are_refused(other, message):
    sweep(seed=1)
    assert_refused_and_untouched(message, **other)


def test_an_edited_rule_does_not_continue_the_old_runs():
    def model_with(rule):
        class Changed(PublicGoodsModel):
            player_class = type("Changed", (Player,), {"payoff": rule})

        return Changed

    table = sweep(engine="mesa", runs=5, model=model_with(lambda player: player.strategy + 1))
    pd.testing.assert_frame_equal(load_results("out"), table)
    sweep(engine="mesa", runs=6, model=model_with(lambda player: player.strategy + 1))
    assert_refused_and_untouched(
        "model 'Changed' as it was before a change to Changed.payoff",
        engine="mesa",
        model=model_with(lambda player: player.strategy + 2),
    )


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b'"runs": 50', b'"runs": 51', 1),
        lambda data: data.replace(b'"fixed_c": ', b'"fixed_c":1', 1),
    ],
)
def test_a_damaged_store_is_refused(damage):
    sweep()
    STORE.write_bytes(damage(STORE.read_bytes()))
    assert_refused_and_untouched("is damaged")
    with pytest.raises(ValueError, match="is damaged"):
        load_results("out")


def test_a_newer_format_is_refused():
    sweep()
    with closing(sqlite3.connect(STORE)) as connection:
        connection.execute("PRAGMA user_version = 6")
    assert_refused_and_untouched("has format 6, newer")


def test_a_folder_in_use_is_refused_but_can_be_read():
    sweep()
    with locked(Path("out")):
        assert_refused_and_untouched("another sweep is still writing")
        assert len(load_results("out")) == 2


def test_a_strangers_files_are_not_overwritten():
    Path("out").mkdir()
    Path("out/results.csv").write_text("mine")
    assert_refused_and_untouched("already holds another results.csv")
    assert [path.name for path in Path("out").iterdir()] == ["results.csv"]
    with pytest.raises(ValueError, match="cannot write to the folder"):
        sweep(out="out/results.csv/inner")
