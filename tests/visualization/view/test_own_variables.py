"""The page shows a student's own variables, and runs their model the same way at every speed."""

import re
import shlex
import shutil
from pathlib import Path

import mesa
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from spatial_pgg import PublicGoodsModel
from spatial_pgg.visualization.coloring import FALSE_COLOR, SHADES, TRUE_COLOR
from spatial_pgg.visualization.view.messages import handle_message
from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.board_actions import paint, select
from spatial_pgg.visualization.view.state.command import repeat_command
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource
from spatial_pgg.visualization.view.state.picture import board_picture, network_drawing
from tests import town
from tests.subclasses import BecomesAStar, model_with
from tests.visualization.view.browsing import at, box, downloaded, press, shows, type_in

SETTINGS = {"size": 4, "r": 3.9, "delta": 1, "rng": 2}


def lab_of(model, link="size=4&seed=2"):
    return Lab(link, ModelSource(model))


def wealth(model):
    return [player.wealth for player in model.players]


@pytest.mark.parametrize("speed", ["1 update/s", "2 steps/s", "top speed"])
def test_every_speed_makes_the_models_own_run(speed):
    lab = lab_of(town.Town)
    lab.set_display(speed=speed, playing=True)
    while lab.run.frame.time < 3:
        assert lab.playing
        playback.tick(lab)
    model = town.Town(**SETTINGS)
    for _ in range(int(lab.run.frame.time)):
        model.step()
    assert wealth(lab.run.agents()) == wealth(model) != [0] * 16
    assert lab.run.is_repeatable and not lab.error


def test_a_parameter_that_is_kept_acts_live_and_any_other_begins_a_new_run():
    lab, model = lab_of(town.Town), town.Town(**SETTINGS)
    playback.one_step(lab)
    lab.change(fine=2)
    playback.one_step(lab)
    model.step()
    model.fine = 2
    model.step()
    assert wealth(lab.run.agents()) == wealth(model) and not lab.run.is_repeatable
    assert "A change of fine acts at once" in page_html(lab)
    lab.change(punishers=1)
    assert lab.run.is_at_start and lab.run.agents().fine == 2


def test_the_series_has_a_reporters_value_only_where_it_was_measured():
    lab = lab_of(town.Town)
    playback.one_update(lab)
    playback.one_step(lab)
    playback.one_step(lab)
    paint(lab, [(0, 0)], 1)
    table = lab.run.series.table()
    assert table.step.tolist() == [0, 1 / 16, 1, 2] and table.cooperation.notna().all()
    assert table.mood.notna().tolist() == [True, False, True, False]


def test_a_parameter_that_the_model_varies_itself_is_named():
    class Cooling(town.Town):
        def step(self):
            self.fine /= 2
            self.r += 1

    for model, count in ((town.Town, 0), (Cooling, 1)):
        lab = lab_of(model)
        playback.one_step(lab)
        lab.change(delta=2)
        playback.one_step(lab)
        assert sum("Your model has changed" in note for note in lab.notes) == count
    assert "changed r and fine itself" in page_html(lab)


def test_the_page_says_which_engine_makes_the_steps():
    assert "Mesa agents make the steps" in page_html(Lab("size=20"))
    assert "The compiled engine makes the steps" in page_html(Lab("size=21"))
    assert "Mesa agents make the steps" in page_html(lab_of(town.Town, "size=21"))


def test_a_text_reporter_is_saved_as_by_pgg_run_which_also_draws_the_chosen_view(pgg):
    shutil.copy(town.FILE, "town.py")
    lab = lab_of("town.py")
    handle_message(lab, {"action": "view", "value": "wealth"}, b"")
    for _ in range(2):
        playback.one_step(lab)
    words = shlex.split(repeat_command(lab))
    assert words[words.index("--color-by") + 1] == "wealth"
    pgg("", *words[1:], "--out", "out")
    saved = handle_message(lab, {"action": "save series"}, b"").text
    assert saved == Path("out/series.csv").read_text()
    assert set(pd.read_csv("out/series.csv").mood) <= {"good", "bad"}


def test_a_users_names_and_values_stay_text_and_no_reporter_is_dropped_in_silence():
    model = model_with()
    model.agent_reporters = {"<u>": lambda player: "<s>"}
    model.model_reporters = {f"n{i}": "cooperation" for i in range(5)}
    model.model_reporters |= {"<q>": lambda _: "=1+1", "all": "strategies"}
    lab = lab_of(model)
    select(lab, (0, 0))
    html = page_html(lab) + readouts_html(lab)
    assert not re.search("<[usq]>", html)
    assert all(text in html for text in ("&lt;s&gt;", "n4: <b>", "=1+1", "not in the download"))
    assert "'=1+1" in handle_message(lab, {"action": "save series"}, b"").text


def test_the_reporters_of_a_collector_of_ones_own_are_offered():
    class Collecting(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__(**settings)
            self.datacollector = mesa.DataCollector(agent_reporters={"row": lambda x: x.pos[0]})

    lab = lab_of(Collecting)
    handle_message(lab, {"action": "view", "value": "row"}, b"")
    assert list(board_picture(lab)["cells"]) == np.repeat([0, 21, 42, 63], 4).tolist()


def test_a_failing_reporter_is_named_and_the_strategies_are_drawn():
    model = model_with()
    model.agent_reporters = {"ratio": lambda player: 1 / 0}
    lab = lab_of(model)
    lab.set_display(view="ratio")
    assert board_picture(lab)["cells"] == lab.run.frame.strategies.tobytes()
    assert "ZeroDivisionError" in lab.error and "test_own_variables.py" in lab.error
    lab.set_display(view="payoff")
    assert not lab.error


def test_a_failing_reporter_does_not_hold_up_single_updates():
    model = model_with()
    model.agent_reporters = {"ratio": lambda player: 1 / 0}
    lab = lab_of(model)
    playback.one_update(lab)
    assert lab.run.frame.updates == 1 and not lab.error
    assert "ratio: <b>failed with ZeroDivisionError" in readouts_html(lab)


def test_the_lattice_shows_changed_links_and_goes_back_to_none():
    lab = lab_of(BecomesAStar)
    playback.one_step(lab)
    drawing = network_drawing(lab)
    assert len(drawing["added"]) == 15 - 4 and len(drawing["cut"]) > 32 - 4
    playback.step_back(lab)
    assert network_drawing(lab) == {}


def colors_on(page):
    pixels = page.locator(".pgg-cells").evaluate(
        "c => [...c.getContext('2d').getImageData(0, 0, c.width, c.height).data]"
    )
    return ["#{:02x}{:02x}{:02x}".format(*pixel) for pixel in np.reshape(pixels, (-1, 4))]


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_a_students_town_in_a_browser(serve, visit, axe):
    shutil.copy(town.FILE, "town.py")
    page = visit("size=4&seed=2", at=serve("--model", "town.py"))
    model = town.Town(**SETTINGS)
    model.step()
    for count in range(1, 16):
        press(page, "One update")
        shows(page, "status", f"step 0 + {count} update")
    press(page, "One update")
    shows(page, "status", "step 1:")
    shows(page, "engine", "Mesa agents")
    shows(page, "series", f"mood: {model.datacollector.model_vars['mood'][-1]}")

    legend = page.locator(".pgg-caption .pgg-legend")
    box(page, "View").select_option("wealth")
    expect(legend).to_contain_text("wealth:")
    colors = colors_on(page)
    assert colors[np.argmin(wealth(model))] == SHADES[0]
    assert colors[np.argmax(wealth(model))] == SHADES[-1]
    with Image.open(downloaded(page, "picture")) as picture:
        legend_strip = np.array(picture.convert("RGB"))[1200:].reshape(-1, 3)
    assert {"#{:02x}{:02x}{:02x}".format(*pixel) for pixel in legend_strip} >= set(SHADES)
    box(page, "View").select_option("punisher")
    expect(legend).to_have_text("punisher:FalseTrue")
    expected = [(FALSE_COLOR, TRUE_COLOR)[x.punisher].lower() for x in model.players]
    assert colors_on(page) == expected
    box(page, "View").select_option("role")
    expect(legend).to_contain_text("free rider")
    roles = [player.role for player in model.players]
    assert len(set(zip(colors_on(page), roles, strict=True))) == len(set(roles)) > 1

    press(page, "What is this game?")
    page.mouse.click(*at(page, (1, 2), 4))
    player = model.grid.player_at((1, 2))
    shows(page, "inspector", f"wealth: {player.wealth:.6g} punisher: {player.punisher} role: ")
    type_in(page, "fine", "2")
    shows(page, "command", "--set fine=2")
    shows(page, "status", "step 1:")
    shows(page, "live", "changes at Reset")
    assert "mood" in pd.read_csv(downloaded(page, "series"))
    page.evaluate(axe)
    found = page.evaluate("axe.run('.pgg')")["violations"]
    assert not [each["id"] for each in found if each["impact"] in ("serious", "critical")]


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_a_link_that_a_rule_adds_to_the_lattice_is_drawn_in_a_browser(serve, visit):
    Path("far.py").write_text(
        "from spatial_pgg import PublicGoodsModel\n"
        "class Far(PublicGoodsModel):\n"
        "    def step(self):\n"
        "        self.players[0].neighbors = [*self.players[0].neighbors, self.players[10]]\n"
    )
    page = visit("size=4&seed=2", at=serve("--model", "far.py"))
    on_the_link = "c => [...c.getContext('2d').getImageData(400, 400, 1, 1).data]"
    assert page.locator(".pgg-marks").evaluate(on_the_link) == [0, 0, 0, 0]
    press(page, "One step")
    shows(page, "status", "a line is an added link")
    assert page.locator(".pgg-marks").evaluate(on_the_link) == [0, 0, 0, 255]
