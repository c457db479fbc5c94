"""Tests of the note on unused overrides and settings, and on unseeded random numbers."""

import functools
import random
import warnings

import mesa
import numpy as np
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel, load_results
from spatial_pgg.visualization.view.rendering import page_html
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource
from tests.subclasses import model_with

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHORT = {"size": 3, "r": 4, "runs": 3, "max_steps": 5, "seed": 1, "progress": False}


def notes_of(model, **settings):
    """Return a sweep's notes, except the one that says that such short runs have not settled."""
    notes = spatial_pgg.sweep(model=model, **SHORT | settings).attrs["notes"]
    return [note for note in notes if not note.startswith("The runs have not settled")]


def cooperate(self):
    self.strategy = 1


def evenly(self):
    return dict.fromkeys(self.neighbors, 1 / 4)


def with_step(step, /, **rules):
    return type("Stepping", (model_with(**rules),), {"step": step})


def all_at_once(self):
    chosen = [player.choose(player.imitation_chances()).strategy for player in self.players]
    for player, strategy in zip(self.players, chosen, strict=True):
        player.strategy = strategy
    self.running = self.can_change()


def shuffled_steps(self):
    self.agents.shuffle_do("step")


class Assigning(PublicGoodsModel):
    delta = 2

    def __init__(self, **settings):
        super().__init__(**settings)
        self.mutation = 0.1


class Forgetful(PublicGoodsModel):
    def __init__(self, *, fine=0.2, **settings):
        self.fine = fine
        super().__init__(**settings)


class WithAnOlderTakeTurn(model_with(take_turn=lambda self: None)):
    def step(self):
        super().step()
        self.agents.do("take_turn")


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        (model_with(step=cooperate), {}, "calls Own.step. A player's turn is take_turn"),
        (with_step(shuffled_steps), {}, 'agents.shuffle_do("take_turn")'),
        (model_with(mutate=cooperate), {}, "calls Own.mutate."),
        (model_with(fermi_chances=evenly), {}, "calls Own.fermi_chances."),
        (model_with(payof=cooperate, update=cooperate), {}, "calls Own.payof and Own.update."),
        (model_with(imitate=cooperate, payoff=lambda self: 1), {}, "calls Own.payoff."),
        (with_step(all_at_once, can_change=lambda self: False), {}, "calls Own.can_change."),
        (model_with(imitation_chances=evenly), {"rule": "fermi"}, "Setting rule had no effect"),
        (model_with(payoff=lambda self: 1), {"income": "summed", "r": 5}, "Setting income and r "),
        (model_with(fitness=lambda self: 1), {"delta": 1}, "Setting delta "),
        (with_step(all_at_once), {"mutation": 0.1}, "Setting mutation "),
        (Assigning, {}, "sets delta and mutation as an attribute"),
        (WithAnOlderTakeTurn, {}, "if it has another purpose, rename it"),
    ],
)
def test_what_goes_unused_is_named_in_a_sweep_and_by_the_model_itself(model, settings, words):
    (note,) = notes_of(model, **settings)
    assert words in note
    with pytest.warns(UserWarning) as heard:
        model(size=3, **settings, rng=1).step()
    assert [str(each.message) for each in heard] == [note]


def test_an_own_parameter_that_nothing_reads_is_named_once_it_is_set():
    assert notes_of(Forgetful) == []
    assert "Setting fine had no effect" in notes_of(Forgetful, fine=[0.2, 1])[0]


def test_a_fixed_setting_that_a_step_assigns_is_named_unless_it_is_the_models_own():
    def step(self):
        self.mutation = 0.1
        PublicGoodsModel.step(self)

    model = with_step(step)
    assert "sets mutation as an attribute, which has no effect" in notes_of(model)[0]
    model.model_reporters = {"rate": "mutation"}
    assert notes_of(model) == []


def fined(player):
    return Player.payoff(player) - player.model.fine


class Inspector(mesa.Agent):
    def step(self):
        self.model.players[0].mutate()


class Indirect(Player):
    payoff = functools.wraps(fined)(lambda self: fined(self))
    mutate = cooperate

    def step(self):
        pass

    def can_change(self):
        return super().can_change()


class Thorough(PublicGoodsModel):
    player_class = Indirect

    def __init__(self, *, fine=0.2, founders=1, **settings):
        super().__init__(**settings)
        self.fine, self.founders, self.rule = fine, founders, "mine"
        self.inspector = Inspector(self)
        for player in self.players[:founders]:
            player.strategy = 1

    def step(self):
        super().step()
        if self.steps > 1000 and self.rule == "mine":
            self.inspector.step()
            for player in self.players:
                player.step()


def test_what_is_used_late_or_by_a_detour_gets_no_note():
    assert notes_of(Thorough, fine=1, founders=2, r=5, w=0.3, delta=1, income="summed") == []
    assert notes_of(model_with(mutate=cooperate), mutation=[0, 0.1]) == []
    assert notes_of(with_step(shuffled_steps, step=lambda self: self.take_turn()), r=5) == []


OWN_GENERATOR = np.random.default_rng(1)


@pytest.mark.parametrize(
    "noise",
    [
        np.random.normal,
        random.random,
        OWN_GENERATOR.normal,
        lambda: np.random.default_rng().normal(),
        lambda: random.random() < 1e-9,
    ],
)
def test_numbers_drawn_outside_the_seed_are_named(noise):
    (note,) = notes_of(model_with(payoff=lambda self: Player.payoff(self) + noise()))
    assert "uses an unseeded random generator" in note


def test_global_generators_that_are_seeded_give_one_table():
    class Seeding(model_with(payoff=lambda self: Player.payoff(self) + np.random.normal())):
        def __init__(self, **settings):
            super().__init__(**settings)
            np.random.seed(self.random.getrandbits(32))

    assert notes_of(Seeding) == []
    draws = []
    model = model_with(payoff=lambda self: draws.append(np.random.random()) or 1)
    np.random.seed(1)
    first = np.random.random()
    np.random.seed(1)
    notes_of(model)
    assert draws.count(first) == 2  # in the rehearsal, and again in the first run


def test_all_three_share_one_note_which_is_stored_printed_and_shown(pgg, capsys):
    model = model_with(mutate=cooperate, payoff=lambda self: random.random())
    (note,) = notes_of(model, r=5, out="out")
    assert all(words in note for words in ("Own.mutate", "Setting r ", "unseeded"))
    assert load_results("out").attrs["notes"] == [note]
    assert spatial_pgg.trace(model=model, **SHORT | {"r": 5}).attrs["notes"] == [note]
    with warnings.catch_warnings(record=True, action="always") as heard:
        spatial_pgg.find_threshold(model=model, size=3, max_runs=100, max_steps=2, seed=1)
    assert any("Own.mutate" in str(each.message) for each in heard)
    assert "No step ever calls Own.mutate" in page_html(Lab("size=3", ModelSource(model)))
