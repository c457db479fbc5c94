"""Running, reloading and inspecting a user's model on the page."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from spatial_pgg import Player, PublicGoodsModel, sweep
from spatial_pgg.custom.loading import load_model
from spatial_pgg.visualization.view.messages import handle_message
from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.board_actions import select
from spatial_pgg.visualization.view.state.choices import TABS
from spatial_pgg.visualization.view.state.command import repeat_command
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.lesson_actions import (
    close_lesson,
    open_lesson,
)
from spatial_pgg.visualization.view.state.model_source import ModelSource
from spatial_pgg.visualization.view.state.picture import (
    board_picture,
    network_drawing,
)
from spatial_pgg.visualization.view.state.uploads import upload_pattern
from tests.subclasses import BecomesAStar, model_with
from tests.visualization.view.browsing import (
    at,
    press,
    shows,
    type_in,
)

RULES = Path(__file__).parents[3] / "examples/rules"


def lab_of(model, link="size=6&seed=1"):
    return Lab(link, ModelSource(model))


class Forgetful(Player):
    """A player with extra state, whose payoff draws a random number on every call."""

    grudge = 0

    def payoff(self):
        return super().payoff() + self.random.random() - self.grudge

    def imitate(self):
        self.grudge += 0.1 * (1 - self.strategy)
        super().imitate()


class Moody(PublicGoodsModel):
    player_class = Forgetful
    model_reporters = {"<b>grudge": lambda model: sum(p.grudge for p in model.players)}

    def __init__(self, *, on=False, tag="<i>", cap=None, count: int = 2, **settings):
        super().__init__(**settings)
        self.curve = lambda x: x


def test_looking_and_going_back_leave_the_models_own_run_alone():
    lab, model = lab_of(Moody, "size=24&seed=3"), Moody(size=24, r=3.9, delta=1, rng=3)
    lab.set_display(view="payoff")
    for _ in range(2):
        for move in (playback.one_update, playback.one_step, playback.one_update):
            move(lab)
            select(lab, (1, 1))
            board_picture(lab)
        playback.step_back(lab)
        model.step()
        assert (lab.run.frame.strategies == model.strategies).all()
        assert [p.grudge for p in lab.run.agents().players] == [p.grudge for p in model.players]
    assert not lab.error


def test_own_parameters_of_every_kind_go_through_controls_and_links_as_text():
    lab = lab_of(Moody)
    for name, value in {"on": True, "tag": "<script>", "cap": "2.5", "count": "7"}.items():
        handle_message(lab, {"action": "set", "name": name, "value": value}, b"")
    assert dict(lab.scene.point.own) == {"on": True, "tag": "<script>", "cap": 2.5, "count": 7}
    assert lab_of(Moody, lab.link()).scene.point == lab.scene.point
    assert not re.search("<script|<b>grudge|<i>[^<]", page_html(lab) + readouts_html(lab))


@pytest.mark.parametrize("file", sorted(RULES.glob("*.py")), ids=lambda path: path.stem)
def test_each_example_plays_on_every_tab_and_its_command_repeats_it(file, pgg, until):
    shutil.copy(file, file.name)
    lab = lab_of(file.name)
    for _ in range(2):
        playback.one_step(lab)
    pgg("", *shlex.split(repeat_command(lab))[1:], "--out", "out")
    assert (
        handle_message(lab, {"action": "save series"}, b"").text
        == Path("out/series.csv").read_text()
    )
    playback.one_update(lab)
    assert (lab.selected is None) == (file.stem in ("synchronous", "birth_death"))
    lab.set_experiment_fields(r="3,5", runs=10)
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    settings = {"size": 5, "r": [3, 5], "delta": 1, "runs": 10, "seed": 1, "progress": False}
    if file.stem == "aspiration":  # Its runs never end, so the page measures a level.
        settings |= {"max_steps": 100, "average_over": 50}
    assert lab.experiment.table.equals(sweep(model=load_model(file.name), **settings))
    for tab in TABS:
        lab.set_display(tab=tab)
        assert "r* =" not in page_html(lab) + readouts_html(lab)
    assert not lab.error


def test_the_inspector_shows_the_chances_that_a_random_rule_really_used():
    def one_neighbor(self):
        return {self.random.choice(self.neighbors): 0.75, self: 0.25}

    lab = lab_of(model_with(imitation_chances=one_neighbor, can_change=lambda self: True))
    for _ in range(10):
        playback.one_update(lab)
        seen = lab.inspection()
        assert next(m.chance for m in seen.members if m.site == seen.copied) in (0.25, 0.75)


def test_a_link_or_an_upload_cannot_name_code():
    Path("other.py").write_text("open('ran', 'w')")
    shutil.copy(RULES / "fine.py", "fine.py")
    for lab in (Lab("model=other.py"), lab_of("fine.py", "model=other.py&set.model=other.py")):
        assert "'model' means nothing here" in lab.note
        handle_message(lab, {"action": "set", "name": "model", "value": "other.py"}, b"")
        handle_message(lab, {"action": "reload", "value": "other.py"}, b"")
        upload_pattern(lab, "other.py", Path("other.py").read_bytes())
    assert not Path("ran").exists()


def test_reload_sees_an_edited_helper_and_a_lesson_runs_the_papers_rules(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    text = (RULES / "fine.py").read_text().replace("- fine", "- fine + page_helper.BONUS")
    Path("fine.py").write_text(f"import page_helper\n{text}")
    Path("page_helper.py").write_text("BONUS = 1")
    lab = lab_of("fine.py", "size=5&initial=0&set.fine=0.5")
    Path("page_helper.py").write_text("BONUS = 2")
    lab.reload()
    assert (lab.run.player_values("payoff") == 2).all()
    assert lab.scene.value_of("fine") == 0.5
    open_lesson(lab, "greed")
    assert lab.scene.model is None
    close_lesson(lab)
    assert lab.scene.model.cls.__name__ == "FineModel"


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_edit_reload_fail_and_mend_in_a_browser(serve, visit):
    file = Path(shutil.copy(RULES / "fine.py", "fine.py"))
    text, served = file.read_text(), serve("--model", "fine.py")
    page = visit("size=6&initial=single&seed=1", at=served)
    shows(page, "threshold", "does not apply to your model")
    shows(page, "series", "mean_payoff")
    page.mouse.click(*at(page, (3, 2), 6))
    shows(page, "payoff", "0.112")  # (0.78 + 0.78) / 5 less the fine of 0.2
    expect(page.locator(".pgg-inspector")).not_to_contain_text("shares")
    type_in(page, "fine", "1")
    shows(page, "command", "--set fine=1")
    press(page, "One update", "Show the code")
    shows(page, "own", "return super().payoff() - fine")

    for broken, line in (("- fine +", "line 10: invalid syntax"), ("- fine / 0", "line 10 `")):
        file.write_text(text.replace("- fine", broken))
        press(page, "Reload")
        shows(page, "error", f"fine.py, {line}")
        shows(visit(at=served), "error", f"fine.py, {line}")
    file.write_text(text.replace("- fine", "+ fine"))
    press(page, "Reload")
    expect(page.locator(".pgg-error")).to_have_count(0)
    page.mouse.click(*at(page, (3, 2), 6))
    shows(page, "payoff", "1.312")
    press(page, "Experiment", "Run")
    shows(page, "progress", "Done. 270 runs")


def test_the_page_draws_the_links_in_use_and_goes_back_to_the_old_ones():
    lab = lab_of(BecomesAStar, "network=ring(5)&seed=1")
    ring = network_drawing(lab)
    playback.one_step(lab)
    assert network_drawing(lab)["edges"] == [[0, 1], [0, 2], [0, 3], [0, 4]]
    assert network_drawing(lab)["key"] != ring["key"]
    playback.step_back(lab)
    assert network_drawing(lab) == ring
