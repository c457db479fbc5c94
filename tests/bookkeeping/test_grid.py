"""Tests that the game follows players who move, and rejects a grid that cannot be played on."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatial_pgg import Player, PublicGoodsModel
from tests import reference
from tests.strategies import lattices, rules

pairs = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=6)


@given(lattices, rules(), pairs)
def test_the_game_follows_swaps(lattice, rules, swaps):
    model = PublicGoodsModel(initial=lattice, **rules, rng=0)
    for first, second in swaps:
        model.grid.swap_pos(model.players[first], model.players[-second])
        model.update()
    now, moore = model.strategies, model.neighborhood == "moore"
    assert [player.pos for player in model.players] == sorted(p.pos for p in model.agents)
    assert model.cooperators == now.sum()
    for player in model.agents:
        assert player.neighbors == model.grid.get_neighbors(player.pos, moore)
        assert player.strategy == now[player.pos]
        assert player.payoff() == pytest.approx(reference.payoff(now, player.pos, **rules))


def test_a_site_may_be_empty_or_shared_on_the_way():
    model = PublicGoodsModel(size=5, initial="single")
    cooperator, other = model.players[12], model.players[0]
    model.grid.move_agent(cooperator, (0, 0))
    other.strategy = 1
    model.grid.move_agent(other, (2, 2))
    other.remove()
    model.grid.place_agent(Player(model), (7, -3))
    assert model.cooperators == model.strategies[0, 0] == 1
    assert (model.payoffs == PublicGoodsModel(initial=model.strategies).payoffs).all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda model, player: model.grid.remove_agent(player), r"\(1, 1\) holds no players"),
        (lambda model, player: player.remove(), r"\(1, 1\) holds no players"),
        (lambda model, player: model.grid.move_agent(player, (2, 0)), r"\(2, 0\) holds 2 players"),
        (lambda model, _: model.grid.place_agent(Player(model), (0, 0)), "holds 2 players"),
        (lambda model, player: setattr(player, "pos", (0, 0)), r"had its pos set to \(0, 0\)"),
        (lambda model, player: player.neighbors.clear(), "has no neighbours"),
        (lambda model, player: model.players.remove(player), "each of the grid's 9 players once"),
    ],
)
@pytest.mark.parametrize("move", ["step", "update"])
def test_a_broken_lattice_is_refused(spoil, message, move):
    model = PublicGoodsModel(size=3, initial="single")
    spoil(model, model.players[4])
    with pytest.raises(ValueError, match=message):
        getattr(model, move)()
