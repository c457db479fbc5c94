"""Tests of data collection, of copying and pickling a model, and of reseeding it."""

import ast
import copy
import pickle

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from spatial_pgg import Player, PublicGoodsModel, sweep, trace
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


QUIET = {"r": 4, "seed": 1, "progress": False}


def reporting(**reporters):
    return type("Model", (PublicGoodsModel,), {"model_reporters": reporters})


@pytest.mark.parametrize(
    ("report", "length"),
    [
        ("past", len),
        (lambda player: (player.past, 1), lambda value: len(value[0])),
        (lambda player: {"past": player.past}, lambda value: len(value["past"])),
        (lambda player: player.counts, lambda value: value[0]),
    ],
)
def test_old_rows_never_change(report, length):
    class Remembering(PublicGoodsModel):
        agent_reporters = {"past": report}

        def __init__(self, **settings):
            super().__init__(**settings)
            for player in self.players:
                player.past, player.counts = [], np.zeros(1)

        def step(self):
            for player in self.players:
                player.past.append(player.strategy)
                player.counts += 1

    model = Remembering(size=3)
    model.step()
    model.step()
    lengths = model.datacollector.get_agent_vars_dataframe().past.map(length)
    assert lengths.groupby("Step").max().tolist() == [0, 1, 2]


def test_other_kinds_of_agent_may_live_in_the_model_and_on_the_grid():
    class Stepper(PublicGoodsModel):
        agent_reporters = {"strategy": "strategy", "payoff": lambda player: player.payoff()}

        def __init__(self, **settings):
            super().__init__(**settings)
            self.grid.place_agent(mesa.Agent(self), (1, 1))

    model = Stepper(size=3, rng=1)
    model.step()
    last = model.datacollector.get_agent_vars_dataframe().loc[1]
    assert last.index.tolist() == list(range(1, 11))
    assert last.isna().all(axis=1).tolist() == [False] * 9 + [True]
    own, papers = (sweep(model=each, size=3, runs=9, **QUIET) for each in (Stepper, None))
    assert own.rho.equals(papers.rho)


@pytest.mark.parametrize("collector", ["ours", "ours, called by the step", "Mesa's"])
def test_a_reporter_fails_only_where_its_row_is_shown(collector):
    reporters = {"per_defector": lambda model: 1 / (9 - model.cooperators)}

    class Fragile(PublicGoodsModel):
        model_reporters = reporters

        def __init__(self, **settings):
            super().__init__(**settings)
            if collector == "Mesa's":
                self.datacollector = mesa.DataCollector(reporters)

        def step(self):
            super().step()
            if collector == "ours, called by the step":
                self.datacollector.collect(self)

    settings = {"size": 3, "runs": 9} | QUIET
    assert sweep(model=Fragile, **settings).rho.equals(sweep(**settings).rho)
    with pytest.raises((ZeroDivisionError, RuntimeError), match="division by zero"):
        trace(model=Fragile, **settings)


@pytest.mark.parametrize(
    "shape",
    [
        lambda cells: cells,
        lambda cells: list(cells),
        lambda cells: {np.int64(1): cells},
        lambda cells: pd.DataFrame(cells),
        lambda cells: pd.Series(cells.ravel()),
    ],
)
def test_an_array_is_saved_whole(shape):
    def numbers(value):
        items = value.values() if isinstance(value, dict) else value
        return [value] if isinstance(value, int) else [x for item in items for x in numbers(item)]

    model = reporting(cells=lambda model: shape(model.strategies))
    rows = trace(model=model, size=32, runs=1, max_steps=1, out="out", **QUIET)
    saved = numbers(ast.literal_eval(pd.read_csv("out/trace.csv").cells[0]))
    assert (len(saved), np.mean(saved)) == (1024, rows.cooperation[0])


def test_what_cannot_be_saved_whole_is_refused_by_name():
    model = reporting(ties=lambda model: nx.path_graph(3))
    with pytest.raises(ValueError, match="the reporter 'ties' gives a Graph"):
        trace(model=model, size=3, runs=1, out="out", **QUIET)
