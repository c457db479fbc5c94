"""The Mesa model that `game` makes, and subclasses of it."""

import copy
import pickle
from collections import Counter

import mesa
import numpy as np
import pytest

from spatial_pgg import Player, PublicGoodsModel, game, sweep, trace
from tests.example_games import loners, punishment, threshold
from tests.reference import Z

QUIET = {"workers": 1, "progress": False, "seed": 1}
PATTERN = [list("CCD"), list("LDL"), list("LLC")]


def test_a_model_shows_its_kinds():
    model = loners(initial=PATTERN, r=3, sigma=0.8)
    assert isinstance(model, PublicGoodsModel)
    assert model.kinds.tolist() == PATTERN
    assert model.shares == {"C": 3 / 9, "D": 2 / 9, "L": 4 / 9}
    assert model.cooperation == 3 / 9 and model.strategies.sum() == 3
    corner = model.players[0]
    assert (corner.kind, corner.strategy) == ("C", 1)
    assert corner.earnings_in(corner) == pytest.approx(3 * 2 / 3 - 1)  # 2 C, 1 D and 2 L
    assert model.players[3].payoff() == pytest.approx(0.8)


def test_a_parameter_may_be_changed_during_a_run():
    model = loners(initial=PATTERN)
    assert model.players[3].payoff() == 1
    model.sigma = 0.25
    assert model.players[3].payoff() == 0.25


@pytest.mark.parametrize("engine", ["mesa", "fast"])
@pytest.mark.parametrize(
    ("model", "initial", "expected"),
    [
        (loners, "random", {"C": 1 / 3, "D": 1 / 3, "L": 1 / 3}),
        (loners, 0.2, {"C": 0.2, "D": 0.4, "L": 0.4}),
        (punishment, 0.2, {"C": 0.1, "P": 0.1, "D": 0.8}),
        (loners, "single", {"C": 1 / 900, "D": 899 / 900, "L": 0}),
        (punishment, "cluster", {"C": 1 / 9, "P": 0, "D": 8 / 9}),
    ],
)
def test_the_starts(model, initial, expected, engine):
    rows = trace(model=model, initial=initial, size=30, r=3, w_r=1, engine=engine, runs=4, **QUIET)
    for kind, share in expected.items():
        error = 0 if initial in ("single", "cluster") else np.sqrt(share * (1 - share) / 3600)
        assert rows[f"share_{kind}"].mean() == pytest.approx(share, abs=Z * error + 1e-12)


def test_a_run_fixes_only_when_one_kind_holds_every_site():
    model = loners(initial=[list("DDD"), list("LLL"), list("DLD")], rng=1)
    assert model.cooperation == 0 and not model.fixed and model.running
    model.run_model()
    assert model.fixed and sorted(model.shares.values()) == [0, 0, 1]


def test_a_copy_runs_on_as_the_original_does():
    model = loners(size=6, r=3, sigma=0.7, delta=1, rng=1)
    model.step()
    models = [model, copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in models:
        each.step()
    assert all((each.kinds == model.kinds).all() and each.sigma == 0.7 for each in models)


def test_mesas_batch_run_collects_each_kinds_share():
    parameters = {"size": 4, "needed": [1, 3], "rng": 1}
    rows = mesa.batch_run(threshold, parameters, max_steps=3, display_progress=False)
    assert [row["needed"] for row in rows] == [1, 3]
    assert all(row["share_C"] + row["share_D"] == 1 for row in rows)


def test_the_function_is_told_only_of_groups_that_can_occur():
    seen = set()

    @game(cooperating=["C"], others=["D"])
    def watching(me, group, *, part, organizes):
        assert isinstance(group, Counter) and group[me] >= 1
        seen.add((group.total(), round(part, 9), organizes))
        return 0

    sweep(model=watching, network="star(5)", w_l=0.6, engine="exact", **QUIET)
    assert seen == {(2, 0.6, True), (2, 0.4, False), (5, 0.6, True), (5, 0.1, False)}


def test_assigning_a_kind_or_a_strategy():
    model = loners(initial=PATTERN)
    player = model.players[0]
    with pytest.raises(ValueError, match="could mean several kinds"):
        player.strategy = 0
    with pytest.raises(ValueError, match="no kind 'l'"):
        player.kind = "l"
    player.kind = "L"
    assert model.cooperation == 2 / 9 and model.shares["L"] == 5 / 9
    player.strategy = 1
    assert model.kinds.tolist() == PATTERN


class Stubborn(loners.player_class):
    def imitate(self):
        if self.kind != "L":
            super().imitate()


class StubbornLoners(loners):
    player_class = Stubborn


def test_a_subclass_runs_as_written_on_mesa():
    table = sweep(model=StubbornLoners, initial=PATTERN, r=3, sigma=0.5, runs=10, **QUIET)
    assert table.share_L[0] == 1 and table.sigma[0] == 0.5


def test_a_player_who_cannot_change_is_not_said_to_copy_another_kind():
    class Zealots(loners):
        class player_class(loners.player_class):
            def can_change(self):
                return False

    model = Zealots(initial=[list("DLD"), list("LDL"), list("DLD")], rng=1)
    for _ in range(20):
        update = model.update()
        assert model.kinds[update.source] == model.kinds[update.site]


def test_a_subclass_may_change_what_the_function_reads():
    weather = {"bonus": 0}

    @game(cooperating=["C"], others=["D"])
    def farming(me, group):
        return weather["bonus"]

    class Seasons(farming):
        def step(self):
            weather["bonus"] += 1
            super().step()

    model = Seasons(size=4, rng=1)
    for step in (1, 2):
        model.step()
        assert (model.payoffs == step).all()


def test_a_subclass_that_forgets_to_pass_its_default_on_gets_a_note():
    class Forgetful(loners):
        def __init__(self, sigma=0.3, **settings):
            super().__init__(**settings)

    class Careful(loners):
        def __init__(self, sigma=0.3, **settings):
            super().__init__(sigma=sigma, **settings)

    with pytest.warns(UserWarning, match="changes sigma as it is built"):
        sweep(model=Forgetful, size=3, r=3, runs=2, **QUIET)
    table = sweep(model=Careful, size=3, r=3, runs=2, **QUIET)
    assert table.sigma[0] == 0.3 and not table.attrs["notes"]


def test_a_subclass_may_bring_a_kind_back():
    class Returning(loners):
        def step(self):
            super().step()
            if self.steps == 3:
                for player in self.players:
                    player.kind = "L"

    table = sweep(model=Returning, initial=[list("DDD")] * 3, r=3, runs=5, **QUIET)
    assert table.share_L[0] == 1


@pytest.mark.parametrize("engine", ["fast", "exact"])
def test_a_subclass_or_a_changed_game_is_sent_to_mesa(engine):
    changed = game(["C"], ["D", "L"])(loners.earnings)
    changed.player_class.fitness = lambda player: 1.0
    for model in (StubbornLoners, changed):
        with pytest.raises(ValueError, match="needs the engine 'mesa'"):
            sweep(model=model, size=3, engine=engine, **QUIET)


def test_a_subclass_of_the_papers_model_may_use_the_names_kind_kinds_and_game():
    class Marked(Player):
        kind = "tall"

    class Named(PublicGoodsModel):
        player_class = Marked
        kinds = ("tall", "short")

        def __init__(self, game="snowdrift", **settings):
            super().__init__(**settings)
            self.game = game

    where = {"size": 4, "r": 5, "delta": 0.5, "runs": 20, **QUIET}
    table, plain = sweep(model=Named, **where), sweep(**where)
    assert list(table.columns.drop("game")) == list(plain.columns) and "kinds" not in table.attrs
    model, built_in = Named(size=6, rng=1), PublicGoodsModel(size=6, rng=1)
    for each in (model, built_in):
        each.step()
    assert (model.strategies == built_in.strategies).all()
    assert (model.game, model.kinds, model.players[0].kind) == ("snowdrift", Named.kinds, "tall")
