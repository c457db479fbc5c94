"""Tests of tallies, and of how often the intervals for ρ contain the exact value."""

import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatial_pgg.engines import FAST
from spatial_pgg.engines.interface import Block, Outcomes, new_stop_flag
from spatial_pgg.experiments.statistics.estimates import best_estimate, plain_average
from spatial_pgg.experiments.statistics.tally import Tally, exact_sum
from spatial_pgg.experiments.storage.records import tally_from_record, tally_record
from spatial_pgg.parameters import Parameters
from spatial_pgg.population import site_count
from spatial_pgg.population.starts import initial_share
from tests import reference
from tests.samples import samples_of

SAMPLES = 600


def coverage(row, initial, runs):
    """Return how many of `SAMPLES` samples have an interval that contains the exact ρ."""
    settings, known = reference.EXACT[row]
    point = Parameters.checked(**settings, initial=initial)
    outcomes = FAST.run(Block(point, 1, range(SAMPLES * runs), 40_000), new_stop_flag())
    covered = 0
    for sample in samples_of(outcomes, runs):
        estimate = best_estimate(
            Tally.of(sample, site_count(point)), site_count(point), initial_share(point)
        )
        assert 0 <= estimate.low <= estimate.value <= estimate.high <= 1
        assert estimate.high > estimate.low
        covered += estimate.low <= known[initial] <= estimate.high
    return covered


@pytest.mark.parametrize(
    ("row", "initial", "runs"),
    [
        *(
            (row, "random", runs) for row in (8, 10, 3, 6, 1) for runs in (30, 200)
        ),  # δ from 0.01 to 1
        (8, "single", 400),
        (5, "single", 30),
        (4, "random", 200),
    ],
)
def test_intervals_cover_the_exact_value_95_times_in_100(row, initial, runs):
    reference.assert_share(coverage(row, initial, runs), SAMPLES, 0.95)


@pytest.mark.parametrize(("row", "initial"), [(8, "random"), (8, "single"), (11, "random")])
@pytest.mark.parametrize("runs", [1, 2, 3, 5, 30])
def test_few_runs_or_a_rare_outcome_err_on_the_wide_side(row, initial, runs):
    assert coverage(row, initial, runs) / SAMPLES >= 0.95 - reference.Z * np.sqrt(
        0.95 * 0.05 / SAMPLES
    )


@pytest.mark.parametrize(("row", "gain"), [(8, 3000), (11, 1)])
def test_the_estimate_is_better_than_the_plain_average(row, gain):
    point = Parameters.checked(**reference.EXACT[row][0])
    tally = Tally.of(FAST.run(Block(point, 1, range(5000), 40_000), new_stop_flag()), 25)
    assert (plain_average(tally, 25)[1] / best_estimate(tally, 25, 0.5).se) ** 2 > gain


def test_the_plain_average_is_the_textbook_one():
    counts = np.array([25, 0, 7, 25, 12])
    tally = Tally.of(Outcomes({"cooperators": counts, "drift": np.zeros(5)}), 25)
    expected = (counts.mean() / 25, counts.std(ddof=1) / 25 / np.sqrt(5))
    assert plain_average(tally, 25) == pytest.approx(expected)


def test_a_measurement_passes_by_name_through_tally_and_store():
    def tally(**measured):
        ends = {"cooperators": np.array([0, 9]), "drift": np.zeros(2)}
        return Tally.of(Outcomes(ends | {name: np.array(x) for name, x in measured.items()}), 9)

    both = tally(steps=[3, 4], peak=[0.5, 1.0]) + tally(steps=[1, 2], peak=[0.25, 0.25])
    assert (both.mean("steps"), both.mean("peak")) == (2.5, 0.5)
    assert tally_from_record(json.loads(json.dumps(tally_record(both)))) == both
    with pytest.raises(ValueError, match="cannot be named runs"):
        tally(runs=[50, 50])
    with_older_runs = both + tally(steps=[4, 4])
    assert with_older_runs.mean("steps") == 3 and np.isnan(with_older_runs.mean("peak"))


@given(st.lists(st.floats(-1e100, 1e100)))
def test_sums_are_exact(values):
    assert exact_sum(np.array(values)) == sum(map(Fraction, values))
