"""Each update rule's declaration agrees with itself, and with every engine that has the rule."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_softmax

from spatial_pgg import PublicGoodsModel, critical_r, exact_fixation, optimal_w, predicted_fixation
from spatial_pgg.ownership.overrides import RULE_METHODS
from spatial_pgg.rules import RULES

each_rule = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)


@each_rule
@pytest.mark.parametrize("neighbors", [1, 4, 9])
@pytest.mark.parametrize("w_r", [0, 0.3, 0.9])
def test_the_pace_is_that_of_the_chances_without_selection(rule, neighbors, w_r):
    chances = np.exp(rule.log_copy_chances(np.zeros((neighbors, 1)), w_r))
    assert chances.sum() == pytest.approx(rule.pace * (1 - w_r))


@pytest.mark.parametrize("name", RULE_METHODS)
@pytest.mark.parametrize("delta", [0.3, 5000])  # at the larger, fitness overflows
@pytest.mark.parametrize("w_r", [0, 0.4])
def test_agents_py_writes_out_the_declared_chances(name, delta, w_r):
    model = PublicGoodsModel(network="karate", rule=name, delta=delta, w_r=w_r, r=9, rng=1)
    for player in model.players:
        advantages = [[delta * (other.payoff() - player.payoff())] for other in player.neighbors]
        declared = np.exp(RULES[name].log_copy_chances(np.array(advantages), w_r)).ravel()
        chances = player.imitation_chances()
        assert [chances[other] for other in player.neighbors] == pytest.approx(declared, abs=1e-9)


@pytest.mark.parametrize("name", [name for name, rule in RULES.items() if rule.theory_term])
@pytest.mark.parametrize("place", [{"size": 3}, {"network": "star(6)"}], ids=["lattice", "star"])
def test_the_term_in_the_theory_gives_the_slope_of_the_exact_chain(name, place):
    settings = place | {"rule": name, "r": 2, "w_l": 0.6, "w_r": 0.3, "delta": 1e-4}
    exact, predicted = exact_fixation(**settings), predicted_fixation(**settings)
    assert exact - 0.5 == pytest.approx(predicted - 0.5, rel=1e-3)


def test_the_exact_chain_rejects_a_rule_whose_neutral_value_it_would_get_wrong(monkeypatch):
    def as_one_of_the_group(advantages, w_r):
        weights = np.vstack([np.zeros_like(advantages[:1]), advantages])
        return log_softmax(weights, axis=0)[1:] + np.log(1 - w_r)

    imitation = replace(RULES["fermi"], log_copy_chances=as_one_of_the_group, pace=0.8)
    monkeypatch.setitem(RULES, "fermi", imitation)
    by_trust = exact_fixation(size=3, w_r=0.2, delta=0.5)  # which is the same rule on this lattice
    assert exact_fixation(size=3, rule="fermi", delta=0.5) == pytest.approx(by_trust, abs=1e-9)
    with pytest.raises(ValueError, match="does not keep its pace"):
        exact_fixation(network="star(5)", rule="fermi", delta=0)


def test_a_constant_term_in_the_theory_takes_arrays_of_weights(monkeypatch):
    expected = critical_r(size=5, rule="fermi", w_r=[0, 0.5])
    monkeypatch.setitem(RULES, "fermi", replace(RULES["fermi"], theory_term=lambda _: (0.8, 1.0)))
    assert critical_r(size=5, rule="fermi", w_r=[0, 0.5]).tolist() == pytest.approx(expected)
    assert optimal_w(size=5, rule="fermi") == 0
