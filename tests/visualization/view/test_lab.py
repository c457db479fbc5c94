"""A visitor's state and actions, tested without a browser."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatial_pgg import PublicGoodsModel, optimal_w, sweep
from spatial_pgg.visualization.view.messages import handle_message
from spatial_pgg.visualization.view.state import experiment, playback, run, series
from spatial_pgg.visualization.view.state.board_actions import paint
from spatial_pgg.visualization.view.state.command import repeat_command
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.lesson_actions import open_lesson
from spatial_pgg.visualization.view.state.link import scene_from_link, scene_to_link
from spatial_pgg.visualization.view.state.picture import announcement, board_picture
from spatial_pgg.visualization.view.state.scene import DEFAULT_SETTINGS, Scene
from spatial_pgg.visualization.view.state.uploads import upload_pattern
from tests import reference
from tests.strategies import lattices, rules


def cells(lab):
    return lab.run.frame.strategies.tolist()


@given(st.one_of(lattices, st.sampled_from(["single", 0.25])), rules(), st.integers(0, 2**64 - 1))
def test_a_link_holds_the_whole_scene(initial, rules, seed):
    scene = Scene.of(initial=initial, seed=seed, **rules)
    assert scene_from_link(scene_to_link(scene), DEFAULT_SETTINGS) == (scene, "")


@pytest.mark.parametrize(
    "link",
    [
        "r=-1",
        "size=201",
        "r=<b>4</b>&size=9",
        "w=0&w_l=1",
        "v=4",
        "pattern=AAAA",
        "initial=a.csv",
        "x=1",
    ],
)
def test_nonsense_in_a_link_gives_a_note_and_the_defaults(link):
    scene, note = scene_from_link(link, DEFAULT_SETTINGS)
    assert scene.point == Scene.of(**DEFAULT_SETTINGS).point
    assert note


@pytest.mark.parametrize("size", [10, 40])  # stepped by the agents, and by the compiled engine
def test_reset_going_back_and_a_link_all_replay_the_run(size):
    def played(lab):
        for move in (playback.one_step, playback.one_update, playback.one_step):
            move(lab)
        return cells(lab)

    lab = Lab(f"size={size}")
    start, end = cells(lab), played(lab)
    assert start != end == played(Lab(lab.link()))
    for go_back in (lab.reset, lambda: playback.go_to(lab, 0)):
        go_back()
        assert cells(lab) == start
        assert played(lab) == end
        assert len(lab.run.history) == 4


@pytest.mark.parametrize("size", [10, 40])
def test_rules_change_on_the_running_lattice(size):
    lab = Lab(f"size={size}&r=15&seed=1")
    playback.one_step(lab)
    before = cells(lab)
    lab.change(r=0, delta=5)
    assert cells(lab) == before
    playback.toggle_play(lab)
    for _ in range(200):
        playback.tick(lab)
    assert announcement(lab) == "Fixation: everyone defects."
    assert not lab.playing


def test_history_and_series_are_bounded(monkeypatch):
    monkeypatch.setattr(series, "MAX_ROWS", 100)
    lab = Lab("size=60&delta=0&w_r=0.9&seed=1")
    for _ in range(1000):
        lab.run.step()
    times = lab.run.series.times
    assert len(lab.run.history) == run.MAX_FRAMES
    assert (times[0], times[-1]) == (0, 1000)
    assert len(times) <= 100
    assert len(lab.run.series.chart_points("cooperation")) == len(times)


def test_the_inspector_explains_an_update_with_the_numbers_from_before_it():
    lab = Lab("size=6&neighborhood=moore&w_l=0.4&w_r=0.1&cost=2&seed=1")
    rules, switches = lab.scene.point.keywords(), 0
    for _ in range(30):
        before = lab.run.frame.strategies
        playback.one_update(lab)
        seen = lab.inspection()
        site = seen.player.site
        assert {m.site: m.chance for m in seen.members} == pytest.approx(
            reference.chances(before, site, **rules)
        )
        income = sum(member.share for member in seen.members)
        assert income / 9 - seen.contribution == pytest.approx(
            reference.payoff(before, site, **rules)
        )
        assert set(seen.player.group) == set(reference.group(site, 6, "moore"))
        assert lab.run.frame.strategies[site] == before[seen.copied]
        switches += before[site] != before[seen.copied]
    assert switches


def test_the_views():
    lab = Lab("size=30&seed=1")
    before = lab.run.frame.strategies
    playback.one_step(lab)
    now = lab.run.frame.strategies
    lab.set_display(view="switched")
    assert board_picture(lab)["cells"] == (now + 2 * (now != before)).astype(np.uint8).tobytes()
    lab.set_display(view="payoff")
    rules = lab.scene.point.keywords()
    payoffs = [reference.payoff(now, site, **rules) for site in np.ndindex(30, 30)]
    assert np.corrcoef(list(board_picture(lab)["cells"]), payoffs)[0, 1] > 0.999


def test_a_stroke_of_paint_is_one_step_back():
    lab = Lab("size=5&initial=0")
    paint(lab, [(0, 0)], 1)
    paint(lab, [(0, 1), (0, 5), (-1, 0)], 1, new_stroke=False)
    assert np.argwhere(lab.run.frame.strategies).tolist() == [[0, 0], [0, 1]]
    assert lab.run.series.chart_points("cooperation") == [(0, 2 / 25)]
    playback.step_back(lab)
    assert lab.run.frame.cooperation == 0


def test_presets_and_linked_weights():
    lab = Lab("size=5&w_l=0.9&w_r=0.5")

    def weights_after(change, *arguments, **keywords):
        change(*arguments, **keywords)
        return lab.scene.point.w_l, lab.scene.point.w_r

    assert weights_after(lab.apply_preset, "imitation") == (0.9, 0.2)
    assert weights_after(lab.apply_preset, "optimal w₀") == (optimal_w(size=5),) * 2
    assert weights_after(lab.change, w_r=0.7) == (0.7, 0.7)
    assert weights_after(lab.apply_preset, "death–birth") == (0.7, 0)
    assert weights_after(lab.apply_preset, "classic game") == (0.2, 0)
    assert weights_after(lab.change, neighborhood="Moore") == (1 / 9, 0)
    assert weights_after(lab.link_weights, True) == (1 / 9, 1 / 9)


def test_patterns_go_down_and_up_and_a_bad_one_changes_nothing():
    lab, other = Lab("size=7"), Lab()
    upload_pattern(
        other, "p.txt", handle_message(lab, {"action": "save pattern"}, b"").text.encode()
    )
    assert cells(other) == cells(lab)
    upload_pattern(other, "p.txt", b"101\n1x1\n000")
    assert "p.txt: line 2" in other.note
    assert cells(other) == cells(lab)
    other.change(size=9)
    assert other.scene.point.initial == "random"


def test_an_experiment_is_the_librarys_sweep(until):
    lab = Lab("size=5&seed=3")
    lab.set_experiment_fields(r="4:6:1")
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    settings = lab.scene.point.keywords() | {"r": [4, 5, 6]}
    assert lab.experiment.table.equals(
        sweep(**settings, runs=100, seed=3, engine="fast", progress=False)
    )


def test_an_experiments_work_is_limited(until, monkeypatch):
    monkeypatch.setattr(experiment, "MAX_SECONDS", 0)
    lab = Lab("size=200&delta=0")
    lab.set_experiment_fields(r="0:100:1")
    lab.start_experiment()
    assert "at most 25 values" in lab.note
    lab.set_experiment_fields(r="", runs=100_000, size=200)
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    assert "limit" in lab.experiment.status


def test_where_agents_step_a_link_is_the_model_with_that_seed():
    lab, model = Lab("size=12&seed=5"), PublicGoodsModel(size=12, r=3.9, delta=1, rng=5)
    for move in ("step", "update", "step", "step", "update"):
        getattr(playback, f"one_{move}")(lab)
        playback.step_back(lab)
        getattr(playback, f"one_{move}")(lab)
        getattr(model, move)()
        assert cells(lab) == model.strategies.tolist()


@pytest.mark.parametrize("link", ["size=12&w=0.3", "size=40&initial=0.3", "size=5&pattern=GnwNgA"])
def test_the_command_repeats_the_run(link, pgg):
    lab = Lab(f"{link}&seed=2")
    lab.change(r=4.5)
    for _ in range(3):
        playback.one_step(lab)
    if start := handle_message(lab, {"action": "save start"}, b""):
        Path(start.name).write_text(start.text)
    pgg("", *shlex.split(repeat_command(lab))[1:], "--out", "out")
    for action, file in (("save pattern", "last_state.txt"), ("save series", "series.csv")):
        assert handle_message(lab, {"action": action}, b"").text == Path("out", file).read_text()
    assert lab.run.is_repeatable


@pytest.mark.parametrize(
    "move", [playback.one_update, lambda lab: lab.change(r=9), lambda lab: paint(lab, [(0, 0)], 1)]
)
def test_a_move_that_no_command_makes_is_owned_up_to(move):
    lab = Lab("size=8&delta=0&seed=1")
    playback.one_step(lab)
    move(lab)
    playback.one_step(lab)
    assert not lab.run.is_repeatable


@pytest.mark.parametrize(
    "discard",
    [
        Lab.reset,
        lambda lab: lab.change(seed=None),
        lambda lab: lab.change(size=9),
        lambda lab: open_lesson(lab, "greed"),
    ],
)
@pytest.mark.parametrize("restore", [Lab.restore_pattern, playback.step_back])
def test_a_painting_outlives_whatever_begins_a_new_run(discard, restore):
    lab = Lab("size=5&initial=0")
    paint(lab, [(1, 2)], 1)
    discard(lab)
    lab.reset()
    restore(lab)
    assert np.argwhere(cells(lab)).tolist() == [[1, 2]]


def test_an_uploaded_pattern_outlives_a_change_of_size():
    lab = Lab()
    upload_pattern(lab, "p.txt", b"100\n010\n001")
    lab.change(size=9)
    lab.restore_pattern()
    assert cells(lab) == np.eye(3).tolist()
