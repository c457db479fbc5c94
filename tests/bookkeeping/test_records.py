"""Reporters, copies and seeds."""

import copy
import pickle

import mesa
import numpy as np
import pytest

from spatial_pgg import Player, PublicGoodsModel
from tests.subclasses import batch_rows, model_with


class Reporting(PublicGoodsModel):
    model_reporters = {"seen": lambda model: model.steps, "bonus": "bonus"}
    agent_reporters = {"strategy": "strategy", "when": lambda player: player.model.steps}

    def __init__(self, **settings):
        super().__init__(**settings)
        self.bonus = 3
        self.players[0].strategy = 1


class Stock(PublicGoodsModel):
    def __init__(self, with_start, **settings):
        super().__init__(**settings)
        self.datacollector = mesa.DataCollector({"share": "cooperation"})
        if with_start:
            self.datacollector.collect(self)


def test_the_record_begins_with_the_start_as_it_was_left():
    model = Reporting(size=4, initial=0, rng=1)
    assert model.datacollector.model_vars == {"cooperation": [1 / 16], "seen": [0], "bonus": [3]}
    model.players[1].strategy = 1
    model.step()
    model.step()
    rows = model.datacollector.get_model_vars_dataframe()
    agents = model.datacollector.get_agent_vars_dataframe().groupby("Step").mean()
    assert rows.cooperation[0] == 2 / 16
    assert rows.seen.tolist() == agents.when.tolist() == agents.index.tolist() == [0, 1, 2]
    assert agents.strategy.tolist() == rows.cooperation.tolist()


@pytest.mark.parametrize("collects", [False, True])
def test_a_row_holds_what_the_whole_step_did(collects):
    class Converting(PublicGoodsModel):
        def step(self):
            super().step()
            if collects:
                self.datacollector.collect(self)
            self.agents.set("strategy", 1)

    model = Converting(size=4, initial="single")
    model.step()
    assert model.datacollector.model_vars["cooperation"] == [1 / 16, 1]


def test_rows_may_be_added_between_updates():
    model = PublicGoodsModel(size=3, rng=1)
    shares = [model.cooperation]
    for _ in range(9):
        model.update()
        model.datacollector.collect(model)
        shares.append(model.cooperation)
    assert model.datacollector.model_vars["cooperation"] == shares


@pytest.mark.parametrize("period", [-1, 1])
@pytest.mark.parametrize("initial", ["random", 1])
def test_batch_run_reports_one_step_for_model_and_agents(initial, period):
    rows = batch_rows(Reporting, range(6), period=period, size=3, initial=initial)
    assert rows.seen.equals(rows.when)
    steps = rows.groupby(["RunId", "Step"])[["strategy", "cooperation"]].mean()
    assert np.allclose(steps.strategy, steps.cooperation)
    assert steps.groupby("RunId").cooperation.last().isin([0, 1]).all()


@pytest.mark.parametrize("with_start", [False, True])
def test_batch_run_ends_on_the_final_state_with_mesas_own_collector(with_start):
    rows = batch_rows(Stock, range(8), size=4, with_start=with_start)
    assert len(rows) == 8
    assert rows.share.isin([0, 1]).all()


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.parametrize("size", [3, 60])
@pytest.mark.parametrize("steps_before", [0, 1])
def test_a_copy_runs_on_as_the_original_does(duplicate, size, steps_before):
    model = Reporting(size=size, rng=1)
    for player, partner in zip(model.players, model.players[1:], strict=False):
        player.partner, player.w_r = partner, 0.3
    for _ in range(steps_before):
        model.step()
    twin = duplicate(model)
    for each in (twin, model):
        each.w_l = 0.9
        each.step()
        assert each.steps == steps_before + 1
    assert (twin.payoffs == model.payoffs).all()
    assert twin.datacollector.model_vars == model.datacollector.model_vars
    assert twin.players[0].partner is twin.players[1]
    assert Player(twin).unique_id == size**2 + 1
    assert duplicate(model.players[5]).payoff() == model.players[5].payoff()


def test_a_copy_of_a_class_made_on_the_spot():
    model = model_with(payoff=lambda self: 1)(size=30)
    assert (copy.deepcopy(model).payoffs == 1).all()
    assert copy.copy(model.players[0]).neighbors == model.players[0].neighbors


@pytest.mark.parametrize("rng", [1, None, np.random.SeedSequence(4)])
def test_reseeding(rng):
    def future(*seed):
        model = PublicGoodsModel(size=8, initial="cluster", rng=rng)
        model.reset_rng(*seed)
        model.step()
        return model.strategies.tolist(), model.rng.random(), model.agents.shuffle().get("pos")

    assert future(5) == future(np.int64(5))
    assert all(five != six for five, six in zip(future(5), future(6), strict=True))
    assert future(np.random.default_rng(5)) == future(np.random.default_rng(5))

    model = PublicGoodsModel(size=3, rng=rng)
    first = model.random.random()
    model.reset_randomizer()
    assert model.random.random() == first
    model.reset_rng(7)
    drawn = model.random.random(), model.rng.random()
    model.reset_rng()
    assert (model.random.random(), model.rng.random()) == drawn
