"""Tests of PublicGoodsModel: updates, steps, starts, seeds, bad input and its use of Mesa."""

import gc
import math
import subprocess
import sys
import weakref
from collections import Counter

import mesa
import numpy as np
import pytest

from spatial_pgg import PublicGoodsModel
from tests import reference
from tests.subclasses import batch_rows


def test_an_update_draws_players_uniformly_and_copies_by_the_stated_chances():
    start, rules = (
        np.array(reference.LATTICE["initial"]),
        dict(reference.LATTICE, neighborhood="von_neumann"),
    )
    model, trials, seen = PublicGoodsModel(**rules, rng=1), 40_000, Counter()
    for _ in range(trials):
        update = model.update()
        seen[update.site, update.source] += 1
        (player,) = model.grid.get_cell_list_contents([update.site])
        assert player.strategy == start[update.source]
        player.strategy = start[update.site]
    assert update.probabilities == pytest.approx(reference.chances(start, update.site, **rules))
    for site in np.ndindex(5, 5):
        for source, chance in reference.chances(start, site, **rules).items():
            reference.assert_share(seen[site, source], trials, chance / 25)


def test_a_step_is_n_updates():
    stepped, updated = (PublicGoodsModel(size=8, delta=1, w_r=0.2, rng=5) for _ in range(2))
    start = stepped.strategies
    stepped.step()
    for _ in range(64):
        updated.update()
    assert (stepped.strategies == updated.strategies).all()
    assert (stepped.strategies != start).any()


def test_a_run_stops_at_fixation_with_every_step_collected():
    model = PublicGoodsModel(size=5, rng=2)
    shares = [model.cooperation]
    while model.running:
        model.step()
        shares.append(model.cooperation)
    assert [share in (0, 1) for share in shares] == [False] * model.steps + [True]
    assert model.datacollector.get_model_vars_dataframe().cooperation.tolist() == shares


@pytest.mark.parametrize("settings", [{"initial": 0}, {"initial": 1}, {"w_r": 1}])
def test_a_lattice_that_cannot_change_is_not_running(settings):
    assert not PublicGoodsModel(**settings).running


def test_the_starts():
    assert np.argwhere(PublicGoodsModel(size=5, initial="single").strategies).tolist() == [[2, 2]]
    cluster = PublicGoodsModel(size=9, initial="cluster").strategies
    assert cluster.sum() == cluster[3:6, 3:6].sum() == 9
    for initial, share in [("random", 0.5), (0.2, 0.2)]:
        model = PublicGoodsModel(size=60, initial=initial, rng=1)
        reference.assert_share(model.strategies.sum(), 3600, share)
    assert PublicGoodsModel(**reference.LATTICE).strategies.tolist() == reference.LATTICE["initial"]


def test_the_grid_is_a_periodic_multigrid():
    grid = PublicGoodsModel(size=4).grid
    assert isinstance(grid, mesa.space.MultiGrid)
    assert grid.torus


def test_seeds():
    def after_a_step(rng):
        model = PublicGoodsModel(rng=rng)
        model.step()
        return model.strategies.tolist()

    assert after_a_step(1) == after_a_step(np.int64(1)) != after_a_step(2)
    assert after_a_step(np.random.default_rng(1)) == after_a_step(np.random.default_rng(1))


@pytest.mark.parametrize("initial", ["random", 1])
def test_a_plain_batch_run_ends_on_the_final_state(initial):
    rows = batch_rows(PublicGoodsModel, range(12), size=4, initial=initial)
    assert len(rows) == 12
    for seed, row in enumerate(rows.itertuples()):
        model = PublicGoodsModel(size=4, initial=initial, rng=seed)
        while model.running:
            model.step()
        assert row.cooperation == model.cooperation


def test_a_discarded_model_is_freed():
    model = weakref.ref(PublicGoodsModel(size=3))
    gc.collect()
    assert model() is None


@pytest.mark.parametrize("spelling", ["von Neumann", "von-neumann", "VonNeumann", "von_neumann"])
def test_ordinary_spellings(spelling):
    assert PublicGoodsModel(size=3, neighborhood=spelling).neighborhood == "von_neumann"
    assert PublicGoodsModel(size=3, neighborhood="Moore").w_l == 1 / 9


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("size", size) for size in (2, 501, 4.5, "5", True, math.inf)),
        *(("w_l", weight) for weight in (-0.1, 1.1, math.nan)),
        *(
            ("initial", start)
            for start in ("half", 1.5, [[0, 1], [1]], np.full((3, 3), 2), np.ones((3, 4)))
        ),
        ("w_r", 2),
        ("r", -1),
        ("r", math.inf),
        ("delta", -0.01),
        ("cost", 0),
        ("neighborhood", "hex"),
        ("rng", -1),
    ],
)
def test_bad_input_is_refused_in_one_line_that_names_it(name, value):
    with pytest.raises(ValueError, match=rf"\b{name} must be [^\n]+, not [^\n]+$"):
        PublicGoodsModel(**{name: value})


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import spatial_pgg; spatial_pgg.PublicGoodsModel()", "numba solara matplotlib"),
        ("from spatial_pgg.cli.parser import *; build_parser().format_help()", "numpy pandas mesa"),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(code, unwanted):
    listing = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.check_output(listing, text=True).split()
    assert "spatial_pgg.parameters" in loaded
    assert not set(unwanted.split()) & set(loaded)


def test_the_model_and_its_players_are_built_on_mesas_classes():
    model = PublicGoodsModel(size=3)
    assert mesa.Model in PublicGoodsModel.__bases__
    assert mesa.Agent in type(model.players[0]).__bases__
    assert isinstance(model.datacollector, mesa.DataCollector)


def test_take_turn_is_one_update_of_that_player():
    start = np.array(reference.LATTICE["initial"])
    rules = dict(reference.LATTICE, neighborhood="von_neumann")
    model, trials, cooperated = PublicGoodsModel(**rules, mutation=0.2, rng=1), 20_000, 0
    player = model.players[7]
    for _ in range(trials):
        player.take_turn()
        cooperated += player.strategy
        player.strategy = start[player.pos]
    chances = reference.chances(start, player.pos, **rules)
    by_imitation = sum(chance * start[source] for source, chance in chances.items())
    reference.assert_share(cooperated, trials, 0.8 * by_imitation + 0.2 / 2)
    assert (model.strategies == start).all()
