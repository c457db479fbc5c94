"""Tests that a level far from its long-run value is marked as unsettled, and others are not."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

from spatial_pgg import exact_fixation, load_results, sweep
from spatial_pgg.engines import FAST
from spatial_pgg.engines.interface import Block, new_stop_flag
from spatial_pgg.experiments.points import one_point
from spatial_pgg.experiments.statistics import levels
from spatial_pgg.experiments.statistics.settling import MutatingRuns
from spatial_pgg.experiments.statistics.tally import Tally
from spatial_pgg.population import site_count, starts
from tests.samples import samples_of

QUIET = {"engine": "fast", "seed": 1, "progress": False}
CLASSIC = {"rule": "fermi", "income": "summed", "delta": 2}
START, FEW_VISITS = "the initial state. Raise max_steps", "takes over. Raise runs"


def table_and_notes(**settings):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        table = sweep(**QUIET | settings)
    return table, " ".join(table.attrs["notes"])


def judged_samples(settings, max_steps, window, pool, sizes, stream=1):
    """Split `pool` runs into samples of each size, and yield a row for each sample.

    The row says whether the interval misses the exact level, and whether it is marked as unsettled.
    """
    point, exact = one_point(None, settings), exact_fixation(**settings)
    sites, start = site_count(point), starts.initial_share(point)
    made = FAST.run(
        Block(point, stream, range(pool), max_steps, average_over=window), new_stop_flag()
    )
    for runs in sizes:
        for sample in samples_of(made, runs):
            tally = Tally.of(sample, sites, window, mutates=True)
            level = levels.level_estimate(tally, sites)
            judged = MutatingRuns(tally, level, sites, point.mutation, start, max_steps, window)
            is_marked = levels.has_trend(tally, tests=1) or bool(judged.unsettled_reasons())
            misses = not level.low <= exact <= level.high
            yield {
                "mutation": point.mutation,
                "runs": runs,
                "misses": misses,
                "marked": is_marked,
                "misses_unmarked": misses and not is_marked,
            }


@pytest.mark.slow
def test_few_levels_miss_the_exact_value_unmarked():
    """This test computes the table in docs/estimates.md, and `pytest -s` prints it."""
    places = [{"size": 3}, {"size": 4}, {"network": "ring(8)"}, {"network": "star(6)"}]
    mutations = [1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.1]
    grid = itertools.product(places, ["death_birth", "fermi"], [0.05, 0.5, 1.5], mutations)
    rng, rows = np.random.default_rng(1), []
    for stream, (place, rule, delta, mutation) in enumerate(grid):
        for length in [(5000, 4000), (2000, 1), (400, 200)]:
            settings = place | {"rule": rule, "delta": delta, "mutation": mutation}
            settings |= {"r": rng.uniform(2, 8), "initial": ["random", 0, 1][rng.integers(3)]}
            rows += judged_samples(settings, *length, 200, [10, 50, 200], stream)
    found = pd.DataFrame(rows)
    shares = found.groupby(["mutation", "runs"]).mean()
    print(shares.groupby("mutation").mean(), shares.groupby("runs").mean(), sep="\n")
    assert shares.groupby("mutation").misses_unmarked.mean().max() <= 0.08
    assert shares.groupby("runs").misses_unmarked.mean().max() <= 0.08
    assert found[~found.marked].misses.mean() <= 0.08
    assert shares.loc[0.05:].marked.max() <= 0.05


@pytest.mark.parametrize(
    ("settings", "max_steps", "window"),
    [
        ({"r": 3, "mutation": 0.001}, 4000, 3000),  # The runs seldom leave the defectors.
        ({"r": 6, "rule": "fermi", "mutation": 1e-5}, 4000, 3000),  # Runs keep their first winner.
        ({"r": 9, "initial": 0, "mutation": 1e-4}, 500, 1),  # Runs keep their start.
    ],
)
def test_levels_that_often_miss_are_marked(settings, max_steps, window):
    settings = {"size": 4, "delta": 1} | settings
    found = pd.DataFrame(judged_samples(settings, max_steps, window, pool=500, sizes=[10, 100]))
    assert found.misses.mean() > 0.2
    assert found.misses_unmarked.mean() <= 0.08


def test_a_level_twice_the_truth_is_not_called_settled():
    settings = {"size": 4, "r": 6, "delta": 1, "rule": "fermi", "mutation": 1e-5}
    table, notes = table_and_notes(**settings, average_over=30_000, runs=200)
    assert table.rho_low[0] > exact_fixation(**settings)
    assert not table.settled[0] and START in notes


def test_runs_that_never_saw_the_other_side_take_over_are_marked():
    """The long-run level is about 0.95, but ten runs may all stay above 0.99."""
    settings = {"network": "karate", "w": 0.3, "r": 7, "delta": 0.5, "mutation": 0.001}
    table, notes = table_and_notes(**settings, max_steps=1000, average_over=800, runs=10)
    assert not table.settled[0] and START in notes


def test_doing_as_the_note_says_settles_the_level():
    settings = {"size": 4, "r": 3, "delta": 1, "mutation": 0.001}
    length = {"max_steps": 60_000, "average_over": 40_000}
    few, notes = table_and_notes(**settings, **length, runs=5)
    assert not few.settled[0] and FEW_VISITS in notes and START not in notes
    enough = round(10 / (40_000 * 0.001 * few.rho[0]))
    many, notes = table_and_notes(**settings, **length, runs=enough + 1)
    assert many.settled[0] and not notes


def test_the_last_step_alone_is_judged_too_and_stored_runs_alike():
    settings = {"size": 3, "r": 5, "delta": 0.5, "initial": 0, "mutation": [0, 1e-4, 0.1]}
    table, notes = table_and_notes(**settings, max_steps=300, runs=20, out="out")
    assert table.settled.tolist() == [None, False, True]
    assert "at 1 of 3 points" in notes and START in notes
    with pytest.warns(UserWarning, match=START):
        pd.testing.assert_frame_equal(load_results("out"), table)


def test_only_sampled_levels_have_the_column():
    assert "settled" not in table_and_notes(size=3, r=4, runs=5)[0]
    exact = sweep(size=3, r=4, mutation=1e-5, engine="exact", progress=False)
    assert "settled" not in exact and not exact.attrs["notes"]
    table, notes = table_and_notes(size=3, r=4, mutation=1e-5, max_steps=10, runs=1)
    assert table.settled[0] is None and "One run cannot show" in notes


def test_a_neutral_level_is_settled_once_it_is_one_half():
    settings = {"size": 3, "r": 4, "delta": 0, "initial": ["random", 0], "mutation": [1e-4, 0.1]}
    table, _ = table_and_notes(**settings, max_steps=300, runs=5)
    is_half = (table.rho - 0.5).abs() < 1e-9
    assert table.settled.tolist() == is_half.tolist() and is_half.sum() == 3


def test_a_large_lattice_that_selection_holds_need_not_wait_for_mutation():
    length = {"max_steps": 1500, "average_over": 1000, "runs": 6}
    table, notes = table_and_notes(**CLASSIC, size=50, r=[3, 4.5], mutation=0.001, **length)
    assert table.settled.all() and not notes


@pytest.mark.parametrize(
    "settings",
    [
        CLASSIC | {"r": 4.5, "initial": 0},  # Cooperators would thrive, but none gets a foothold.
        {"r": 5, "delta": 0.001},  # The runs agree only because they have hardly moved.
    ],
)
def test_a_large_lattice_that_is_still_at_its_start_is_marked(settings):
    length = {"max_steps": 200, "average_over": 100, "runs": 30}
    table, notes = table_and_notes(**settings, size=60, mutation=1e-4, **length)
    assert not table.settled[0] and START in notes


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_mutation_too_rare_to_have_moved_anything_is_marked():
    table = sweep(size=3, r=4, mutation=1e-20, initial=0, runs=4, max_steps=10, progress=False)
    assert not table.settled[0]
