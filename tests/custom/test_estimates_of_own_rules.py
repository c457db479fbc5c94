"""Tests that no override biases ρ, by comparing with the exact Markov chain of the changed rule."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from spatial_pgg import Player, PublicGoodsModel, sweep
from spatial_pgg.experiments.table import OFF_CENTER
from tests import reference
from tests.reference import Z
from tests.subclasses import model_with

pytestmark = pytest.mark.filterwarnings("ignore:No step ever calls|Setting")
STEPS = 4
MIDDLE = (1, 1)


def confident_middle(self):
    w_r = 0.8 if self.pos == MIDDLE else 0.0
    weights = {self: w_r * self.fitness()} | {
        o: (1 - w_r) / 4 * o.fitness() for o in self.neighbors
    }
    return {member: weight / sum(weights.values()) for member, weight in weights.items()}


HOOKS = {
    "goods": lambda self: self.model.r * self.group_cooperators**2 / 4,
    "share": lambda self: Player.share(self) + 2 * self.pos[1] * self.strategy,
    "payoff": lambda self: Player.payoff(self) - 0.5 * (1 - self.strategy),
    "fitness": lambda self: 1 + 0.3 * self.payoff() ** 2,
    "imitation_chances": confident_middle,
    "neutral_chance": lambda self: self.strategy if self.pos == MIDDLE else 0.2,
    "can_change": lambda self: self.pos != MIDDLE and Player.can_change(self),
    "w_l": property(lambda self: self.pos[0] / 2),
    "w_r": property(lambda self: 0.9 if self.pos == MIDDLE else 0.1),
}


def exact_rho(model_class, steps, initial, **rules):
    """Return the exact ρ after `steps` steps, from the 512-state chain of the 3×3 lattice."""
    model, update = model_class(size=3, **rules), np.zeros((512, 512))
    for state in range(512):
        for bit, player in enumerate(model.players):
            player.strategy = state >> bit & 1
        for bit, player in enumerate(model.players):
            chances = player.imitation_chances() if player.can_change() else {player: 1}
            for source, chance in chances.items():
                update[state, state & ~(1 << bit) | source.strategy << bit] += chance / 9
    chances = np.eye(512)[1 << 4] if initial == "single" else np.full(512, 1 / 512)
    for _ in range(9 * steps):
        chances = chances @ update
    return chances @ np.bitwise_count(np.arange(512)) / 9


def row_of(model, **settings):
    table = sweep(model=model, **{"size": 3, "r": 4, "seed": 1, "progress": False} | settings)
    # With this note ρ would be the plain average, which would hide a bias.
    assert OFF_CENTER not in table.attrs["notes"]
    (row,) = table.itertuples()
    return row


@pytest.mark.slow
@settings(max_examples=25)
@given(
    st.sets(st.sampled_from(sorted(HOOKS)), min_size=1),
    st.sampled_from(["single", "random"]),
    st.sampled_from([0.01, 0.5]),
)
@example({"can_change"}, "single", 0.01)
@example({"neutral_chance"}, "random", 0.01)
@example({"imitation_chances", "neutral_chance"}, "single", 0.01)
def test_any_set_of_overrides_gives_the_rho_of_its_own_chain(names, initial, delta):
    model, rules = model_with(**{name: HOOKS[name] for name in names}), {"w_r": 0.2, "delta": delta}
    row = row_of(model, **rules, initial=initial, max_steps=STEPS, runs=400)
    exact = exact_rho(model, STEPS, initial, r=4, **rules)
    assert abs(row.rho - exact) <= Z * row.rho_se
    assert 1.9 < (row.rho_high - row.rho_low) / 2 / row.rho_se < 2.2
    assert row.rho_se < 1.1 * row.rho_plain_se


@pytest.mark.slow
def test_the_intervals_cover_95_times_in_100():
    model = model_with(**HOOKS)
    exact = exact_rho(model, STEPS, "random", r=4, delta=0.1)
    rows = [row_of(model, delta=0.1, max_steps=STEPS, runs=40, seed=seed) for seed in range(300)]
    reference.assert_share(sum(row.rho_low <= exact <= row.rho_high for row in rows), 300, 0.95)


@pytest.mark.parametrize(
    ("hook", "max_steps", "rho"), [("can_change", 5, 0.4931), ("imitation_chances", 1000, 0.3795)]
)
def test_a_zealot_and_a_confident_player_against_known_values(hook, max_steps, rho):
    row = row_of(model_with(**{hook: HOOKS[hook]}), initial="single", max_steps=max_steps)
    assert abs(row.rho - rho) <= Z * row.rho_se
    assert row.verdict == "favored"


def test_a_changed_payoff_keeps_the_precision():
    row = row_of(model_with(payoff=HOOKS["payoff"]), size=5)
    assert (row.rho_plain_se / row.rho_se) ** 2 > 3000


def test_a_rule_that_picks_who_updates_or_sets_strategies_itself():
    class Picky(PublicGoodsModel):
        def draw_player(self):
            while (player := super().draw_player()).pos == MIDDLE:
                pass
            return player

    stubborn = model_with(imitate=lambda self: self.pos == MIDDLE or Player.imitate(self))
    stubborn.can_change = lambda self: not self.fixed
    for model in (Picky, stubborn):
        row = row_of(model, initial="single", runs=50)
        assert row.rho_plain == 1
        assert row.rho_low < 1 == pytest.approx(row.rho)


def test_luck_that_is_off_centre_is_not_used():
    class Meddling(PublicGoodsModel):
        def step(self):
            super().step()
            self._luck += 1

    with pytest.warns(UserWarning, match="not centred on zero"):
        table = sweep(model=Meddling, size=3, r=[4, 5], seed=1, progress=False)
    assert table.rho.equals(table.rho_plain)
    assert (table.rho_high - table.rho_low > 3.8 * table.rho_plain_se).all()


@pytest.mark.parametrize("initial", [0, "single", "random", 0.3])
@pytest.mark.parametrize("runs", [1, 100])
def test_neutral_is_the_start_that_the_model_sets(initial, runs):
    class OwnStart(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__(**settings)
            for number, player in enumerate(self.players):
                player.strategy = number < 4

    row = row_of(OwnStart, initial=initial, delta=0, runs=runs)
    assert row.rho_neutral == pytest.approx(4 / 9, abs=1e-15)
    assert row.mean_steps > 0
    assert abs(row.rho - 4 / 9) <= Z * row.rho_se + 1e-12


def test_neutral_where_the_model_changes_a_part_of_a_random_start():
    class OneMore(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__(**settings)
            self.players[0].strategy = 1

    row = row_of(OneMore, delta=0, runs=400, max_steps=1)
    assert abs(row.rho_neutral - 5 / 9) <= Z * 0.5 / 9 / np.sqrt(400)
