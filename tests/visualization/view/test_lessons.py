"""Check each lesson's answer by simulating the lesson's own settings."""

import numpy as np
import pytest

from spatial_pgg import PublicGoodsModel, sweep
from spatial_pgg.visualization.view.state.lessons import LESSONS
from spatial_pgg.visualization.view.state.run import Run
from tests import reference

DRIFT, CLUSTERS, GREED, CONFIDENCE, CONFLICT, ONE_RUN, MIXING, HUBS, COEXISTENCE, LONERS = LESSONS


def simulated(lesson, side, **settings):
    settings = lesson.settings(side) | {"runs": 200} | settings
    if lesson.game:
        settings["model"] = lesson.game.cls
    (row,) = sweep(**settings, engine="fast", seed=1, progress=False).itertuples()
    return row


def at_the_start(lesson, side):
    return PublicGoodsModel(**lesson.settings(side), rng=1)


def switches(lesson, side, steps):
    """Return how many players began and ceased to cooperate in the last of these steps."""
    run = Run(lesson.scene(side, seed=1))
    for _ in range(steps):
        run.step()
    change = run.frame.strategies.astype(int) - run.frame.before
    return np.array([(change > 0).sum(), (change < 0).sum()])


def test_drift_against_selection():
    drift = simulated(DRIFT, 0, runs=1000)
    assert drift.unfinished == 0
    reference.assert_share(drift.fixed_c, 1000, 0.5)
    assert simulated(DRIFT, 1).rho_low > 0.95


def test_clusters():
    scattered, block = (simulated(CLUSTERS, side, max_steps=5) for side in (0, 1))
    assert scattered.rho_neutral == block.rho_neutral == 1 / 9
    assert scattered.rho_high < 1 / 18
    assert block.rho_low > 1 / 9
    apart, together = (at_the_start(CLUSTERS, side) for side in (0, 1))
    assert together.payoffs[15, 15] > apart.payoffs[apart.strategies == 1].max()


def test_the_greedy_organiser():
    equal, greedy = simulated(GREED, 0), simulated(GREED, 1)
    assert greedy.r_star < equal.r < equal.r_star
    assert equal.rho_high < 0.05
    assert greedy.rho_low > 0.95
    alone = [PublicGoodsModel(**GREED.settings(side), initial="single") for side in (0, 1)]
    assert alone[1].payoffs[15, 16] > 2 * alone[0].payoffs[15, 16]  # the contributor's neighbour


def test_self_confidence():
    humble, confident = simulated(CONFIDENCE, 0), simulated(CONFIDENCE, 1)
    assert humble.r_star < humble.r < confident.r_star
    assert humble.rho_low > 0.95
    assert confident.rho_high < 0.05
    assert switches(CONFIDENCE, 1, 1).sum() < switches(CONFIDENCE, 0, 1).sum() / 2


def test_their_conflict():
    lowest, between, highest = (simulated(CONFLICT, side, runs=10_000) for side in range(3))
    reference.assert_share(between.fixed_c, 10_000, 0.64)
    assert max(lowest.rho_high, highest.rho_high) < 0.5
    assert between.r_star < between.r == 5.1 < min(lowest.r_star, highest.r_star)


def test_one_run_proves_nothing():
    above, below = (simulated(ONE_RUN, side, runs=2000) for side in (0, 1))
    assert below.r < above.r_star < above.r
    assert 0.4 < below.rho_low < below.rho_high < 0.5 < above.rho_low < above.rho_high < 0.6


def test_space_matters():
    assert simulated(MIXING, 0).rho_low > 0.95
    for r in (6, 60):
        mixed = simulated(MIXING, 1, r=r)
        assert mixed.rho_high < 0.05
        assert mixed.r_star == float("inf")
    model = at_the_start(MIXING, 1)
    assert np.ptp(model.payoffs + model.strategies) == pytest.approx(0)  # The cost is 1.


def test_hubs():
    hub, leaf = (simulated(HUBS, side, runs=50_000) for side in (0, 1))
    reference.assert_share(hub.fixed_c, 50_000, 17 / 156)
    reference.assert_share(leaf.fixed_c, 50_000, 1 / 156)
    assert (round(hub.fixed_c / 500), leaf.fixed_c < 500) == (11, True)


def test_coexistence():
    length = {"max_steps": 3000, "average_over": 2000, "runs": 10}
    middle, low, high = (simulated(COEXISTENCE, side, **length) for side in range(3))
    assert (middle.coexisting, low.fixed_d, high.fixed_c) == (10, 10, 10)
    assert 0.45 < middle.rho_low < middle.rho_high < 0.55
    assert switches(COEXISTENCE, 0, 2000).min() > 50


def test_loners_lose_to_one_kind_and_beat_the_other_and_all_three_last():
    for side, winner in enumerate("DLC"):
        pair = simulated(LONERS, side, runs=50)
        assert (pair.survivors, pair.agreement) == (winner, 1)
    together = simulated(LONERS, 3, max_steps=3000, average_over=2000, runs=10)
    assert (together.survivors, together.agreement) == ("C+D+L", 1)


def test_each_kind_gains_ground_on_one_border_and_loses_it_on_another():
    for seed in range(20):
        run = Run(LONERS.scene(3, seed))
        switched = np.zeros((3, 3), int)  # indexed by the codes before and after a step
        for _ in range(100):
            run.step()
            np.add.at(switched, (run.frame.before, run.frame.strategies), 1)
        for hunter, prey in (map(run.point.kinds.code, pair) for pair in ("DC", "LD", "CL")):
            assert switched[prey, hunter] > switched[hunter, prey]
