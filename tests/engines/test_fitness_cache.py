import pytest

from spatial_pgg import sweep
from tests.subclasses import model_with

SETTINGS = {"size": 4, "r": 6, "w": 0.3, "delta": 0.5, "runs": 30, "seed": 1, "progress": False}


def test_a_sweep_makes_the_runs_of_the_teaching_text():
    ours, plain = sweep(**SETTINGS), sweep(**SETTINGS, model=model_with())
    assert ours.mean_steps[0] == plain.mean_steps[0]
    assert ours.rho[0] == pytest.approx(plain.rho[0], abs=1e-12)
