"""Tests of long-run levels: the window, the intervals, the warnings and the printed text."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatial_pgg import (
    Player,
    PublicGoodsModel,
    exact_fixation,
    find_threshold,
    load_results,
    sweep,
    trace,
)
from spatial_pgg.engines import FAST
from spatial_pgg.engines.interface import Block, new_stop_flag
from spatial_pgg.experiments.points import one_point
from spatial_pgg.experiments.statistics import levels
from spatial_pgg.experiments.statistics.tally import Tally
from spatial_pgg.visualization.sweep_figure import sweep_figure
from tests import reference
from tests.reference import Z

QUIET = {"seed": 1, "progress": False}
CLASSIC = {"rule": "fermi", "income": "summed", "delta": 2, "engine": "fast", **QUIET}


@pytest.mark.slow
def test_the_classic_levels():
    """The expected values come from an independent program, with the same size and steps."""
    length = {"max_steps": 10_000, "average_over": 5000, "runs": 2}
    table = sweep(**CLASSIC, size=200, r=[3.8, 4, 4.5, 5], **length)
    assert table.rho.tolist() == pytest.approx([0.293, 0.513, 0.750, 0.931], abs=0.01)


@pytest.mark.parametrize("engine", ["fast", "mesa"])
@pytest.mark.parametrize("mutation", [0, 0.05])
@pytest.mark.filterwarnings("ignore:The runs have not settled")
def test_a_result_is_the_mean_of_the_last_steps_of_the_traced_run(engine, mutation):
    settings = {"size": 3, "r": 5, "mutation": mutation, "max_steps": 12, "average_over": 7}
    settings |= {"engine": engine, "runs": 30, **QUIET}
    rows = trace(**settings, every=1)
    shares = rows.pivot(index="run", columns="step", values="cooperation").ffill(axis=1)
    means = shares.loc[:, 6:].mean(axis=1)
    assert rows.groupby("run").run_level.last().tolist() == pytest.approx(means.tolist())
    assert sweep(**settings).rho_plain[0] == pytest.approx(means.mean())


@pytest.mark.parametrize("runs", [3, 30])
def test_intervals_cover_and_settled_runs_are_seldom_called_unsettled(runs):
    settings = {"size": 3, "r": 7, "delta": 0.3, "rule": "fermi", "mutation": 0.1}
    point, level, samples = one_point(None, settings), exact_fixation(**settings), 600
    covered = alarms = 0
    for sample in range(samples):
        block = Block(point, 1, range(sample * runs, (sample + 1) * runs), 700, average_over=500)
        answer = FAST.run(block, new_stop_flag())
        tally = Tally.of(answer, 9, window=500, mutates=True)
        estimate = levels.level_estimate(tally, 9)
        covered += estimate.low <= level <= estimate.high
        alarms += levels.has_trend(tally, tests=1)
    reference.assert_share(covered, samples, 0.95)
    reference.assert_share(alarms, samples, levels.FALSE_ALARM)


def test_runs_that_have_not_settled_are_named():
    with pytest.warns(UserWarning, match="not settled at 1 of 1 points"):
        early = sweep(**CLASSIC, size=100, r=4.5, max_steps=60, average_over=40, runs=6)
    with warnings.catch_warnings(action="error"):
        late = sweep(**CLASSIC, size=100, r=4.5, max_steps=1200, average_over=400, runs=6)
    assert (early.settled[0], late.settled[0]) == (False, True)
    assert (late.unfinished[0], late.coexisting[0], np.isnan(late.rho_theory[0])) == (0, 6, True)
    with pytest.warns(UserWarning, match="One run cannot show"):
        sweep(**CLASSIC, size=10, r=4.5, max_steps=60, average_over=40, runs=1)


@pytest.mark.parametrize("settings", [{"delta": 0}, {"w_r": 1}])
@pytest.mark.filterwarnings("ignore:The runs have not settled")
def test_the_neutral_level_forgets_the_start_at_the_rate_of_mutation(settings):
    length = {"max_steps": 12, "average_over": 5, "runs": 20_000, "engine": "fast"}
    table = sweep(size=4, r=4, initial=0, mutation=0.1, **settings, **length, **QUIET)
    (row,) = table.itertuples()
    assert abs(row.rho_plain - row.rho_neutral) <= Z * row.rho_plain_se
    assert 0.3 < row.rho == row.rho_neutral < 0.35
    assert exact_fixation(size=3, initial=0, mutation=0.1, **settings) == 0.5


def test_with_mutation_nothing_is_unfinished_and_the_theory_is_silent():
    table = sweep(size=3, r=4, mutation=[0, 0.1], max_steps=200, runs=20, engine="fast", **QUIET)
    assert table.r_star.isna().tolist() == table.rho_theory.isna().tolist() == [False, True]
    assert table.loc[1, ["fixed_c", "fixed_d", "unfinished", "coexisting"]].tolist() == [
        0,
        0,
        0,
        20,
    ]
    assert table.rho[0] == sweep(size=3, r=4, max_steps=200, runs=20, engine="fast", **QUIET).rho[0]


def test_the_summary_and_the_figure_speak_of_a_level(pgg):
    line = "sweep --rule fermi --income summed --delta 2 --w-r 0 --size 40 --engine fast --seed 1"
    out = pgg(f"{line} --r 3,4.5,5,7 --max-steps 600 --average-over 200 --runs 4 --out out")
    assert "cooperators appear between r = 3 and 4.5; defectors vanish between r = 5 and 7" in out
    assert load_results("out").rho[[0, 3]].tolist() == [0, 1]
    texts = [
        x.get_text()
        for x in sweep_figure(load_results("out")).findobj(lambda x: hasattr(x, "get_text"))
    ]
    for words in (out, " ".join(texts)):
        assert "level" in words
        assert not any(word in words for word in ("unfinished", "r*", "r^*", "cross", "diffusion"))
    assert "--average-over measures" in pgg(f"{line} --r 4.5 --max-steps 50 --runs 2")
    assert "on average" in pgg("run --size 4 --mutation 0.1 --max-steps 9 --average-over 5")
    pgg("trace --size 4 --r 4 --w 0 --mutation 0.1 --max-steps 9 --average-over 5 --engine fast")


def test_a_stored_level_opens_extends_and_keeps_its_window():
    settings = CLASSIC | {"size": 6, "r": [4, 5], "mutation": 0.02, "max_steps": 400}
    first = sweep(**settings, average_over=101, runs=5, out="out")
    pd.testing.assert_frame_equal(load_results("out"), first)
    more = sweep(**settings, average_over=101, runs=9, out="out")
    pd.testing.assert_frame_equal(more, sweep(**settings, average_over=101, runs=9))
    with pytest.raises(ValueError, match="average_over 101, not 1"):
        sweep(**settings, runs=9, out="out")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--mutation 1.5", "mutation must be a number from 0 to 1"),
        ("--max-steps 10 --average-over 11", "average_over is 11 steps, but a run has only 10"),
        ("--average-over 0", "average_over must be a whole number"),
        ("--rule moran", "rule must be 'death_birth' or 'fermi'"),
        ("--income total", "income must be 'averaged' or 'summed'"),
        ("--size 5001 --engine fast", "from 3 to 5,000"),
        ("--K 0.5", "the nearest is --delta"),
    ],
)
@pytest.mark.parametrize("command", ["sweep", "run"])
def test_refusals(command, flags, message, pgg):
    assert message in pgg(f"{command} {flags}", code=2)
    assert not Path("results").exists()


def test_a_threshold_follows_the_rule_and_is_not_for_levels():
    found = find_threshold(
        size=5, rule="fermi", income="summed", delta=0.002, tolerance=0.02, seed=1
    )
    assert found.r_star == pytest.approx(6)
    assert abs(found.r - 6) <= Z / 1.96 * (found.high - found.low) / 2 <= 0.05
    with pytest.raises(ValueError, match="long-run share of cooperators, use a sweep"):
        find_threshold(mutation=0.1)


class Subsidised(Player):
    def payoff(self):
        return super().payoff() + 0.5 * self.strategy


class Subsidy(PublicGoodsModel):
    player_class = Subsidised


@pytest.mark.parametrize("rule", ["death_birth", "fermi"])
def test_a_changed_payoff_works_under_either_rule(rule):
    """Paying back half the cost gives the same game as half the cost and twice the r."""
    point = {"size": 3, "w": 0.3, "delta": 0.1, "rule": rule}
    (row,) = sweep(model=Subsidy, r=4, **point, runs=200, **QUIET).itertuples()
    rho = exact_fixation(size=3, w_l=0.3, w_r=0.3, delta=0.1, rule=rule, r=8, cost=0.5)
    assert abs(row.rho - rho) <= Z * row.rho_se < 0.01


def test_a_models_own_mutation_parameter_does_not_turn_on_the_built_in_one():
    class ByAttribute(PublicGoodsModel):
        income = network = "mine"

        def __init__(self, *, mutation=0.5, **settings):
            super().__init__(**settings)
            self.mutation, self.rule = mutation, "fermi"

    own, papers = ByAttribute(size=4, delta=1, rng=1), PublicGoodsModel(size=4, delta=1, rng=1)
    for model in (own, papers) * 3:
        model.step()
    assert (own.strategies == papers.strategies).all() and own.income == own.network == "mine"
    table = sweep(model=ByAttribute, size=3, r=4, mutation=[0, 0.5], runs=5, out="out", **QUIET)
    assert table.mutation.tolist() == [0, 0.5] and "coexisting" not in table
    pd.testing.assert_frame_equal(load_results("out"), table)


def test_a_players_own_mutate_can_spare_it():
    class Steadfast(Player):
        def mutate(self):
            pass

    class Model(PublicGoodsModel):
        player_class = Steadfast

    spared, papers = (
        each(size=5, initial=0, mutation=1, rng=1) for each in (Model, PublicGoodsModel)
    )
    for model in (spared, papers):
        model.step()
    assert spared.running and spared.cooperators == 0 < papers.cooperators
