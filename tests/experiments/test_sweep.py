"""Tests of `sweep`: its results on each engine, its grid of points, and its checks of input."""

import gc
import math
import tracemalloc

import mesa
import numpy as np
import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel, exact_fixation
from spatial_pgg.engines.agents.trial import Trial
from spatial_pgg.experiments.plan import make_plan
from tests import reference
from tests.reference import Z


def sweep(**settings):
    return spatial_pgg.sweep(**{"seed": 1, "progress": False} | settings)


@pytest.mark.parametrize(("engine", "runs"), [("mesa", 300), ("fast", 30_000)])
@pytest.mark.parametrize(("point", "known"), reference.EXACT)
@pytest.mark.slow
def test_simulated_rho_is_the_exact_one(point, known, engine, runs):
    for row in sweep(**point, initial=list(known), runs=runs, engine=engine).itertuples():
        rho = known[row.initial]
        assert abs(row.rho - rho) <= Z * row.rho_se
        reference.assert_share(row.fixed_c, runs, rho)
        assert row.fixed_c + row.fixed_d == runs
        assert row.rho_plain == pytest.approx(row.fixed_c / runs)


def test_the_exact_engine_fills_the_same_table():
    point, known = reference.EXACT[3]
    table = sweep(**point, engine="exact")
    assert table.columns.tolist() == sweep(**point, runs=1).columns.tolist()
    (row,) = table.itertuples()
    assert row.rho_low == row.rho == row.rho_high == pytest.approx(known["random"], abs=1e-8)
    assert (row.runs, row.verdict) == (0, "favored")


def test_the_mesa_engine_goes_through_batch_run(monkeypatch):
    seeds, batch_run = [], mesa.batch_run

    def watched(model, parameters, **options):
        assert model is Trial
        seeds.extend(parameters["run_seed"])
        return batch_run(model, parameters, **options)

    monkeypatch.setattr(mesa, "batch_run", watched)
    (row,) = sweep(size=3, r=4, runs=40).itertuples()
    assert len(set(seeds)) == 40
    assert 0 < row.fixed_c < 40


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_a_row_depends_on_the_seed_and_its_own_parameters_only(engine):
    settings = {"size": 3, "runs": 40, "engine": engine}
    alone, among = sweep(r=5, **settings), sweep(r=[6, 5.0, 4], **settings)
    assert among.iloc[1].equals(alone.iloc[0])
    assert sweep(r=5, **settings, seed=2).rho[0] != alone.rho[0]
    drawn = sweep(r=5, **settings, seed=None)
    pd.testing.assert_frame_equal(sweep(r=5, **settings, seed=drawn.attrs["seed"]), drawn)


def test_the_grid():
    table = sweep(
        size=3, neighborhood=["von Neumann", "Moore"], r=np.array([4, 4, 5]), runs=1, engine="fast"
    )
    assert table[["w_l", "r"]].values.tolist() == [[1 / 5, 4], [1 / 5, 5], [1 / 9, 4], [1 / 9, 5]]
    pattern = np.eye(4, dtype=int)
    table = sweep(r=4, w=[0, 0.3], initial=[pattern, "single"], runs=1, engine="fast")
    assert table.w_l.equals(table.w_r)
    assert table.rho_neutral.tolist() == [1 / 4, 1 / 25] * 2
    assert table.rho_theory.isna().tolist() == [True, False] * 2


@pytest.mark.parametrize("size", [3, 5, 20, 500])
@pytest.mark.parametrize("delta", [0, 0.01, 1000])
def test_without_r_the_range_surrounds_r_star(size, delta):
    r = [point.r for point in make_plan({"size": size, "delta": delta}).points]
    assert 0 < r[0] < r[3] < spatial_pgg.critical_r(size=size) < r[5] < r[8]


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_unfinished_runs_count_with_their_share(engine):
    (row,) = sweep(size=10, r=4, initial=0.3, max_steps=1, runs=50, engine=engine).itertuples()
    assert (row.unfinished, row.mean_steps) == (50, 1)
    assert abs(row.rho_plain - row.rho) <= Z * row.rho_plain_se < 0.05


@pytest.mark.parametrize("engine", ["mesa", "fast", "exact"])
@pytest.mark.parametrize(
    ("settings", "rho"),
    [({"delta": 0}, 0.5), ({"w_r": 1}, 0.5), ({"initial": 1}, 1), ({"initial": 0}, 0)],
)
def test_without_selection_rho_is_the_start(engine, settings, rho):
    (row,) = sweep(size=3, r=9, runs=20, engine=engine, **settings).itertuples()
    assert (row.rho, row.rho_theory, row.verdict) == (rho, rho, "undecided")
    assert "delta" in settings or not row.mean_steps > 0


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_a_stuck_lattice_skips_to_the_last_step(engine):
    """With w_L = 1, each player at a straight border sees its own strategy earn the most."""
    stripes = np.repeat([[1], [1], [1], [0], [0], [0]], 6, axis=1)
    settings = {"r": 1.5, "w_l": 1, "w_r": 0.5, "delta": 1000, "max_steps": 10**9, "runs": 5}
    (row,) = sweep(initial=stripes, **settings, engine=engine).itertuples()
    assert (row.unfinished, row.mean_steps, row.rho_plain) == (5, 10**9, 0.5)


@pytest.mark.slow
def test_skipping_through_a_flickering_trap_gives_what_running_it_out_gives():
    settings = {"size": 5, "r": 5, "w_l": 1, "w_r": 0.6, "delta": 1000, "max_steps": 300}
    (skipped,) = sweep(**settings, runs=300).itertuples()
    (run_out,) = sweep(**settings, runs=5000, engine="fast").itertuples()
    assert abs(skipped.rho - run_out.rho) <= Z * np.hypot(skipped.rho_se, run_out.rho_se)
    reference.assert_share(skipped.unfinished, 300, run_out.unfinished / 5000)


class Subsidised(Player):
    def payoff(self):
        return super().payoff() + self.strategy  # the cost is paid back


class SubsidyModel(PublicGoodsModel):
    player_class = Subsidised


def test_a_changed_payoff_changes_the_result():
    """If the cost is paid back and r = 0, all payoffs are equal and selection does not act."""
    (row,) = sweep(size=4, r=0, delta=1, model=SubsidyModel, runs=60).itertuples()
    assert row.rho == pytest.approx(0.5)
    assert row.verdict == "undecided"
    assert exact_fixation(size=4, r=0, delta=1) < 0.01
    assert np.isnan([row.rho_theory, row.r_star]).all()


def test_the_estimate_stays_true_when_a_model_changes_strategies_by_other_means():
    class Converting(PublicGoodsModel):
        def step(self):
            for player in self.players[:8]:
                player.strategy = 1
            super().step()

    (row,) = sweep(size=4, r=4, delta=0, max_steps=1, model=Converting, runs=400).itertuples()
    assert abs(row.rho - 0.75) <= Z * row.rho_se < 0.05


@pytest.mark.slow
def test_memory_stays_flat_over_thousands_of_runs():
    def kept_after(runs):
        sweep(size=3, r=4, runs=runs, max_steps=1)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before = kept_after(100)
        assert kept_after(2000) - before < 2000 * 100  # a model is some 20,000 bytes
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"runs": 0}, "runs must be"),
        ({"max_steps": 1.5}, "max_steps must be"),
        ({"r": []}, "r must be"),
        ({"r": [4, math.nan]}, "r must be"),
        ({"r": range(10**12)}, "at most 100,000 points"),
        ({"r": range(400), "delta": range(400)}, "at most 100,000 points, not 160,000"),
        ({"w": 0.3, "w_l": 0.2}, "either w or w_l"),
        ({"w": 2}, "w must be"),
        ({"size": 501}, "engine 'fast' takes sizes up to 5,000"),
        ({"size": 5001, "engine": "fast"}, "size must be"),
        ({"size": 5, "initial": np.eye(4)}, "pattern is 4×4"),
        ({"engine": "gpu"}, "engine must be"),
        ({"seed": -1}, "seed must be"),
        ({"workers": 0}, "workers must be"),
        ({"executor": "tcp://127.0.0.1:1"}, "executor must be"),
        ({"model": Subsidised}, "model must be"),
        ({"model": SubsidyModel, "engine": "fast"}, "needs the engine 'mesa'"),
    ],
)
def test_bad_input_is_refused_before_any_work(bad, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        sweep(**bad, out="results")
    assert not list(tmp_path.iterdir())
