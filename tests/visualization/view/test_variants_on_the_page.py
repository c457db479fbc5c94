"""The Fermi rule, summed payoffs and mutation on the page."""

import re
import shlex
from pathlib import Path

import pytest

from spatial_pgg.files.patterns import read_pattern
from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.board_actions import select
from spatial_pgg.visualization.view.state.choices import TABS
from spatial_pgg.visualization.view.state.command import repeat_command
from spatial_pgg.visualization.view.state.lab import Lab


def words(html):
    return " ".join(re.sub("<[^>]*>", "", html).split())


@pytest.mark.parametrize("place", ["size=5", "size=30", "network=karate", "network=complete(30)"])
@pytest.mark.parametrize("rules", ["rule=fermi&income=summed", "mutation=0.1&initial=0&w_r=1"])
def test_each_tab_shows_and_the_link_and_the_command_repeat_the_run(place, rules, pgg):
    lab = Lab(f"seed=1&{place}&{rules}")
    playback.one_step(lab)
    playback.one_step(lab)
    assert not lab.note and Lab(lab.link()).scene == lab.scene and lab.run.frame.time == 2
    pgg("", *shlex.split(repeat_command(lab))[1:], "--out", "out")
    assert read_pattern(Path("out/last_state.txt")).cells == lab.run.frame.strategies.tobytes()
    for tab in TABS:
        lab.set_display(tab=tab)
        assert "nan" not in page_html(lab) + readouts_html(lab)


def test_the_inspector_explains_the_fermi_rule_and_the_sum():
    lab = Lab("size=5&seed=1&rule=fermi&income=summed&initial=single&r=4")
    select(lab, (2, 2))
    assert "compares itself with one neighbour" in words(readouts_html(lab))
    assert "shares 4.000 − cost 1 × 5 groups = -1.000" in words(readouts_html(lab))
    assert "δ = 1/K" in words(page_html(lab))
    lab.set_display(shows_code=True)
    assert "def fermi_chances" in readouts_html(lab) and "def mutate" not in readouts_html(lab)


def test_the_inspector_tells_of_a_mutation_and_the_page_of_no_threshold():
    lab = Lab("size=5&seed=1&mutation=1")
    playback.one_update(lab)
    assert "mutated (chance 100%), tossed a coin" in words(readouts_html(lab))
    assert "there is no r*" in words(readouts_html(lab))


def test_the_experiment_measures_a_level_under_mutation(until):
    lab = Lab("size=5&seed=1&mutation=0.1")
    lab.set_experiment_fields(r="3,5", runs=10)
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    lab.set_display(tab="Experiment")
    assert "averaged over its last 500 steps" in (text := words(page_html(lab)))
    assert "unfinished" not in text and "cross" not in text


def test_the_formula_that_the_page_gives_for_the_fermi_rule():
    lab = Lab("size=7&neighborhood=moore&rule=fermi&w_l=0.9&w_r=0.2")
    lab.set_display(tab="Theory")
    assert "(N − 1) GN − G" in (text := words(page_html(lab)))
    assert f"r* = {48 * 9 / (49 - 9):.3f}" in text
