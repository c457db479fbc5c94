"""The theory of weak selection and the exact chain, on networks."""

import math

import numpy as np
import pytest

from spatial_pgg import critical_r, exact_fixation, optimal_w, predicted_fixation
from spatial_pgg.theory import meeting, solving
from tests.network_reference import EXACT, GRAPHS, R_STAR


def test_the_reference_thresholds():
    for settings, r_star in R_STAR:
        assert critical_r(**settings) == pytest.approx(r_star, abs=1e-6)


def test_the_reference_fixation():
    for settings, known in EXACT:
        found = [exact_fixation(**settings, initial=start) for start in ("random", "single")]
        assert [*found, exact_fixation(**settings, mutation=0.05)] == pytest.approx(known, abs=1e-8)


def test_elimination_gives_the_reference_levels_too(monkeypatch):
    monkeypatch.setattr(solving, "MAX_ITERATIONS", 1)
    for settings, known in EXACT[:32:5]:
        assert exact_fixation(**settings, mutation=0.05) == pytest.approx(known[2], abs=1e-8)


@pytest.mark.parametrize("rule", ["death_birth", "fermi"])
@pytest.mark.parametrize("income", ["averaged", "summed"])
def test_the_lattice_is_its_graph_under_every_rule(rule, income):
    kind, point = {"rule": rule, "income": income}, {"r": 6, "w_l": 0.7, "w_r": 0.4, "delta": 0.02}
    for function, settings in [
        (critical_r, {"w_l": 0.7, "w_r": 0.4}),
        (optimal_w, {}),
        (predicted_fixation, point),
        (exact_fixation, point),
        (exact_fixation, point | {"mutation": 1e-7}),
    ]:
        on_the_graph = function(network="torus(3, 3)", **settings, **kind)
        assert function(size=3, **settings, **kind) == pytest.approx(on_the_graph, abs=1e-8)


@pytest.mark.parametrize("size", [3, 4, 5, 21])  # the last is solved by the compiled product
def test_a_torus_as_a_graph_has_the_papers_formula(size):
    w, torus = np.linspace(0, 1, 5), f"torus({size}, {size})"
    plane = {"w_l": w[:, None], "w_r": w}
    assert critical_r(network=torus, **plane) == pytest.approx(critical_r(size=size, **plane), 1e-8)
    assert optimal_w(network=torus) == pytest.approx(optimal_w(size=size), abs=1e-8)
    point = {"r": 5, "w_r": 0.2, "delta": 0.001, "initial": "single"}
    assert predicted_fixation(network=torus, **point) == pytest.approx(
        predicted_fixation(size=size, **point)
    )


@pytest.mark.parametrize("initial", ["random", "single", 0.2])
@pytest.mark.parametrize(
    "weights",
    [{}, {"w_l": 0.7, "w_r": 0.4}, {"rule": "fermi", "w_r": 0.4}, {"income": "summed", "w_r": 0.4}],
)
def test_the_predicted_slope_is_the_exact_chains(initial, weights):
    point = {"network": GRAPHS["tangle"], "r": 8, "cost": 2, "initial": initial, **weights}
    exact, predicted = (
        f(**point, delta=5e-6) - f(**point, delta=0) for f in (exact_fixation, predicted_fixation)
    )
    assert predicted == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("network", ["karate", "star(10)", "ring(10)", GRAPHS["lollipop"]])
def test_no_common_weight_beats_the_best(network):
    w, best = np.linspace(0, 1, 2001), optimal_w(network=network)
    along = critical_r(network=network, w_l=w, w_r=w)
    assert critical_r(network=network, w_l=best, w_r=best) <= along.min() + 1e-12
    assert best == pytest.approx(w[along.argmin()], abs=1e-3)


@pytest.mark.parametrize("n", [3, 10, 200])
def test_in_a_well_mixed_population_no_r_favours_cooperation(n):
    w = np.linspace(0, 1, 11)
    assert np.isinf(critical_r(network=f"complete({n})", w_l=w[:, None], w_r=w)).all()
    assert math.isnan(optimal_w(network=f"complete({n})"))


def test_one_solve_serves_every_question(monkeypatch):
    solves, solve = [], meeting.meeting_times
    monkeypatch.setattr(meeting, "meeting_times", lambda x: solves.append(x) or solve(x))
    network = "random(37, 4, seed=5)"
    critical_r(network=network, w_l=[0, 1], w_r=0.5)
    predicted_fixation(network=network, r=3, w_l=optimal_w(network=network))
    assert len(solves) == 1


def test_without_selection_a_node_counts_by_its_degree():
    hub = [1, 0, 0, 0, 0, 0]
    assert exact_fixation(network="star(6)", initial=hub, delta=0) == 0.5
    assert exact_fixation(network="star(6)", initial=hub, delta=1e-12) == pytest.approx(0.5)
    assert exact_fixation(network="star(6)", initial=hub, w_r=1) == 1 / 6


@pytest.mark.parametrize(
    ("function", "settings", "message"),
    [
        (critical_r, {"network": "ring(5001)"}, "5,001 nodes, and the limit is 5,000"),
        (exact_fixation, {"network": "karate"}, "34 nodes, and the limit is 20; .* 'fast'"),
        (critical_r, {"network": "karate", "size": 5}, "size belongs to the lattice"),
        (optimal_w, {"network": "karate", "neighborhood": "von_neumann"}, "neighborhood belongs"),
        (exact_fixation, {"network": "ring(5)", "initial": "cluster"}, "a square on the lattice"),
        (
            exact_fixation,
            {"network": "ring(9)", "initial": np.eye(3)},
            "an entry for each of its 9",
        ),
        (exact_fixation, {"initial": [0, 1, 0]}, "needs a network"),
        (critical_r, {"network": np.eye(3)}, "a NetworkX graph"),
    ],
)
def test_refusals(function, settings, message):
    with pytest.raises(ValueError, match=message):
        function(**settings)
