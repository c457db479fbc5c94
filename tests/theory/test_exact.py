"""The exact Markov chain on the lattice, against known values and a chain built by brute force."""

import numpy as np
import pytest

from spatial_pgg import critical_r, exact_fixation
from spatial_pgg.theory import solving
from tests import reference


@pytest.mark.parametrize(("point", "known"), reference.EXACT)
@pytest.mark.slow
def test_the_reference_values(point, known):
    for initial, rho in known.items():
        assert exact_fixation(**point, initial=initial) == pytest.approx(rho, abs=1e-8)


@pytest.mark.parametrize(
    ("size", "neighborhood"),
    [(3, "von_neumann"), (4, "von_neumann"), (4, "moore"), (5, "von_neumann")],
)
def test_under_weak_selection_the_crossing_is_r_star(size, neighborhood):
    point = {"size": size, "neighborhood": neighborhood, "w_l": 0.3, "w_r": 0.3}
    below, above = (
        exact_fixation(**point, delta=0.002, r=critical_r(**point) + shift)
        for shift in (-1e-4, 1e-4)
    )
    assert below < 0.5 < above


def test_lumping_keeps_the_answer_for_every_pattern_and_share():
    rules = {"neighborhood": "von_neumann", "r": 6, "w_l": 0.6, "w_r": 0.2, "delta": 0.7}
    step, shares = reference.one_step_of_three_by_three(**rules)
    fixation = np.linalg.matrix_power(step, 4096)[:, -1]
    for state in range(0, 512, 7):
        pattern = (state >> np.arange(9) & 1).reshape(3, 3)
        assert exact_fixation(**rules, initial=pattern) == pytest.approx(fixation[state], abs=1e-9)
    start = 0.3 ** (9 * shares) * 0.7 ** (9 - 9 * shares)
    assert exact_fixation(size=3, **rules, initial=0.3) == pytest.approx(start @ fixation, abs=1e-9)


def test_elimination_gives_the_reference_values_too(monkeypatch):
    monkeypatch.setattr(solving, "MAX_ITERATIONS", 1)
    for point, known in (reference.EXACT[1], reference.EXACT[5]):
        assert exact_fixation(**point) == pytest.approx(known["random"], abs=1e-8)


def test_a_trap_beyond_any_float_is_solved_on_four_by_four():
    # Only the one start in 65,536 with no defector ends in cooperation.
    assert exact_fixation(size=4, r=4.5, w_l=0.6, w_r=0.6, delta=1000) == pytest.approx(2**-16)


def test_a_solve_that_does_not_converge_says_so():
    with pytest.raises(RuntimeError, match="did not converge"):
        exact_fixation(size=5, r=4.5, w_l=0.6, w_r=0.6, delta=20)


def test_larger_lattices_are_pointed_to_the_fast_engine():
    with pytest.raises(ValueError, match=r"size must be .* to 5, not 6; the engine 'fast'"):
        exact_fixation(size=6)
