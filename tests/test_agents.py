"""Tests of a player's payoff and imitation chances, against the rules in reference.py."""

import numpy as np
import pytest
from hypothesis import given

from spatial_pgg import PublicGoodsModel
from tests import reference
from tests.strategies import lattices, rules


def player_at(model, site):
    (player,) = model.grid.get_cell_list_contents([site])
    return player


@pytest.mark.parametrize(("neighborhood", "site", "payoff", "chance"), reference.LATTICE_VALUES)
def test_the_reference_lattice(neighborhood, site, payoff, chance):
    model = PublicGoodsModel(**reference.LATTICE, neighborhood=neighborhood)
    chances = player_at(model, site).imitation_chances()
    assert model.payoffs[site] == pytest.approx(payoff, abs=1e-8)
    assert sum(p * member.strategy for member, p in chances.items()) == pytest.approx(
        chance, abs=1e-8
    )


@given(lattices, rules())
def test_payoffs_and_chances_equal_the_literal_sums_as_the_lattice_evolves(lattice, rules):
    model = PublicGoodsModel(initial=lattice, **rules, rng=0)
    model.step()
    now = model.strategies
    for player in model.agents:
        assert player.payoff() == pytest.approx(reference.payoff(now, player.pos, **rules))
        chances = {member.pos: p for member, p in player.imitation_chances().items()}
        assert chances == pytest.approx(reference.chances(now, player.pos, **rules))


@given(lattices, rules(deltas=[1000, 1e6]))
def test_under_overwhelming_selection_only_the_best_candidates_are_copied(lattice, rules):
    rules["w_r"] = round(rules["w_r"], 3)
    model = PublicGoodsModel(initial=lattice, **rules)
    for player in model.agents:
        chances = player.imitation_chances()
        trusted = [player] * (model.w_r > 0) + player.neighbors * (model.w_r < 1)
        best = max(member.payoff() for member in trusted)
        assert sum(
            p for member, p in chances.items() if member.payoff() > best - 0.05
        ) == pytest.approx(1)


@given(lattices, rules(deltas=[0]))
def test_without_selection_no_change_is_expected(lattice, rules):
    model = PublicGoodsModel(initial=lattice, **rules)
    neutral = [player.neutral_chance() for player in model.agents]
    actual = [
        sum(p * member.strategy for member, p in player.imitation_chances().items())
        for player in model.agents
    ]
    assert neutral == pytest.approx(actual)
    assert np.sum(neutral) == pytest.approx(lattice.sum())
