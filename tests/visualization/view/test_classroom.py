"""What a student meets on a first visit and in a lesson, tested in Chromium."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from spatial_pgg.files.patterns import read_pattern
from spatial_pgg.visualization.view.state.choices import TABS
from tests.visualization.view.browsing import (
    IN_A_BROWSER,
    box,
    button,
    downloaded,
    is_in_sight,
    lattice,
    press,
    shows,
    type_in,
)

pytestmark = IN_A_BROWSER


def test_the_first_screen_tells_the_game_and_offers_a_lesson(visit):
    page = visit("")
    shows(page, "welcome", "A cooperator (blue) pays into the group's pot")
    is_in_sight(page, ".pgg-welcome svg")
    press(page, "Start the first lesson")
    shows(page, "lesson", "Who takes over?")


def test_every_control_has_an_explanation(visit):
    page = visit("lesson=greed")
    press(page, "It helps it", "One update")
    shows(page, "story", "It was drawn")
    press(page, "3. Reveal")
    for tab in TABS:
        press(page, tab)
        expect(page.locator(f".pgg-{tab.lower()}")).to_be_visible()
        silent = page.locator(".pgg :is(button, select, input, .pgg-term):visible").evaluate_all(
            "all => all.filter(x => !x.closest('[data-tip]')?.dataset.tip).map(x => x.outerHTML)"
        )
        assert not silent


@pytest.mark.parametrize("how", ["hover", "focus", "tap"])
def test_explanations_come_by_pointer_keyboard_and_finger(how, visit):
    page = visit(has_touch=True)
    page.keyboard.press("Tab")
    getattr(box(page, "delta"), how)()
    expect(page.get_by_role("tooltip")).to_contain_text("How much earnings count")
    getattr(page.locator(".pgg-threshold .pgg-term").first, how)()
    expect(page.get_by_role("tooltip")).to_contain_text("The critical synergy factor")
    is_in_sight(page, ".pgg-tip")


def test_a_preset_shows_what_it_sets_and_whether_it_holds(visit):
    page = visit("neighborhood=moore")
    preset = page.get_by_role("button", name="imitation")
    expect(preset).to_contain_text("wR = 0.111")
    expect(preset).to_have_attribute("aria-pressed", "false")
    preset.click()
    expect(preset).to_have_attribute("aria-pressed", "true")
    type_in(page, "w_r", "0.5")
    expect(preset).to_have_attribute("aria-pressed", "false")


def test_one_click_shows_the_code_of_an_update(visit):
    page = visit()
    press(page, "One update", "Show the code")
    shows(page, "code", "weights[neighbor] = trust * neighbor.fitness()")
    shows(page, "story", "It was drawn")


def test_a_lesson_asks_before_it_tells(visit):
    page = visit("lesson=greed&seed=1")
    shows(page, "lesson", "Organisers keep most")
    expect(page.locator(".pgg")).not_to_contain_text(re.compile("die out|theory favours"))
    press(page, "It harms it")
    expect(button(page, "3. Reveal")).to_be_disabled()
    box(page, "Speed").select_option("top speed")
    press(page, "equal shares")
    shows(page, "announcement", "everyone defects")
    page.get_by_role("button", name="= 0.8").click()
    shows(page, "announcement", "everyone cooperates")
    expect(page.locator(".pgg-series polyline[stroke-width='2']")).to_have_count(2)
    press(page, "Tally 100 runs of each")
    shows(page, "tally", re.compile(r"by cooperators.*\(\d of 100.*\((100|9\d) of 100", re.S))
    press(page, "3. Reveal")
    shows(page, "answer", "The answer: it helps it. With equal shares, cooperators die out")
    expect(page).to_have_url(re.compile("lesson=greed"))


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (390, 844)])
def test_a_tally_is_drawn_as_bars_with_intervals(width, height, visit):
    page = visit("lesson=conflict&seed=971680692", width, height)
    shows(page, "lesson", "Lesson 5: Greed against self-confidence")
    expect(page.get_by_role("button", name="optimal")).to_have_count(0)
    press(page, "The lowest", "Tally 2,000 runs of each")
    expect(page.locator(".pgg-interval")).to_have_count(3)
    is_in_sight(page, ".pgg-tally")
    lowest, between, highest = (each.bounding_box() for each in page.locator(".pgg-interval").all())
    chance = page.locator(".pgg-chance").first.bounding_box()["x"]
    assert max(each["x"] + each["width"] for each in (lowest, highest)) < chance < between["x"]
    first = page.inner_text(".pgg-bars")
    type_in(page, "r", "9")
    shows(page, "ignored", "ignore your r.")
    press(page, "Tally 2,000 runs of each")
    shows(page, "tally", "tally 2")
    expect(page.locator(".pgg-interval")).to_have_count(3)
    assert page.inner_text(".pgg-bars") != first
    press(page, "3. Reveal")
    shows(page, "diagonal", "w₀")


def test_a_lessons_chart_has_a_scale_that_shows_the_difference(visit):
    page = visit("lesson=clusters&seed=1")
    press(page, "Scattered")
    for scene in ("scattered", "one block"):
        press(page, scene)
        shows(page, "series", scene)  # The legend names a scene once its run has made a step.
        shows(page, "status", "step 5:")
        expect(button(page, "Play")).to_be_visible()
    is_in_sight(page, ".pgg-series")
    curves = page.locator(".pgg-series polyline[stroke-width='2']").all()
    scattered, block = (float(each.get_attribute("points").rpartition(",")[2]) for each in curves)
    assert scattered - block > 25  # These are percentages of the chart's height, from the top.


def test_a_lessons_own_start_is_not_offered_as_my_pattern(visit):
    page = visit("lesson=hubs&seed=1")
    press(page, "No", "one friend")
    shows(page, "announcement", "Fixation")
    expect(button(page, "Restore my pattern")).to_have_count(0)


@pytest.mark.parametrize("size", [12, 40])
def test_the_downloads_and_the_command_are_this_run(size, visit, pgg):
    page = visit(f"size={size}&seed=4")
    press(page, "One step", "One step")
    shows(page, "command", "--max-steps 2")
    pgg("", *shlex.split(page.inner_text(".pgg-command"))[1:], "--out", "out")
    assert list(read_pattern(Path("out/last_state.txt")).cells) == lattice(page).ravel().tolist()
    assert downloaded(page, "series").read_bytes() == Path("out/series.csv").read_bytes()
    blue = np.array(Image.open(downloaded(page, "picture")))[..., 2] > 100
    cell = len(blue) // size
    assert (blue[cell // 2 :: cell, cell // 2 :: cell] == lattice(page)).all()


def test_keys_stay_shortcuts_after_a_choice_in_a_list(visit):
    page = visit()
    box(page, "start").focus()
    box(page, "start").select_option("0.25")
    expect(page).to_have_url(re.compile("initial=0.25"))
    for key, status in (("s", "step 1:"), ("r", "step 0:"), ("ArrowRight", "step 1:")):
        page.keyboard.press(key)
        shows(page, "status", status)
    page.keyboard.press("Space")
    expect(button(page, "Pause")).to_be_visible()
    expect(box(page, "start")).to_have_value("0.25")


@pytest.mark.parametrize(("name", "end"), [("r", "6.9"), ("size", "100")])
def test_a_held_key_moves_a_slider_once_for_each_repeat(name, end, visit):
    page = visit()
    box(page, f"{name} slider").click(trial=True)
    box(page, f"{name} slider").focus()
    for _ in range(60):
        page.keyboard.down("ArrowRight")
        page.wait_for_timeout(15)
    expect(page).to_have_url(re.compile(f"{name}={end}&"))
    expect(box(page, f"{name} slider")).to_have_value(end)
    shows(page, "status", "step 0:")


def test_a_decimal_comma_gets_a_hint(visit):
    page = visit()
    type_in(page, "r", "3,5")
    shows(page, "note", "write r with a decimal point, as in 3.5")
    expect(box(page, "r")).to_have_value("3.9")


def test_the_experiments_fields_outlast_a_change_of_tab(visit):
    page = visit()
    press(page, "Experiment")
    box(page, "Values of r").fill("3:5:1")
    box(page, "Runs at each r").select_option("30")
    press(page, "Theory", "Experiment", "Run")
    shows(page, "progress", "Done. 90 runs")
    expect(box(page, "Values of r")).to_have_value("3:5:1")


def test_the_keyboard_selects_and_paints_and_reset_can_be_taken_back(visit):
    page = visit("size=10&initial=0")
    button(page, "Reset").focus()
    page.keyboard.press("Tab")
    expect(page.locator(".pgg-square")).to_be_focused()
    expect(page.locator(".pgg-square")).to_have_css("outline-width", "3px")
    for key in ("ArrowDown", "ArrowDown", "ArrowLeft", "p"):
        page.keyboard.press(key)
    shows(page, "inspector", "Player (6, 4)")
    expect(page.locator(".pgg-painting")).to_be_visible()
    page.keyboard.press("Enter")
    shows(page, "status", "1.0% cooperate")
    press(page, "Reset")
    shows(page, "status", "0.0% cooperate")
    press(page, "Restore my pattern")
    shows(page, "status", "1.0% cooperate")
    assert np.argwhere(lattice(page)).tolist() == [[6, 4]]
