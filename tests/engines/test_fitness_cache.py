"""A sweep gives the same runs with the cache of fitness values as without it."""

import pytest

from spatial_pgg import sweep
from tests.subclasses import model_with

SETTINGS = {"size": 4, "r": 6, "w": 0.3, "delta": 0.5, "runs": 30, "seed": 1, "progress": False}


def test_the_cache_does_not_change_the_runs():
    cached, plain = sweep(**SETTINGS), sweep(**SETTINGS, model=model_with())
    assert cached.mean_steps[0] == plain.mean_steps[0]
    assert cached.rho[0] == pytest.approx(plain.rho[0], abs=1e-12)
