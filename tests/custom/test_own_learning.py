"""Tests of a user's own way of learning, for which the built-in shortcuts may be wrong.

The shortcuts are to skip a player whose whole group has the same strategy, and to end a run once
all players have the same strategy. Such a group or lattice is called uniform.
"""

import warnings
from math import exp
from types import MethodType

import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel
from spatial_pgg.experiments import progress
from tests import reference
from tests.reference import Z
from tests.subclasses import batch_rows, model_with

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUIET = {"size": 3, "r": 4, "seed": 1, "progress": False}


def sweep(model, **settings):
    return spatial_pgg.sweep(model=model, **QUIET | settings)


def trace(model, **settings):
    return spatial_pgg.trace(model=model, **QUIET | settings)


def aspire(self):
    if self.random.random() < 1 / (1 + exp((self.payoff() - 2) / 0.5)):
        self.strategy = 1 - self.strategy


def chances_of_anyone(self):
    fitness = {player: player.fitness() for player in self.model.players}
    return {player: each / sum(fitness.values()) for player, each in fitness.items()}


def copy_anyone(self):
    self.strategy = self.choose(chances_of_anyone(self)).strategy


def copy_a_neighbor(self):
    self.strategy = self.random.choice(self.neighbors).strategy


def innovating(chance):
    def imitate(self):
        Player.imitate(self)
        if self.random.random() < chance:
            self.strategy = 1 - self.strategy

    return model_with(imitate=imitate)


def flip_some(model):
    for player in model.players:
        if model.random.random() < 0.05:
            player.strategy = 1 - player.strategy


class Flipping(PublicGoodsModel):
    def step(self):
        super().step()
        flip_some(self)


class Saving(PublicGoodsModel):
    model_reporters = {"wealth": lambda model: sum(player.wealth for player in model.players)}

    def __init__(self, **settings):
        super().__init__(**settings)
        self.agents.set("wealth", 0.0)
        self.players[0].strategy = 1

    def step(self):
        super().step()
        for player in self.players:
            player.wealth += player.payoff()


@pytest.mark.parametrize(
    ("rules", "settings", "rho"),
    [  # each value is from that rule's exact chain
        ({"imitate": aspire}, {"r": 3, "max_steps": 30}, 0.4735),
        ({"imitate": copy_anyone}, {"size": None, "network": "ring(8)", "delta": 0.5}, 0.4778),
        (
            {"imitation_chances": chances_of_anyone},
            {"size": None, "network": "ring(8)", "delta": 0.5},
            0.4778,
        ),
    ],
)
def test_own_learning_gives_the_rho_of_its_exact_chain(rules, settings, rho):
    (row,) = sweep(model_with(**rules), **{"max_steps": 60} | settings, runs=300).itertuples()
    assert abs(row.rho - rho) <= Z * row.rho_se < 0.1


@pytest.mark.parametrize("where", ["class", "mixin", "one player", "later"])
def test_every_drawn_player_takes_its_turn(where):
    turns = []

    def imitate(self):
        turns.append(self)

    if where == "class":
        model = model_with(imitate=imitate)(size=4, initial=1)
    elif where == "mixin":
        player_class = type("Own", (type("Mixin", (), {"imitate": imitate}), Player), {})
        model = type("Model", (PublicGoodsModel,), {"player_class": player_class})(
            size=4, initial=1
        )
    else:
        model = PublicGoodsModel(size=4, initial=1)
        if where == "later":
            model.step()
        for player in model.players:
            player.imitate = MethodType(imitate, player)
    model.step()
    assert len(turns) == 16


def test_an_explicit_can_change_is_obeyed_and_may_call_super():
    def can_change(self):
        return self.pos != (0, 0) and Player.can_change(self)

    model = model_with(imitate=lambda self: setattr(self, "strategy", 1), can_change=can_change)
    assert sweep(model, initial=0, max_steps=30, runs=3).rho_plain[0] == 8 / 9
    model.can_change = lambda self: not self.fixed
    table = sweep(model, initial=0, runs=3)
    assert (table.mean_steps[0], table.attrs["notes"]) == (0, [])


def test_a_can_change_that_calls_super_gets_the_steps_that_it_asks_for():
    model = model_with(imitate=copy_a_neighbor)
    model.can_change = lambda self: PublicGoodsModel.can_change(self) or self.steps < 100
    assert trace(model, initial=0, runs=1).step.tolist() == [100]


def test_a_step_that_leaves_a_uniform_lattice_runs_on_in_a_sweep_and_in_batch_run():
    level = (1 - 0.9**30) / 2
    table = sweep(Flipping, initial=0, delta=0, max_steps=30, runs=100)
    assert table.mean_steps[0] == 30
    assert abs(table.rho[0] - level) <= Z * table.rho_se[0]
    rows = batch_rows(Flipping, range(100), max_steps=30, size=3, initial=0, delta=0)
    assert rows.Step.min() == 30
    reference.assert_mean(rows.cooperation, level)


def test_a_run_that_stays_uniform_ends_with_a_note_and_counts_its_steps_to_fixation():
    model = model_with(imitate=copy_a_neighbor)
    told = type("Told", (model,), {"can_change": lambda self: not self.fixed})
    for experiment, settings in ((sweep, {}), (trace, {}), (trace, {"every": 2})):
        assumed, known = (experiment(each, runs=10, **settings) for each in (model, told))
        pd.testing.assert_frame_equal(assumed, known)
        (note,) = assumed.attrs["notes"]
        assert "assumption" in note and "can_change" in note
        assert known.attrs["notes"] == []
    with pytest.warns(UserWarning, match="assumption.*can_change.*include the wait"):
        model(size=3, rng=1).run_model()


def test_a_run_that_was_watched_to_max_steps_assumes_nothing():
    assert sweep(model_with(imitate=copy_a_neighbor), runs=5, max_steps=100).attrs["notes"] == []


def test_a_rule_that_leaves_too_seldom_to_be_seen_in_every_run_is_not_to_be_trusted():
    (note,) = sweep(innovating(0.0005), initial=0, max_steps=400, runs=12).attrs["notes"][:1]
    assert note.startswith("Do not trust these results")


def test_a_single_event_does_not_keep_a_run_going_for_ever():
    class Invaded(PublicGoodsModel):
        def step(self):
            super().step()
            if self.steps == 40:
                self.agents.set("strategy", 1)

    table = sweep(Invaded, initial=0, runs=2)
    assert (table.fixed_c[0], table.mean_steps[0]) == (2, 40)


def test_own_learning_need_not_heed_full_self_confidence():
    for rules in ({"imitate": copy_a_neighbor}, {"imitation_chances": chances_of_anyone}):
        assert sweep(model_with(**rules), w_r=1, runs=5).unfinished[0] == 0


def test_a_full_self_confidence_that_is_computed_need_not_last():
    model = model_with(w_r=property(lambda self: float(self.model.steps < 5)))
    table = sweep(model, initial="single", runs=5)
    assert table.unfinished[0] == 0 and table.mean_steps[0] >= 5


def test_a_loop_of_single_updates_ends_too():
    model = model_with(imitate=copy_a_neighbor)(size=3, rng=1)
    for _ in range(10_000):
        if model.running:
            model.update()
    assert model.fixed and not model.running


@pytest.mark.parametrize("schedule", ["take_turn", "imitate", "saving", "chances"])
def test_what_can_only_copy_ends_at_fixation_without_a_word(schedule):
    class Shuffled(PublicGoodsModel):
        def step(self):
            self.agents.shuffle_do(schedule)

    others = {"saving": Saving, "chances": model_with(imitation_chances=chances_of_anyone)}
    model_class = others.get(schedule, Shuffled)
    with warnings.catch_warnings(action="error"):
        model = model_class(size=4, rng=1)
        model.run_model()
        rows = trace(model_class, every=1, runs=3)
    for shares in (model.datacollector.model_vars["cooperation"], rows.cooperation[rows.run == 0]):
        assert [share in (0, 1) for share in shares] == [False] * (len(shares) - 1) + [True]


class MaybeLoner(Player):
    loner, age = False, 0

    def payoff(self):
        return 1.0 if self.loner else super().payoff()

    def imitate(self):
        other = self.choose(self.imitation_chances())
        self.strategy, self.loner, self.age = other.strategy, other.loner, self.age + 1


class Loners(PublicGoodsModel):
    player_class = MaybeLoner
    model_reporters = {"loners": lambda model: sum(player.loner for player in model.players)}

    def __init__(self, **settings):
        super().__init__(**settings)
        for player in self.players[:8]:
            player.loner = True


def test_a_copied_flag_spreads_among_players_of_one_strategy_until_it_is_done():
    rows = trace(Loners, size=4, delta=20, initial=0, every=1, runs=5)
    for _, run in rows.groupby("run"):
        assert (run.loners == 16).tolist() == [False] * (len(run) - 1) + [True]


def test_a_flag_that_a_step_copies_slowly_spreads_in_the_model_itself():
    class Rumor(PublicGoodsModel):
        def step(self):
            player = self.random.choice(self.players)
            player.heard = max(each.heard for each in (player, *player.neighbors))

    model = Rumor(size=3, initial=0, rng=1)
    for player in model.players:
        player.heard = int(player.pos == (1, 1))
    with warnings.catch_warnings(action="error"):
        model.run_model()
    assert model.agents.get("heard") == [1] * 9


def test_a_run_that_is_ended_while_a_flag_still_spreads_says_so():
    class Restless(Loners):
        def step(self):
            for player in self.players:
                player.loner = not player.loner

    *_, note = sweep(Restless, size=7, initial=0, runs=1).attrs["notes"]
    assert "loner was still changing" in note and "can_change" in note


def test_a_rule_that_fails_in_a_uniform_group_runs_as_if_the_turn_were_skipped():
    failing = sweep(model_with(imitate=copy_an_unlike_neighbor), runs=5, max_steps=50)
    skipping = model_with(imitate=copy_an_unlike_neighbor, can_change=is_mixed)
    pd.testing.assert_frame_equal(failing, sweep(skipping, runs=5, max_steps=50))
    assert "raised StopIteration for a player whose whole group" in failing.attrs["notes"][0]
    with pytest.raises(ZeroDivisionError):
        sweep(model_with(imitate=lambda self: 1 / 0))


def copy_an_unlike_neighbor(self):
    others = self.model.agents.select(lambda other: other in self.neighbors).shuffle()
    self.strategy = next(x.strategy for x in others if x.strategy != self.strategy)


def is_mixed(player):
    return 0 < player.group_cooperators < 5


def explore_or_copy(self):
    source = self.model.players if self.pos[0] == 0 else self.neighbors
    self.strategy = self.random.choice(source).strategy


def by_hand(model):
    if (player := model.draw_player()).can_change():
        player.imitate()


@pytest.mark.parametrize(
    ("imitate", "spared", "update"),
    [
        (copy_an_unlike_neighbor, lambda ours, player: ours, None),
        (copy_an_unlike_neighbor, lambda ours, player: ours, by_hand),
        (copy_a_neighbor, lambda ours, player: ours and player.random.random() < 0.9, None),
        (explore_or_copy, lambda ours, player: ours or player.pos[0] == 0, None),
    ],
)
def test_a_rule_that_was_right_with_the_skip_keeps_its_seeds(imitate, spared, update):
    runs = []
    for ours in (is_mixed, Player.can_change):
        model_class = model_with(imitate=imitate, can_change=lambda x, f=ours: spared(f(x), x))
        if update:
            model_class.update = update
        model = model_class(size=6, initial="cluster", rng=1)
        for _ in range(4):
            model.step()
        runs.append((model.datacollector.model_vars, model.random.random()))
    assert runs[0] == runs[1]


def test_a_step_that_fails_after_fixation_ends_the_run():
    class Dividing(PublicGoodsModel):
        def step(self):
            self.players[0].strategy *= self.cooperators // self.cooperators
            super().step()

    table = sweep(Dividing, initial=0, runs=2)
    assert table.mean_steps[0] == 0
    assert "raised ZeroDivisionError once all players had one strategy" in table.attrs["notes"][0]


def test_reseeding_replays_the_turns_in_uniform_groups():
    model, ends = model_with(imitate=aspire)(size=6, initial=1, r=3, rng=1), []
    for _ in range(2):
        model.agents.set("strategy", 1)
        model.reset_rng()
        model.step()
        ends.append(model.strategies.tolist())
    assert ends[0] == ends[1] and model.cooperation < 1


@pytest.mark.skipif(not hasattr(PublicGoodsModel, "schedule_event"), reason="new in Mesa 3.5")
def test_a_scheduled_event_is_waited_for():
    class Invaded(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__(**settings)
            self.schedule_event(self.invade, at=20.5)

        def invade(self):
            self.agents.set("strategy", 1)

    assert sweep(Invaded, initial=0, runs=2).fixed_c[0] == 2


@pytest.mark.parametrize(("imitate", "is_told"), [(aspire, True), (copy_a_neighbor, False)])
def test_a_sweep_that_will_take_every_step_says_so_first(imitate, is_told, capsys, monkeypatch):
    monkeypatch.setattr(progress, "run_missing", lambda *_: (block for block in ()))
    sweep(model_with(imitate=imitate), progress=True)
    assert ("each run takes all 40,000 steps" in capsys.readouterr().err) == is_told
