"""Tests that overrides take effect, and that invalid chances and strategies are rejected."""

import math

import numpy as np
import pytest

from spatial_pgg import Player, PublicGoodsModel
from tests import reference
from tests.subclasses import model_with


@pytest.mark.parametrize(
    ("chances", "message"),
    [
        (lambda self: {self.neighbors[0]: 0.5}, r"sum to 0.5, not 1; give the rest to `self`"),
        (lambda self: dict.fromkeys(self.neighbors, 0.3), "sum to 1.2, not 1$"),
        (lambda self: {self: 1.5, self.neighbors[0]: -0.5}, "-0.5, which is not a probability"),
        (lambda self: {self: math.nan}, "nan, which is not a probability"),
        (lambda self: {self: math.inf}, "sum to inf"),
        (lambda self: {self: "1"}, "'1', which is not a probability"),
        (lambda self: {}, "sum to 0,"),
        (lambda self: None, "must map players to chances, not be None"),
        (lambda self: {self.pos: 1.0}, "must map players to chances"),
    ],
)
@pytest.mark.parametrize("move", ["step", "update"])
def test_invalid_chances_are_refused(chances, message, move):
    model = model_with(imitation_chances=chances)(size=4, rng=1)
    with pytest.raises(ValueError, match=rf"^the imitation chances of the player at .*{message}"):
        getattr(model, move)()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"fitness": lambda self: 0}, "fitness around the player at .* sums to 0;"),
        ({"fitness": lambda self: -1}, "sums to -1;"),
        ({"fitness": lambda self: math.inf}, "sums to inf;"),
        ({"fitness": lambda self: 5 if self.strategy else -0.1}, "which is not a probability"),
        ({"payoff": lambda self: math.nan}, "the payoff of the player at .* is nan"),
    ],
)
def test_fitness_that_gives_no_chances_is_refused(rule, message):
    with pytest.raises(ValueError, match=message):
        model_with(**rule)(size=4, w_r=0.2, rng=1).step()


@pytest.mark.parametrize("strategy", [2, -1, 0.5, "C", None])
def test_a_third_strategy_is_refused(strategy):
    model = PublicGoodsModel(size=3, initial=0)
    with pytest.raises(ValueError, match=r"strategy must be 1 \(cooperate\) or 0"):
        model.agents.set("strategy", strategy)
    assert model.cooperation == 0


def test_other_spellings_of_a_strategy():
    model = PublicGoodsModel(size=3, initial=0)
    for player, strategy in zip(model.players, (True, np.True_, 1.0, np.uint8(1)), strict=False):
        player.strategy = strategy
    assert model.cooperators == model.strategies.sum() == 4


def test_goods_and_share_act_on_the_payoff():
    def earnings(model):
        made = model(**reference.LATTICE)
        return made.payoffs + made.strategies

    paper = earnings(PublicGoodsModel)
    assert earnings(model_with(goods=lambda self: 2 * Player.goods(self))) == pytest.approx(
        2 * paper
    )
    assert earnings(model_with(share=lambda self: 10)) == pytest.approx(np.full((5, 5), 2))


@pytest.mark.parametrize("how", ["set", "class", "property"])
def test_weights_of_a_players_own(how):
    own = {"w_l": 0.9, "w_r": 0.1}
    rules = {"class": own, "property": {k: property(lambda _, v=v: v) for k, v in own.items()}}
    model = model_with(**rules.get(how, {}))(**reference.LATTICE)
    if how == "set":
        for name, value in own.items():
            model.agents.set(name, value)
    model.w_l = model.w_r = 0.5
    same = PublicGoodsModel(**reference.LATTICE | own)
    assert model.payoffs == pytest.approx(same.payoffs)
    for mine, theirs in zip(model.players, same.players, strict=True):
        assert [*mine.imitation_chances().values()] == [*theirs.imitation_chances().values()]


def test_one_greedy_organiser_takes_from_its_neighbours_alone():
    model = PublicGoodsModel(size=5, initial=1, r=4, w_l=0.2)
    before, greedy = model.payoffs, model.players[12]
    greedy.w_l = 1
    change = np.zeros((5, 5))
    change[2, 2], change[[1, 2, 2, 3], [2, 1, 3, 2]] = 16 / 5, -4 / 5
    assert model.payoffs - before == pytest.approx(change)
    model.w_r = 0.7
    assert (greedy.w_l, greedy.w_r) == (1, 0.7)


def test_a_lone_update_spares_a_zealot_too():
    model = model_with(can_change=lambda self: not self.strategy)(size=3, initial="single", rng=1)
    updates = [model.update() for _ in range(100)]
    assert model.strategies[1, 1] == 1
    assert next(u for u in updates if u.site == (1, 1)).probabilities == {(1, 1): 1}


def test_a_step_calls_an_overridden_update():
    class Counting(PublicGoodsModel):
        def update(self):
            sites.append(super().update().site)

    sites, model, plain = [], Counting(size=4, rng=1), PublicGoodsModel(size=4, rng=1)
    model.step()
    assert sites == [plain.update().site for _ in range(16)]


def test_running_follows_a_start_that_is_set_later():
    model = PublicGoodsModel(size=5, initial=0, rng=1)
    model.agents.select(at_most=10).set("strategy", 1)
    model.run_model()
    assert model.steps > 0
    assert model.fixed


def test_one_player_short_of_full_confidence_keeps_the_model_running():
    model = PublicGoodsModel(size=3, initial="single", w_r=1)
    model.players[4].w_r = 0.5
    assert model.running


@pytest.mark.parametrize("where", ["before", "after", "turn", "between updates"])
def test_a_step_that_stops_the_run_is_obeyed(where):
    def stop(model, here):
        if model.steps == 2 and here == where:
            model.running = False

    class Quitter(Player):
        def take_turn(self):
            stop(self.model, "turn")
            super().take_turn()

    class Impatient(PublicGoodsModel):
        player_class = Quitter

        def step(self):
            stop(self, "before")
            super().step()
            stop(self, "between updates")
            self.update()
            stop(self, "after")

    model = Impatient(size=8, rng=1)
    model.run_model()
    assert model.steps == 2
    model.step()  # A step made by hand restarts the stopped run.
    assert model.running


def test_a_step_may_keep_the_run_going():
    class Endless(PublicGoodsModel):
        def step(self):
            super().step()
            self.running = True

    model = Endless(size=3, initial=0)
    model.step()
    assert model.running


@pytest.mark.parametrize("name", ["mutation", "rule", "income"])
def test_assigning_a_fixed_setting_warns_on_the_built_in_model_only(name, recwarn):
    setattr(model_with()(size=3), name, 0.5)
    assert not recwarn
    with pytest.warns(UserWarning, match=f"Assigning {name} does nothing"):
        setattr(PublicGoodsModel(size=3), name, 0.5)
