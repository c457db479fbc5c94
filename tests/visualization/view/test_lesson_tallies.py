"""The bars that a student sees after a tally support the lesson's answer, for almost every seed."""

import pytest
from scipy.stats import binomtest

from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.lesson_actions import start_tally
from spatial_pgg.visualization.view.state.lessons import LESSONS_BY_NAME

# Each rule takes a lesson's bars in order, and looks only at their intervals and survivors.
SUPPORTS_THE_ANSWER = {
    "drift": lambda blind, selective: 0.4 < blind.low < blind.high < 0.6 and selective.low > 0.9,
    "clusters": lambda scattered, block: scattered.high < 1 / 18 and block.low > 1 / 9,
    "greed": lambda equal, greedy: equal.high < 0.1 and greedy.low > 0.9,
    "confidence": lambda humble, confident: humble.low > 0.9 and confident.high < 0.1,
    "conflict": lambda lowest, between, highest: max(lowest.high, highest.high) < 0.5 < between.low,
    "replication": lambda above, below: (
        0.4 < below.low < below.high < 0.5 < above.low < above.high < 0.6
    ),
    "mixing": lambda lattice, mixed: lattice.low > 0.8 and mixed.high < 0.2,
    "hubs": lambda hub, leaf: hub.low > 10 * leaf.high and hub.high < 30 * leaf.low,
    "coexistence": lambda middle, low, high: middle.low > 0.75 and max(low.high, high.high) < 0.25,
    "loners": lambda *bars: (
        [bar.survivors for bar in bars] == ["D", "L", "C", "C+D+L"]
        and min(bar.low for bar in bars) > 0.75
    ),
}


def tallied(lab, until):
    start_tally(lab)
    until(lambda: not lab.lesson_progress.tally.running)
    return lab.lesson_progress.bars()


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS_BY_NAME)
def test_the_tally_supports_the_answer_for_38_of_40_seeds(name, until):
    tallies = [tallied(Lab(f"lesson={name}&seed={seed}"), until) for seed in range(40)]
    supporting = sum(SUPPORTS_THE_ANSWER[name](*bars) for bars in tallies)
    print(f"{name}: {supporting} of 40")
    assert supporting >= 38


def test_a_bar_is_the_plain_count_with_wilsons_interval(until):
    lab = Lab("lesson=conflict&seed=971680692")
    bars = tallied(lab, until)
    assert SUPPORTS_THE_ANSWER["conflict"](*bars)
    for bar, won in zip(bars, lab.lesson_progress.tally.table.fixed_c, strict=True):
        interval = binomtest(won, 2000).proportion_ci(method="wilson")
        assert bar[:3] == pytest.approx((won / 2000, *interval))
        assert bar.basis == f"{won:,} of 2,000"


def test_a_second_tally_makes_new_runs_and_a_link_repeats_both(until):
    lab, again = Lab("lesson=clusters&seed=1"), Lab("lesson=clusters&seed=1")
    first, second = tallied(lab, until), tallied(lab, until)
    assert first != second
    assert [tallied(again, until), tallied(again, until)] == [first, second]
