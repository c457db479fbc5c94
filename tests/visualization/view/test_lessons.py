"""Check each lesson's answer by simulating the lesson's own settings."""

from spatial_pgg import sweep
from spatial_pgg.visualization.view.state.lessons import LESSONS
from tests import reference

DRIFT, CLUSTERS, GREED, CONFIDENCE, CONFLICT, ONE_RUN, MIXING, HUBS, COEXISTENCE = LESSONS


def simulated(lesson, contrast, **settings):
    settings = lesson.settings(contrast) | {"runs": 200} | settings
    (row,) = sweep(**settings, engine="fast", seed=1, progress=False).itertuples()
    return row


def test_drift_against_selection():
    drift = simulated(DRIFT, False, runs=1000)
    assert drift.unfinished == 0
    reference.assert_share(drift.fixed_c, 1000, 0.5)
    assert simulated(DRIFT, True).rho_low > 0.95


def test_clusters():
    scattered, block = (simulated(CLUSTERS, contrast, max_steps=5) for contrast in (False, True))
    assert scattered.rho_neutral == block.rho_neutral == 1 / 9
    assert scattered.rho_high < 1 / 18
    assert block.rho_low > 1 / 9


def test_the_greedy_organiser():
    equal, greedy = simulated(GREED, False), simulated(GREED, True)
    assert greedy.r_star < equal.r < equal.r_star
    assert equal.rho_high < 0.05
    assert greedy.rho_low > 0.95


def test_self_confidence():
    humble, confident = simulated(CONFIDENCE, False), simulated(CONFIDENCE, True)
    assert humble.r_star < humble.r < confident.r_star
    assert humble.rho_low > 0.95
    assert confident.rho_high < 0.05
    assert confident.mean_steps > humble.mean_steps


def test_their_conflict():
    rows = [simulated(CONFLICT, True, runs=10_000, **w) for w in ({"w": 0}, {}, {"w": 0.9})]
    assert [row.verdict for row in rows] == ["disfavored", "favored", "disfavored"]


def test_one_run_proves_nothing():
    above, below = simulated(ONE_RUN, False), simulated(ONE_RUN, True)
    assert below.r < above.r_star < above.r
    assert 0.4 < below.rho_low < below.rho_high < 0.5 < above.rho_low < above.rho_high < 0.6


def test_space_matters():
    assert simulated(MIXING, False).rho_low > 0.95
    for r in (6, 60):
        mixed = simulated(MIXING, True, r=r)
        assert mixed.rho_high < 0.05
        assert mixed.r_star == float("inf")


def test_hubs():
    hub, leaf = (simulated(HUBS, contrast, runs=50_000) for contrast in (False, True))
    reference.assert_share(hub.fixed_c, 50_000, 17 / 156)
    reference.assert_share(leaf.fixed_c, 50_000, 1 / 156)
    assert (round(hub.fixed_c / 500), leaf.fixed_c < 500) == (11, True)


def test_coexistence():
    length = {"max_steps": 3000, "average_over": 2000, "runs": 10}
    fermi, papers = (simulated(COEXISTENCE, contrast, **length) for contrast in (False, True))
    assert fermi.coexisting == 10 and papers.rho > 0.99
    assert 0.45 < fermi.rho_low < fermi.rho_high < 0.55
