"""A visitor's way through a lesson, tested without a browser."""

from pathlib import Path

import pytest

from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.board_actions import paint
from spatial_pgg.visualization.view.state.choices import TABS
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.lesson_actions import (
    choose_scene,
    open_lesson,
    predict,
    reveal,
    start_tally,
)
from spatial_pgg.visualization.view.state.lessons import LESSONS
from spatial_pgg.visualization.view.state.model_source import ModelSource
from spatial_pgg.visualization.view.state.uploads import upload_network

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
MODEL_WITH_A_START = """
from spatial_pgg import PublicGoodsModel

class Corner(PublicGoodsModel):
    def __init__(self, initial=((1, 0, 0), (0, 0, 0), (0, 0, 0)), **settings):
        super().__init__(initial=initial, **settings)
"""


@pytest.fixture
def source():
    Path("corner.py").write_text(MODEL_WITH_A_START)
    return ModelSource("corner.py")


def test_a_lesson_is_predicted_then_run_then_revealed():
    lab = Lab("lesson=conflict&seed=1")
    assert (lab.scene.point.size, lab.scene.linked) == (5, True)
    reveal(lab)
    predict(lab, 0)
    reveal(lab)
    assert not lab.lesson_progress.is_revealed
    choose_scene(lab, 2)
    playback.tick(lab)
    reveal(lab)
    assert (lab.lesson_progress.is_revealed, lab.tab, lab.playing) == (True, "Theory", False)
    assert lab.lesson_progress.tallies_started == 1  # The answer comes with its evidence.
    choose_scene(lab, 1)
    assert (lab.tab, lab.playing) == ("Lattice", True)
    assert "no lesson 'x'" in Lab("lesson=x").note


@each_lesson
def test_each_scene_plays_has_a_link_and_is_not_the_visitors_pattern(lesson):
    lab = Lab(f"lesson={lesson.name}&seed=1")
    for side in range(len(lesson.scenes)):
        choose_scene(lab, side)
        assert lab.playing and lab.lesson_progress.side_of(lab.scene.point) == side
        again = Lab(lab.link())
        assert (again.scene, again.note) == (lab.scene, "")
        open_lesson(again, "greed")
        assert not lab.discarded and not again.discarded


@each_lesson
def test_no_tab_shows_the_theory_or_the_answer_before_reveal(lesson):
    lab = Lab(f"lesson={lesson.name}")
    predict(lab, 0)
    for tab in TABS:
        lab.set_display(tab=tab)
        html = page_html(lab) + readouts_html(lab)
        for giveaway in ("w₀", "r*", lesson.idea, "pgg-answer", "pgg-gauge"):
            assert giveaway not in html


def test_a_scene_that_is_pressed_again_plays_another_run():
    lab, seeds = Lab("lesson=replication&seed=1"), []
    for _ in range(3):
        choose_scene(lab, 0)
        playback.tick(lab)
        seeds.append(lab.scene.seed)
    assert seeds[0] == 1 and len(set(seeds)) == 3


@pytest.mark.parametrize("speed", ["2 steps/s", "top speed"])
def test_a_scene_pauses_at_the_step_that_the_lesson_asks_about(speed):
    lab = Lab("lesson=clusters&seed=1")
    lab.set_display(speed=speed)
    choose_scene(lab, 1)
    for _ in range(9):
        playback.tick(lab)
    assert (lab.run.frame.time, lab.playing) == (5, False)
    playback.toggle_play(lab)
    playback.tick(lab)
    assert lab.run.frame.time > 5


@pytest.mark.parametrize(
    "alter", [lambda lab: lab.change(w_l=0.8), lambda lab: paint(lab, [(0, 0)], 1)]
)
def test_an_altered_run_is_not_drawn_as_a_scenes_run(alter):
    lab = Lab("lesson=greed&seed=1")
    playback.one_step(lab)
    alter(lab)
    playback.one_step(lab)
    curves = lab.lesson_progress.curves
    assert {side: list(series.times) for side, series in curves.items()} == {0: [0, 1]}


def test_a_link_with_other_settings_keeps_them_and_the_tally_says_that_it_ignores_them():
    lab = Lab("v=1&size=5&r=5.1&delta=0.01&w=0.326&initial=random&seed=3&lesson=conflict")
    assert (lab.scene.point.delta, lab.scene.point.w_r, lab.note) == (0.01, 0.326, "")
    assert "ignore your w<sub>L</sub>, w<sub>R</sub>, δ." in page_html(lab)
    choose_scene(lab, 1)
    assert "ignore your" not in page_html(lab)


def test_a_link_keeps_a_default_that_the_visitor_chose_over_the_lessons_value():
    lab = Lab("lesson=coexistence")
    lab.change(rule="death_birth", income="averaged")
    assert Lab(lab.link()).scene == lab.scene


def test_reload_cancels_the_tally(source, until):
    lab = Lab("lesson=coexistence", source)
    tally = lab.lesson_progress.tally
    start_tally(lab)
    lab.reload()
    assert lab.lesson_progress is None and tally._cancelled.is_set()  # It may have finished first.
    until(lambda: not tally.running)


def test_a_models_own_start_is_not_the_visitors_pattern(source):
    lab = Lab("", source)
    assert lab.run.frame.strategies.sum() == 1
    for each in (lab, Lab(lab.link(), source)):
        each.change(size=9)
        assert not each.discarded


def test_a_pattern_from_a_link_can_be_restored():
    lab = Lab("size=5&pattern=GnwNgA")
    open_lesson(lab, "hubs")
    assert "Restore my pattern" in page_html(lab)


def test_uploading_a_links_network_again_brings_back_its_pattern():
    lab, edges = Lab("r=7&seed=5"), b"a,b\nb,c\nc,d\n"
    upload_network(lab, "n.csv", edges)
    lab.change(w_l=0.2)
    lab.start_from_here()
    again = Lab(lab.link())
    assert (again.scene.point.r, again.scene.seed, again.scene.point.network) == (7, 5, None)
    upload_network(again, "n.csv", edges)
    assert again.link() == lab.link()
