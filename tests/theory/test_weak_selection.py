"""The formulas for weak selection on the lattice, against the paper and the exact chain."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from spatial_pgg import critical_r, exact_fixation, optimal_w, predicted_fixation
from spatial_pgg.paper.printed_values import printed_values, table_as_numbers
from spatial_pgg.population.lattice import Lattice
from spatial_pgg.theory.lattice import return_chance


def test_all_17_printed_values():
    values = printed_values().dropna()
    assert len(values) == 17
    for row in values.itertuples():
        r_star = critical_r(size=row.size, neighborhood=row.neighborhood, w_l=row.w, w_r=row.w)
        assert r_star == pytest.approx(row.printed, abs=5e-5)
    assert critical_r(size=20, neighborhood="moore", w_l=0.6, w_r=0.6) == pytest.approx(7.656)


@pytest.mark.parametrize("number", [1, 2])
def test_every_row_of_the_papers_tables(number):
    table = table_as_numbers(number)
    assert table.groupby("neighborhood").formula.nunique().tolist() == [12, 12]
    np.testing.assert_allclose(table.ours, table.printed, rtol=1e-12)


@pytest.mark.parametrize(
    ("neighborhood", "w_r", "expected"),
    [("von_neumann", 0, 4.6), ("moore", 0, 9.90957447), ("von_neumann", 1, 6), ("moore", 1, 13.5)],
)
def test_chaoqian_wangs_solver_for_any_network(neighborhood, w_r, expected):
    assert critical_r(size=5, neighborhood=neighborhood, w_r=w_r) == pytest.approx(expected)


def test_walks_wrap_only_on_three_by_three():
    assert [return_chance(Lattice(size, "von_neumann")) for size in (3, 4, 5, math.inf)] == [
        1 / 16,
        0,
        0,
        0,
    ]
    assert [return_chance(Lattice(size, "moore")) * 64 for size in (3, 4, 5, math.inf)] == [
        7,
        3,
        3,
        3,
    ]


def test_the_complete_graph_has_no_threshold():
    w = np.linspace(0, 1, 41)
    assert np.isinf(critical_r(size=3, neighborhood="moore", w_l=w[:, None], w_r=w)).all()
    assert math.isnan(optimal_w(size=3, neighborhood="moore"))


@pytest.mark.parametrize(
    ("neighborhood", "ends"), [("von_neumann", (7, 6.818)), ("moore", (21, 19.286))]
)
def test_on_four_by_four_r_star_is_higher_at_w_0_than_at_w_1(neighborhood, ends):
    r_star = critical_r(size=4, neighborhood=neighborhood, w_l=[0, 1], w_r=[0, 1])
    assert r_star == pytest.approx(ends, abs=1e-3)


@pytest.mark.parametrize(
    ("size", "neighborhood"),
    [(3, "von_neumann")]
    + [(size, kind) for size in (4, 5, 6, 20, math.inf) for kind in ("von_neumann", "moore")],
)
def test_optimal_w_is_the_numerical_minimum(size, neighborhood):
    least = minimize_scalar(
        lambda w: critical_r(size=size, neighborhood=neighborhood, w_l=w, w_r=w),
        bounds=(0, 1),
        options={"xatol": 1e-8},
    )
    assert optimal_w(size=size, neighborhood=neighborhood) == pytest.approx(least.x, abs=1e-6)


@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("neighborhood", ["von_neumann", "moore"])
@pytest.mark.parametrize("initial", ["random", "single", 0.2])
def test_the_predicted_slope_in_delta_is_exact(size, neighborhood, initial):
    point = {"size": size, "neighborhood": neighborhood, "initial": initial}
    point |= {"r": 9, "w_l": 0.7, "w_r": 0.2, "cost": 2}
    neutral = predicted_fixation(**point, delta=0)
    rise = predicted_fixation(**point, delta=1e-5) - neutral
    assert exact_fixation(**point, delta=1e-5) - neutral == pytest.approx(rise, rel=1e-3)


def test_the_prediction_at_the_extremes():
    assert predicted_fixation(r=9, delta=1000) == 1
    assert predicted_fixation(r=1, delta=1000) == 0
    assert predicted_fixation(r=9, w_r=1, initial=0.3) == 0.3
    assert [predicted_fixation(r=1, delta=1000, initial=share) for share in (0, 1)] == [0, 1]


@pytest.mark.parametrize(
    ("function", "bad"),
    [
        (critical_r, {"size": 2}),
        (critical_r, {"w_l": [0.5, math.nan]}),
        (critical_r, {"w_r": "high"}),
        (optimal_w, {"size": -math.inf}),
        (predicted_fixation, {"initial": "cluster"}),
    ],
)
def test_bad_input(function, bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must be"):
        function(**bad)
