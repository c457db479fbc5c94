"""Tests of `trace` and `pgg trace`, which list a sweep's runs one by one."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import PublicGoodsModel
from spatial_pgg.experiments import runner
from tests import reference
from tests.reference import Z

QUIET = {"seed": 1, "progress": False}
# Tracing on the fast engine is slow to test, because it compiles the loops once more.
FAST = pytest.param("fast", marks=pytest.mark.slow)
BOTH = pytest.mark.parametrize("engine", ["mesa", FAST])


def trace(**settings):
    return spatial_pgg.trace(**QUIET | settings)


@BOTH
@pytest.mark.parametrize(
    "settings",
    [
        {"size": 4, "r": [4, 7], "initial": ["random", "single", 1], "max_steps": 10},
        {"size": 12, "r": 6, "delta": 1, "initial": "cluster", "max_steps": 7},
        {"size": 5, "r": 5, "w_l": 1, "w_r": 0.6, "delta": 1000, "max_steps": 100},  # with traps
    ],
)
def test_a_trace_follows_the_runs_of_the_sweep(engine, settings):
    settings = settings | {"engine": engine, "runs": 12}
    table, ends = spatial_pgg.sweep(**settings, **QUIET), trace(**settings)
    assert ends.columns.tolist() == [*table.columns[:8], "run", "step", "cooperation"]
    means = ends.groupby(["initial", "r"], sort=False)[["cooperation", "step"]].mean()
    np.testing.assert_allclose(means, table[["rho_plain", "mean_steps"]])

    series = trace(**settings, every=3)
    runs = series.groupby(["initial", "r", "run"], sort=False)
    pd.testing.assert_frame_equal(runs.tail(1).reset_index(drop=True), ends)
    for _, run in runs:
        assert run.step.tolist() == [*range(0, run.step.max(), 3), run.step.max()]


@BOTH
def test_sparser_rows_are_among_the_denser(engine):
    dense, sparse = (trace(size=6, r=4, runs=9, engine=engine, every=every) for every in (1, 4))
    assert len(dense.merge(sparse)) == len(sparse) < len(dense) / 2


@pytest.mark.parametrize(
    ("engine", "runs"), [("mesa", 1500), pytest.param("fast", 50_000, marks=FAST.marks)]
)
def test_each_steps_mean_is_that_of_the_literal_chain(engine, runs):
    rules = {"neighborhood": "von_neumann", "r": 12, "w_l": 0.8, "w_r": 0.1, "delta": 1}
    step, shares = reference.one_step_of_three_by_three(**rules)
    rows = trace(size=3, **rules, initial="single", engine=engine, runs=runs, max_steps=3, every=1)
    by_step = rows.pivot(index="step", columns="run", values="cooperation").ffill()
    for steps, seen in by_step.iterrows():
        expected = np.linalg.matrix_power(step, steps)[1 << 4] @ shares
        assert abs(seen.mean() - expected) <= Z * seen.sem() + 1e-12


@pytest.mark.slow
def test_rows_inside_a_skipped_trap_flicker_as_when_it_is_run_out():
    def changes(engine, runs):
        settings = {
            "size": 5,
            "r": 5,
            "w_l": 1,
            "w_r": 0.6,
            "delta": 1000,
            "max_steps": 120,
            "every": 1,
        }
        rows = trace(**settings, engine=engine, runs=runs)
        late = rows.pivot(index="step", columns="run", values="cooperation").ffill()[70:]
        return (late.diff().abs() > 0).mean()

    skipped, run_out = changes("mesa", 300), changes("fast", 10_000)
    assert abs(skipped.mean() - run_out.mean()) <= Z * np.hypot(skipped.sem(), run_out.sem())
    assert run_out.mean() > Z * skipped.sem()


class Reporting(PublicGoodsModel):
    model_reporters = {"seen": "steps", "draw": lambda model: model.random.random()}

    def __init__(self, *, gain=1, **settings):
        super().__init__(**settings)


def test_reporters_and_own_parameters_get_columns_and_change_no_run():
    settings = {"model": Reporting, "gain": [1, 2], "size": 4, "r": 4, "runs": 8}
    rows = trace(**settings, every=2)
    assert rows.columns[8:].tolist() == ["gain", "run", "step", "cooperation", "seen", "draw"]
    assert rows.seen.equals(rows.step)
    steps = rows.groupby(["gain", "run"]).step.max().groupby("gain").mean()
    assert steps.tolist() == spatial_pgg.sweep(**settings, **QUIET).mean_steps.tolist()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"every": 1, "r": 4, "runs": 1000}, "could reach 40,001,000 rows, and the limit is 25,0"),
        ({"runs": 10**9}, "ask for fewer runs"),
        ({"every": 0}, "every must be"),
        ({"engine": "exact"}, "engine must be 'mesa' or 'fast' to simulate individual runs"),
    ],
)
def test_refusals_come_before_any_work(bad, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        trace(**bad, out="out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("every", ["", "--every 5"])
def test_the_command_saves_the_table_and_overwrites_nothing(every, pgg):
    command = f"trace --size 4 --r 4,5 --w 0.3 --runs 6 --seed 1 --workers 1 --out out {every}"
    pgg(command)
    table = trace(size=4, r=[4, 5], w=0.3, runs=6, every=5 if every else None)
    pd.testing.assert_frame_equal(pd.read_csv("out/trace.csv"), table)
    assert json.loads(Path("out/trace.json").read_text())["every"] == table.attrs["every"]
    assert Path("out/trace.png").read_bytes().startswith(b"\x89PNG")
    assert "already holds another trace.csv" in pgg(command, code=2)


def test_a_stopped_trace_keeps_its_finished_runs(pgg, monkeypatch):
    def stopping(engine, block, stop, run_block=runner.run_block):
        if block.runs.start:
            raise KeyboardInterrupt
        return run_block(engine, block, stop)

    whole = trace(size=6, r=4, w=0, runs=100, max_steps=50, every=5)
    monkeypatch.setattr(runner, "run_block", stopping)
    line = "trace --size 6 --r 4 --w 0 --runs 100 --max-steps 50 --every 5 --seed 1 --workers 1"
    assert "finished runs are kept" in pgg(f"{line} --out out", code=130)
    kept = pd.read_csv("out/trace.csv")
    assert 0 < kept.run.max() < 99
    pd.testing.assert_frame_equal(kept, whole[whole.run <= kept.run.max()])
