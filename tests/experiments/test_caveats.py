"""Tests that a result which differs from r* is explained by its true cause."""

import pytest

import spatial_pgg
from spatial_pgg import critical_r, find_threshold
from spatial_pgg.experiments.caveats import RESTS_ON_UNFINISHED
from spatial_pgg.experiments.statistics.crossing import find_crossing
from spatial_pgg.visualization.summary import summarize
from tests.reference import Z

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ON_HUBS = {"network": "karate", "income": "summed", "w": 0.6}


def sweep(**settings):
    return spatial_pgg.sweep(**{"engine": "fast", "seed": 1, "progress": False} | settings)


def test_summed_payoffs_on_hubs_are_not_weak_and_the_delta_that_is_named_is():
    with pytest.warns(UserWarning, match="large at hubs.* δ = 0.001 would be weak"):
        table = sweep(**ON_HUBS, runs=1000)
    text = summarize(table)
    assert text.index("δ is not weak") < text.index("r* = ") and text.count("not weak") == 1
    assert "chance" not in text
    found = find_threshold(**ON_HUBS, delta=table.attrs["weak_delta"], tolerance=0.05, seed=1)
    assert abs(found.r - found.r_star) <= 0.01 * found.r_star + Z * (found.high - found.low) / 3.92
    assert sweep(**ON_HUBS, delta=0.001, runs=5).attrs["notes"] == []


@pytest.mark.parametrize(
    "settings", [{}, {"network": "karate"}, {"income": "summed"}, {"delta": 0.1}, {"delta": 2}]
)
def test_neither_a_weak_delta_nor_a_plainly_large_one_gets_a_note(settings):
    assert sweep(**settings, r=5, runs=5).attrs["notes"] == []


def test_a_miss_is_blamed_on_chance_only_under_weak_selection_with_finished_runs():
    def explained(**settings):
        table = sweep(size=4, w=0.3, runs=2000, **settings)
        table["r_star"] += 1  # so that the interval is sure to miss
        return summarize(table)

    assert "By chance alone" in explained()
    strong, cut = explained(delta=1), explained(max_steps=3)
    assert "δ = 0.1 would be weak" in strong and "chance" not in strong
    assert "did not reach fixation" in cut and "chance" not in cut


def test_the_slight_shift_that_hubs_cause_at_a_weak_delta_is_not_blamed_on_chance():
    table = sweep(**ON_HUBS, delta=0.001, runs=200)
    crossing = find_crossing(table)
    table["r_star"] = crossing.high * 1.001
    assert "hubs can move the crossing" in summarize(table) and "chance" not in summarize(table)
    table["r_star"] = crossing.high * 1.02
    assert "By chance alone" in summarize(table)


def test_a_verdict_that_rests_on_unfinished_runs_says_so_in_python():
    with pytest.warns(UserWarning, match="rests on runs that reached max_steps"):
        assert sweep(size=4, r=9, max_steps=3).attrs["notes"] == [RESTS_ON_UNFINISHED]
    few = sweep(size=4, r=20, delta=0.3, max_steps=20, runs=2000)
    assert few.unfinished[0] > 0 and few.attrs["notes"] == []


def test_a_threshold_that_rests_on_unfinished_runs_says_so(pgg):
    point = {"size": 4, "rule": "fermi", "tolerance": 0.02, "seed": 1}
    with pytest.warns(UserWarning, match="had not fixed after 5 steps"):
        cut = find_threshold(**point, max_steps=5)
    assert cut.converged and "raise max_steps" in cut.note
    assert cut.low > critical_r(size=4, rule="fermi")
    assert find_threshold(**point).note == ""
    line = "threshold --size 4 --rule fermi --tolerance 0.1 --max-steps 5 --workers 1"
    assert pgg(line).count("had not fixed") == 1
