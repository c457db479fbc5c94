import pytest

from spatial_pgg import Player, sweep
from tests.subclasses import model_with

SETTINGS = {"size": 4, "r": 6, "w": 0.3, "delta": 0.5, "runs": 30, "seed": 1, "progress": False}


def fined(self, paper=Player.payoff):
    return paper(self) - 0.5 * (self.pos[0] == 0) * self.strategy


@pytest.mark.parametrize("payoff", [Player.payoff, fined])
def test_a_sweep_makes_the_runs_of_the_teaching_text_even_after_an_edit(payoff, monkeypatch):
    monkeypatch.setattr(Player, "payoff", payoff)
    ours, plain = sweep(**SETTINGS), sweep(**SETTINGS, model=model_with())
    assert ours.mean_steps[0] == plain.mean_steps[0]
    assert ours.rho[0] == pytest.approx(plain.rho[0], abs=1e-12)
