"""The fast engine on networks agrees with Mesa and the exact chain."""

import numpy as np
import pytest

from spatial_pgg import PublicGoodsModel, exact_fixation, sweep
from spatial_pgg.engines import FAST, MESA
from spatial_pgg.engines.interface import Block, new_stop_flag
from spatial_pgg.engines.kernel import network as kernel
from spatial_pgg.engines.kernel import network_tables, payoff_updates
from spatial_pgg.engines.kernel.primitives import MAX_EXPONENT_SPAN
from spatial_pgg.engines.kernel.stepper import CompiledStepper
from spatial_pgg.experiments.points import one_point
from spatial_pgg.experiments.statistics.estimates import best_estimate
from spatial_pgg.experiments.statistics.tally import Tally
from spatial_pgg.population import site_count
from spatial_pgg.population.starts import initial_share
from tests import reference
from tests.network_reference import EXACT, GRAPHS
from tests.reference import Z, assert_mean
from tests.samples import samples_of

SPLITS = [0, 4, 100]  # the size above which a group keeps a count of its cooperators


def outcomes(engine, runs, max_steps=40_000, **settings):
    point = one_point(None, settings)
    return point, engine.run(Block(point, 1, range(runs), max_steps), new_stop_flag())


@pytest.fixture(params=SPLITS, ids=["all groups counted", "some", "none"])
def any_split(request, monkeypatch):
    monkeypatch.setattr(payoff_updates, "_largest_small_group", lambda *_: request.param)
    payoff_updates.payoff_updates_of.cache_clear()
    network_tables._template.cache_clear()
    yield request.param
    payoff_updates.payoff_updates_of.cache_clear()
    network_tables._template.cache_clear()


def test_the_reference_values_by_result_and_by_drift(any_split):
    for settings, known in EXACT[SPLITS.index(any_split) :: 3]:
        for start, rho in zip(("random", "single"), known, strict=False):
            point, answer = outcomes(FAST, 4000, **settings, initial=start)
            cooperators, drift = answer.measured["cooperators"], answer.measured["drift"]
            if min(rho, 1 - rho) > 0.01:  # Otherwise one outcome is too rare to test.
                reference.assert_share((cooperators > 0).sum(), 4000, rho)
                assert_mean(initial_share(point) + drift, rho)


@pytest.mark.parametrize(("engine", "runs"), [(FAST, 20_000), (MESA, 600)], ids=repr)
@pytest.mark.parametrize("initial", ["random", "single", [1, 0, 0, 0, 0, 0]])
def test_luck_is_weighted_by_degree(engine, runs, initial):
    """On a star, weights of 1/N would bias a start at the hub, and add noise to any start."""
    settings = {"network": "star(6)", "r": 5, "w_l": 0.7, "w_r": 0.4, "initial": initial}
    point, answer = outcomes(engine, runs, **settings)
    drift = answer.measured["drift"]
    assert_mean(initial_share(point) + drift, exact_fixation(**settings))
    assert drift.std() < 0.005


@pytest.mark.parametrize(("engine", "runs"), [("fast", 100_000), ("mesa", 1500)])
@pytest.mark.parametrize("delta", [0, 0.5, 1000])
def test_capped_runs_follow_the_literal_chain(engine, runs, delta):
    rules = {"network": GRAPHS["lollipop"], "r": 4.3, "w_l": None, "w_r": 0.2, "delta": delta}
    step, shares = reference.one_step_on_a_graph(**rules)
    after = np.linalg.matrix_power(step, 2)[0b1001]
    start = [1, 0, 0, 1, 0, 0, 0, 0]
    with pytest.warns(UserWarning, match="holds only for runs that finish"):
        table = sweep(**rules, initial=start, engine=engine, runs=runs, max_steps=2, seed=1)
    (row,) = table.itertuples()
    assert abs(row.rho - after @ shares) <= Z * row.rho_se
    reference.assert_share(row.fixed_d, runs, after[0])
    assert (row.rho_neutral, row.verdict) == (7 / 20, "undecided")


@pytest.mark.parametrize("delta", [0.01, 3, 1e6])
def test_exponents_are_the_agents_and_rounding_never_accumulates(delta, any_split):
    point = one_point(None, {"network": "scale_free(300, 4)", "r": 3.4, "w_r": 0.1, "delta": delta})
    run = CompiledStepper.at_start(point, seed=1)
    for _ in range(8):
        run.step()
    simulator, afresh = (
        run._steps.simulator,
        CompiledStepper(point, run.strategies, 0)._steps.simulator,
    )
    assert 0 < run.cooperators == run.strategies.sum() < 300
    assert (simulator.cells == afresh.cells).all()
    assert (simulator.opposed[:300] == afresh.opposed[:300]).all()
    found = [
        kernel._exponent.py_func(simulator.cells, simulator.pulled, node) for node in range(300)
    ]
    payoffs = PublicGoodsModel(**point.keywords() | {"initial": run.strategies}).payoffs
    assert (np.array(found) - simulator.lowest) / kernel.EXPONENT_SCALE / delta == pytest.approx(
        payoffs, abs=1e-9
    )


def test_the_table_of_exp():
    exp = np.exp(np.arange(MAX_EXPONENT_SPAN * kernel.EXPONENT_SCALE) / kernel.EXPONENT_SCALE)
    for x in np.random.default_rng(1).uniform(0, MAX_EXPONENT_SPAN, 200):
        assert kernel._fitness.py_func(exp, x * kernel.EXPONENT_SCALE) == pytest.approx(
            np.exp(x), rel=1e-14
        )


def test_a_hub_does_not_make_the_tables_quadratic():
    point = one_point(None, {"network": "star(20000)"})
    assert (
        len(network_tables.network_simulator(point, kernel.NetworkSimulator).pushed.targets)
        < 20 * 20_000
    )


@pytest.mark.parametrize(
    ("engine", "samples", "runs"),
    [(FAST, 1000, 200), pytest.param(MESA, 100, 60, marks=pytest.mark.slow)],
    ids=repr,
)
@pytest.mark.parametrize("delta", [0.01, 0.5])
def test_intervals_cover_on_a_star(engine, samples, runs, delta):
    settings = {"network": "star(6)", "r": 5, "w_l": 0.7, "w_r": 0.4, "delta": delta}
    point, answer = outcomes(engine, samples * runs, **settings)
    rho, covered = exact_fixation(**settings), 0
    for sample in samples_of(answer, runs):
        estimate = best_estimate(Tally.of(sample, 6), site_count(point), 0.5)
        covered += estimate.low <= rho <= estimate.high
    reference.assert_share(covered, samples, 0.95)
