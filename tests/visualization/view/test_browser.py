"""The page's basic controls, tested in Chromium."""

import re
from pathlib import Path
from urllib.parse import quote, urlsplit

import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from spatial_pgg import PublicGoodsModel
from spatial_pgg.files.patterns import read_pattern
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.lab import Lab
from tests.visualization.view.browsing import (
    IN_A_BROWSER,
    at,
    box,
    button,
    downloaded,
    lattice,
    press,
    shows,
    steps,
    type_in,
)

pytestmark = IN_A_BROWSER


def test_a_visitor_who_leaves_takes_their_state_and_their_experiment_along(visit, server, until):
    page = visit("size=100&delta=0")
    press(page, "Play", "Experiment")
    box(page, "Lattice").select_option("100")
    press(page, "Run")
    shows(page, "progress", "Running")
    assert server.visitors_held()
    page.goto("about:blank")
    until(lambda: not server.visitors_held())


def test_it_loads_the_models_own_start_on_loopback_only(visit, server):
    page = visit("seed=7")
    assert (lattice(page) == PublicGoodsModel(size=40, rng=7).strategies).all()
    shows(page, "threshold", "the theory assumes weak selection")
    listening = [
        c for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"
    ]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


def test_play_and_pause(visit):
    page = visit()
    press(page, "Play")
    shows(page, "status", re.compile(r"step \d\d"))
    press(page, "Pause")
    expect(button(page, "Play")).to_be_visible()
    paused_at = steps(page)
    page.wait_for_timeout(500)
    assert steps(page) == paused_at
    lab = Lab("seed=1")
    for _ in range(paused_at):
        playback.one_step(lab)
    assert (lattice(page) == lab.run.frame.strategies).all()


def test_one_update_one_step_back_and_scrubbing(visit):
    page = visit()
    start = lattice(page)
    press(page, "One update")
    shows(page, "status", "step 0 + 1 update")
    shows(page, "story", "It was drawn, copied neighbour")
    expect(page.locator(".pgg-bar .pgg-copied")).to_have_count(1)
    page.keyboard.press("ArrowRight")
    shows(page, "status", "step 1 + 1 update")
    assert (lattice(page) != start).any()
    press(page, "Back")
    shows(page, "status", "step 0 + 1 update")
    box(page, "history").fill("0")
    shows(page, "status", "step 0:")
    assert (lattice(page) == start).all()


def test_the_inspectors_numbers_are_the_models(visit):
    page = visit("size=8&neighborhood=moore&r=5&w_l=0.3&w_r=0.6&delta=0.5&seed=1")
    page.mouse.click(*at(page, (0, 7), 8))
    shows(page, "inspector", "Player (0, 7)")
    model = PublicGoodsModel(
        initial=lattice(page), neighborhood="moore", r=5, w_l=0.3, w_r=0.6, delta=0.5
    )
    rows = page.locator(".pgg-inspector tr[data-group]").all_inner_texts()
    for row, (member, chance) in zip(
        rows, model.players[7].imitation_chances().items(), strict=True
    ):
        _, site, _, goods, _, payoff, fitness, shown = row.split("\t")
        assert (site, shown) == (str(member.pos), f"{chance:.1%}")
        expected = [5 * member.group_cooperators, member.payoff(), member.fitness()]
        assert list(map(float, (goods, payoff, fitness))) == pytest.approx(expected, abs=5e-4)


def test_painting_by_click_and_drag(visit):
    page = visit("size=10&initial=0")
    shows(page, "announcement", "everyone defects")
    press(page, "Paint")
    expect(page.locator(".pgg-painting")).to_be_visible()
    page.mouse.move(*at(page, (2, 1), 10))
    page.mouse.down()
    page.mouse.move(*at(page, (2, 5), 10))
    page.mouse.up()
    shows(page, "status", "5.0% cooperate")
    page.mouse.click(*at(page, (2, 3), 10))
    shows(page, "status", "4.0% cooperate")
    assert np.argwhere(lattice(page)).tolist() == [[2, 1], [2, 2], [2, 4], [2, 5]]


def test_a_slider_holds_its_value_through_two_resets(visit):
    page = visit()
    box(page, "r slider").fill("7.25")
    for _ in range(2):
        press(page, "One step")
        shows(page, "status", "step 1")
        press(page, "Reset")
        shows(page, "status", "step 0")
        shows(page, "threshold", "r = 7.25 is above")
        expect(box(page, "r")).to_have_value("7.25")
    type_in(page, "r", "-3")
    shows(page, "note", "r must be")
    expect(box(page, "r")).to_have_value("7.25")


def test_a_parameter_change_then_play_to_fixation(visit):
    page = visit("r=9&seed=1")
    type_in(page, "size", "12")
    type_in(page, "r", "0.5")
    press(page, "Play")
    shows(page, "announcement", "Fixation: everyone defects")
    assert lattice(page).shape == (12, 12)


def test_a_shared_link_replays_the_run_and_visitors_share_nothing(visit):
    first = visit("")
    first.get_by_role("button", name="optimal w₀").click()
    expect(first).to_have_url(re.compile(r"w=0\.15"))
    second = visit(urlsplit(first.url).query)
    for page in (first, second):
        assert steps(page) == 0
        press(page, "One step", "One step")
        shows(page, "status", "step 2")
    assert (lattice(first) == lattice(second)).all()
    expect(second.get_by_label("link w_L = w_R")).to_be_checked()


def test_markup_in_the_link_stays_text(visit):
    page = visit("r=" + quote("<img src=x>{{7*7}}"))
    shows(page, "note", "<img src=x>{{7*7}}")
    expect(page.locator(".pgg img")).to_have_count(0)
    expect(box(page, "r")).to_have_value("3.9")


def test_a_click_on_the_heat_map_sets_the_weights(visit):
    page = visit()
    press(page, "Theory")
    image = page.locator(".pgg-plane image")
    area = image.bounding_box()
    image.click(position={"x": 0.25 * area["width"], "y": 0.3 * area["height"]})
    expect(box(page, "w_r")).to_have_value("0.25")
    expect(box(page, "w_l")).to_have_value("0.7")


def test_an_experiment_with_cancel_and_download(visit):
    page = visit("size=30&delta=0.01&seed=1")
    press(page, "Experiment")
    box(page, "Runs at each r").select_option("100000")
    press(page, "Run")
    expect(page.locator(".pgg-results circle")).to_have_count(9)
    press(page, "Cancel")
    shows(page, "progress", "Cancelled")
    table = pd.read_csv(downloaded(page, "Download CSV"))
    assert 0 < table.runs.min() <= table.runs.max() < 100_000
    shows(page, "progress", f"{table.runs.sum():,} runs")


def test_patterns_go_up_and_down(visit):
    page = visit()
    Path("start.csv").write_text(
        "Start\r\nC;D;D;D\r\nC;C;D;D\r\nD;D;D;D\r\nD;D;D;C", encoding="utf-16"
    )
    page.locator("input[type=file]").set_input_files("start.csv")
    shows(page, "status", "25.0% cooperate")
    for step in (1, 2):  # a second download must not repeat the first
        assert (
            list(read_pattern(downloaded(page, "pattern")).cells) == lattice(page).ravel().tolist()
        )
        press(page, "One step")
        shows(page, "status", f"step {step}")
