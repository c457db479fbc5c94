"""Tests of the crossing of a sweep's curve, and of the search by `find_threshold`."""

import math

import pytest
from scipy.optimize import brentq

from spatial_pgg import critical_r, exact_fixation, find_threshold, sweep
from spatial_pgg.experiments.statistics.crossing import find_crossing
from tests import reference

WEAK = {"size": 4, "w_l": 0.3, "w_r": 0.3, "delta": 0.01}
STRONG = {"size": 3, "w_l": 0.9, "w_r": 0.1, "delta": 2}
SEEDS = 200


def exact_crossing(point):
    return brentq(lambda r: exact_fixation(**point, r=r) - 0.5, 1, 30)


def crossing(point, engine="fast", seed=1, **settings):
    return find_crossing(sweep(**point, **settings, engine=engine, seed=seed, progress=False))


@pytest.mark.parametrize("point", [WEAK, STRONG])
def test_a_sweeps_crossing_covers_the_exact_one(point):
    truth = exact_crossing(point)
    found = [crossing(point, seed=seed) for seed in range(SEEDS)]
    reference.assert_share(sum(each.low <= truth <= each.high for each in found), SEEDS, 0.95)


def test_an_exact_curve_is_interpolated():
    assert crossing(STRONG, "exact").r == pytest.approx(exact_crossing(STRONG), abs=1e-4)


def test_points_far_apart_only_bracket_the_crossing():
    found = crossing(STRONG, r=[1, 2, 15, 20])
    assert (found.low, found.high) == (2, 15)


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ({"r": [9, 10]}, "above neutral"),
        ({"r": [1, 2]}, "below neutral"),
        ({"delta": 0}, "does not act"),
    ],
)
def test_a_range_without_a_crossing_says_so(settings, note):
    found = crossing(WEAK | settings)
    assert math.isnan(found.r)
    assert note in found.note


@pytest.mark.parametrize(("point", "tolerance"), [(WEAK, 0.05), (STRONG, 0.1)])
@pytest.mark.slow
def test_a_thresholds_interval_covers_the_exact_crossing(point, tolerance):
    truth = exact_crossing(point)
    found = [find_threshold(**point, tolerance=tolerance, seed=seed) for seed in range(SEEDS)]
    assert all(each.converged and each.high - each.low <= 2 * tolerance for each in found)
    reference.assert_share(sum(each.low <= truth <= each.high for each in found), SEEDS, 0.95)


@pytest.mark.parametrize(("size", "tolerance"), [(5, 0.005), (20, 0.02)])
def test_the_threshold_under_weak_selection_is_r_star(size, tolerance):
    found = find_threshold(size=size, w=0.3, tolerance=tolerance, seed=1)
    assert found.r_star == critical_r(size=size, w_l=0.3, w_r=0.3)
    assert found.high - found.low <= 2 * tolerance
    assert abs(found.r - found.r_star) <= reference.Z * (found.high - found.low) / 3.92


@pytest.mark.parametrize("wrong", [1.0, 40.0])
def test_the_formula_only_says_where_to_look(wrong, monkeypatch):
    monkeypatch.setattr("spatial_pgg.experiments.threshold.r_star_at", lambda point: wrong)
    found = find_threshold(**WEAK, tolerance=0.02, seed=1)
    assert abs(found.r - exact_crossing(WEAK)) <= reference.Z * 0.02 / 1.96


def test_the_threshold_is_the_same_with_two_workers():
    assert find_threshold(**WEAK, seed=3) == find_threshold(**WEAK, seed=3, workers=2)


@pytest.mark.parametrize("point", [{"size": 3, "neighborhood": "moore"}, {"delta": 0}, {"w_r": 1}])
def test_no_threshold(point):
    found = find_threshold(**point, seed=1)
    assert math.isnan(found.r)
    assert not found.converged
    assert found.note.startswith("No crossing")


def test_the_budget_is_kept():
    found = find_threshold(**WEAK, tolerance=1e-5, max_runs=5000, seed=1)
    assert found.runs <= 5000
    assert not found.converged
    assert "budget of 5,000 runs" in found.note
    assert found.low < found.r < found.high
