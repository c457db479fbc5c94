"""A user's game on the page: its kinds, its numbers and its engines."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import solara
from playwright.sync_api import expect

from spatial_pgg import LatticeView, Player, game, sweep
from spatial_pgg.custom.loading import load_model
from spatial_pgg.visualization.labels import kind_colors, percent
from spatial_pgg.visualization.view import widget
from spatial_pgg.visualization.view.messages import handle_message
from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.board_actions import paint, select
from spatial_pgg.visualization.view.state.choices import TABS
from spatial_pgg.visualization.view.state.command import repeat_command
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.lesson_actions import close_lesson, open_lesson
from spatial_pgg.visualization.view.state.model_source import ModelSource
from spatial_pgg.visualization.view.state.picture import announcement, board_picture
from spatial_pgg.visualization.view.state.uploads import upload_pattern
from spatial_pgg.visualization.view.template_helpers.kinds import shares_against_r
from tests.example_games import LONERS_FILE, loners, punishment
from tests.visualization.view.browsing import at, box, press, shows
from tests.visualization.view.test_composing import rendered

on_both_engines = pytest.mark.parametrize("size", [6, 24])


@game(["a", "b", "w_L"], ["d", "e", "f"])
def six(me, group, *, part):
    """<script>"""
    return part * group[me]


class Taxed(loners):
    class player_class(loners.player_class):
        def payoff(self):
            return super().payoff() - 0.25


def lab_of(model, link=""):
    return Lab(f"{link}&seed=1", ModelSource(model))


def send(lab, action, value=None):
    return handle_message(lab, {"action": action, "value": value}, b"")


def paint_as(lab, kind, sites):
    send(lab, "brush", kind)
    paint(lab, sites, 0)


def kinds_on(lab):
    return np.array(lab.scene.point.kinds.by_code)[lab.run.frame.strategies]


def text_of(html):
    return " ".join(re.sub("<[^>]*>", " ", html).split())


@pytest.mark.parametrize(
    ("model", "link", "engine"),
    [
        (loners, "size=20", "mesa"),
        (loners, "size=21", "fast"),
        (loners, "size=200", "fast"),
        (loners, "network=complete(30)", "fast"),
        (six, "network=star(90)", "mesa"),  # Its table would be too large.
        (Taxed, "size=21", "mesa"),
    ],
)
def test_a_game_is_compiled_where_that_is_possible_and_worth_it(model, link, engine):
    lab = lab_of(model, link)
    playback.one_step(lab)
    assert (lab.run.engine.name, lab.run.frame.time, lab.note, lab.error) == (engine, 1, "", "")


def test_after_an_edit_of_agents_py_a_game_follows_it_and_the_lesson_does_not(monkeypatch):
    monkeypatch.setattr(Player, "fitness", lambda player: 1.0)
    assert lab_of(loners, "size=21").run.engine.name == "mesa"
    assert Lab("lesson=loners&size=6").run.engine.name == "fast"


def test_a_subclass_of_a_game_has_the_size_limit_of_any_subclass():
    assert "from 3 to 100" in lab_of(Taxed, "size=101").note


@on_both_engines
def test_the_command_repeats_a_run_from_a_painted_start(size, pgg):
    lab = lab_of(shutil.copy(LONERS_FILE, "loners.py"), f"size={size}&set.sigma=0.8")
    paint_as(lab, "L", [(0, column) for column in range(size)])
    lab.start_from_here()
    for _ in range(3):
        playback.one_step(lab)
    assert "To repeat this run" in readouts_html(lab)
    Path("start.txt").write_text(send(lab, "save start").text)
    pgg("", *shlex.split(repeat_command(lab))[1:], "--out", "out")
    assert send(lab, "save series").text == Path("out/series.csv").read_text()
    assert send(lab, "save pattern").text == Path("out/last_state.txt").read_text()
    playback.one_update(lab)
    playback.one_step(lab)
    assert lab.run.is_repeatable == (size == 6)  # The compiled engine draws other numbers now.


@pytest.mark.parametrize("link", ["size=6", "network=karate", "size=24"])
def test_a_game_without_a_file_gets_a_line_of_python(link):
    lab = lab_of(six, link)
    lab.start_from_here()
    Path("start.txt").write_text(send(lab, "save start").text)
    names = {"six": six, "numpy": np, "pandas": pd}
    exec(repeat_command(lab), names)
    assert (names["model"].kinds == kinds_on(lab)).all()
    assert ("To repeat this run" in readouts_html(lab)) == (link != "size=24")


@on_both_engines
@pytest.mark.parametrize(("income", "payoff"), [("averaged", 0.7), ("summed", 3.5)])
def test_the_inspector_shows_the_earnings_in_each_group(size, income, payoff):
    lab = lab_of(loners, f"size={size}&r=3&income={income}&delta=0")
    paint_as(lab, "L", np.ndindex(size, size))
    paint_as(lab, "C", [(2, 2), (2, 4)])
    paint_as(lab, "D", [(2, 1)])
    lab.change(sigma=0.25)
    select(lab, (2, 2))
    members = {member.site: member for member in lab.inspection().members}
    earned = {site: member.earned for site, member in members.items()}
    assert earned == {(2, 2): 0.5, (2, 1): 0.5, (2, 3): 2, (1, 2): 0.25, (3, 2): 0.25}
    assert members[2, 2].counts == {"C": 1, "D": 1, "L": 3}
    text = text_of(readouts_html(lab))
    assert "kind C" in text and f"groups = {payoff:.3f}" in text
    assert "copies D with chance 25.0% and L with chance 75.0%" in text
    assert lab.run.player_values("payoff")[2, 2] == pytest.approx(payoff)


def test_the_inspector_gives_no_formula_for_a_payoff_that_a_subclass_has_changed():
    lab = lab_of(Taxed, "size=5")
    paint_as(lab, "L", np.ndindex(5, 5))
    select(lab, (0, 0))
    assert "payoff = 0.750 fitness" in text_of(readouts_html(lab))
    titles = [listing.method for listing in lab.loaded_model.listings]
    assert titles[:2] == ["earnings", "payoff"] and "goods" not in titles


@on_both_engines
def test_one_update_names_the_kind_and_the_series_follows_it(size):
    lab, switches = lab_of(punishment, f"size={size}&mutation=0.3"), set()
    for _ in range(25):
        before = kinds_on(lab)
        playback.one_update(lab)
        was, now = before[lab.selected], kinds_on(lab)[lab.selected]
        text = text_of(readouts_html(lab))
        assert f"kind {was}" in text and f"{'stayed' if was == now else 'became'} {now}." in text
        assert lab.run.series.columns["share_P"][-1] == (kinds_on(lab) == "P").mean()
        switches.add(was == now)
    assert switches == {True, False}


def test_a_player_among_its_own_kind_is_said_to_stay_for_that_reason():
    lab = lab_of(loners, "size=20&initial=single")
    playback.one_update(lab)
    assert "whole group is of its own kind, so it stayed D." in text_of(readouts_html(lab))


@on_both_engines
def test_a_run_ends_only_when_one_kind_holds_every_site(size):
    lab = lab_of(punishment, f"size={size}&initial=1")
    assert (lab.run.frame.cooperation, announcement(lab)) == (1, "")
    lab.change(w_r=1)
    assert announcement(lab).startswith("At w_R = 1")
    lab.change(w_r=0)
    paint_as(lab, "P", np.ndindex(size, size))
    assert announcement(lab) == "Fixation: every player is P."


def test_each_kind_has_one_colour_on_the_board_in_the_inspector_and_in_a_lattice_view():
    lab = lab_of(six, "size=6")
    colors, picture = kind_colors(lab.scene.point.kinds), board_picture(lab)
    assert [picture["palette"][cell] for cell in picture["cells"]] == [
        colors[kind] for kind in kinds_on(lab).flat
    ]
    assert picture["legend"] == [([color], name) for name, color in colors.items()]
    view, _ = solara.render(LatticeView(six(size=6, rng=1)), handle_error=False)
    for code, name in enumerate(lab.scene.point.kinds.by_code):
        assert f"pgg-is-{code} {{ background: {colors[name].lower()}" in str(widget.LabWidget._css)
        assert f'{colors[name]})"></i>{name}<' in view.children[0].unsafe_innerHTML


def test_the_page_keeps_a_users_words_as_text_and_offers_only_settings_that_the_game_reads():
    lab = lab_of(six)
    html = page_html(lab) + readouts_html(lab)
    assert "<script>" not in html
    assert "&lt;script&gt;" in html and "</i>w_L" in html and not lab.notes
    assert set(re.findall(r'aria-label="(\w+) slider', html)) == {
        *("w_l", "w_r", "delta", "size", "mutation")
    }


@pytest.mark.parametrize("link", ["size=7", "size=200", "network=karate"])
def test_links_and_pattern_files_hold_kinds(link):
    lab = lab_of(six, link)
    lab.start_from_here()
    assert lab.link().startswith("v=3&kinds=d.a.b.w_L.e.f&")
    assert Lab(lab.link(), lab.source).scene == lab.scene
    other = lab_of(six, f"{link}&initial=0")
    upload_pattern(other, "pattern.txt", send(lab, "save pattern").text.encode())
    assert (kinds_on(other) == kinds_on(lab)).all()


def test_a_link_finds_its_kinds_by_name_and_is_refused_by_another_model():
    lab = lab_of(loners, "size=6")
    lab.start_from_here()
    link = lab.link()
    reordered = game(["C"], ["L", "D"])(loners.earnings)
    assert (kinds_on(Lab(link, ModelSource(reordered))) == kinds_on(lab)).all()
    assert "it is for a game, so" in Lab(link).note
    assert "but this game has C, P and D" in Lab(link, ModelSource(punishment)).note
    for damaged in (link[:-3], link.replace("size=6", "size=5")):
        assert "the complete code" in Lab(damaged, lab.source).note


def test_a_released_link_opens_a_game_with_its_first_two_kinds():
    link = "v=1&size=5&pattern=GnwNgA"
    assert (
        kinds_on(lab_of(loners, link)) == np.where(Lab(link).run.frame.strategies, "C", "D")
    ).all()
    assert Lab(link).link().startswith("v=1&size=5&")


@pytest.mark.parametrize(("model", "engine"), [(loners, "fast"), (Taxed, "mesa")])
def test_an_experiment_shows_each_kinds_share_and_no_tab_shows_the_theory(model, engine, until):
    lab = lab_of(model, "size=4&set.sigma=0.5")
    lab.set_experiment_fields(r="1,9", runs=10)
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    settings = {"size": 4, "r": [1, 9], "sigma": 0.5, "delta": 1, "runs": 10, "seed": 1}
    length = {"max_steps": 1000, "average_over": 500}
    table = sweep(model=model, engine=engine, progress=False, workers=1, **settings, **length)
    assert lab.experiment.table.equals(table)
    pages = {}
    for tab in TABS:
        lab.set_display(tab=tab)
        pages[tab] = text_of(page_html(lab) + readouts_html(lab))
        assert not re.search(r"r\* =|w₀|crosses", pages[tab])
    for row in table.itertuples():
        shares = " ".join(map(percent, (row.share_C, row.share_D, row.share_L)))
        agreeing = round(10 * row.agreement)
        assert f" {row.r:g} {shares} {row.survivors} {agreeing} of 10" in pages["Experiment"]
    kinds = lab.scene.point.kinds
    dots = re.findall(r'cy="([\d.]+)%" r="5" style="fill:(#\w+)"', shares_against_r(kinds, table))
    for name, color in kind_colors(kinds).items():
        drawn = [1 - float(height) / 100 for height, fill in dots if fill == color]
        assert drawn == pytest.approx(list(table[f"share_{name}"]), abs=0.001)


def test_the_experiment_of_a_game_without_r_has_no_r(until):
    lab = lab_of(six, "size=3")
    lab.set_experiment_fields(r="1,9", runs=10)
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    lab.set_display(tab="Experiment")
    text = text_of(page_html(lab))
    assert len(lab.experiment.table) == 1 and "of 10" in text
    assert "Values of r" not in text and "synergy factor r" not in text


def test_a_link_sets_nothing_that_the_game_does_not_ask_for():
    scene = lab_of(loners, "w=0.3&cost=2").scene
    assert not scene.linked and scene.has_equal_shares
    assert (scene.point.w_r, scene.point.cost) == (0.3, 1)


def test_leaving_a_lesson_keeps_nothing_that_the_pages_model_cannot_use():
    lab = lab_of(loners)
    open_lesson(lab, "conflict")
    close_lesson(lab)
    assert not lab.scene.linked and lab.scene.has_equal_shares

    lab = Lab()
    open_lesson(lab, "loners")
    assert lab.experiment_form.size == 20
    lab.set_display(brush="L")
    paint(lab, [(0, 0)], 1)
    close_lesson(lab)
    assert lab.discarded and "Restore my pattern" not in page_html(lab)
    assert lab.experiment_form.size == 10


@on_both_engines
def test_a_panel_sees_the_kinds_the_parameters_and_the_record(size):
    seen = []
    lab, context = rendered(model=loners, components=[lambda model: seen.append(model)])
    lab.change(size=size)
    playback.one_step(lab)
    lab.change(sigma=0.5)
    model = seen[-1]
    assert (model.steps, model.sigma) == (1, 0.5) and (model.kinds == kinds_on(lab)).all()
    record = model.datacollector.get_model_vars_dataframe()
    assert record.share_L.tolist() == lab.run.series.columns["share_L"]
    context.close()


def test_the_lessons_game_is_the_example_and_can_be_downloaded():
    lab = Lab("lesson=loners&seed=1")
    assert "--model loners.py" in repeat_command(lab)
    Path("loners.py").write_text(send(lab, "save game").text)
    downloaded, example = (model(size=20, rng=1) for model in (load_model("loners.py"), loners))
    assert (downloaded.payoffs == example.payoffs).all()
    lab.set_from_text("sigma", "1e200")
    assert lab.note.startswith("Not changed: sigma must be")
    lab.set_from_text("sigma", "2")
    assert "ignore your sigma." in page_html(lab)


@pytest.mark.parametrize("model", [None, punishment, Taxed])
def test_closing_the_lesson_on_loners_brings_back_the_pages_own_model(model):
    lab = Lab("", model and ModelSource(model))
    own = lab.scene.model
    open_lesson(lab, "loners")
    lab.change(size=150)
    lab.start_from_here()
    close_lesson(lab)
    assert (lab.scene.model, lab.scene.point.initial, lab.note) == (own, "random", "")


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_the_lesson_on_loners_in_a_browser(visit, axe):
    page = visit()
    press(page, "Lessons", "Open lesson 10")
    shows(page, "series", "C 50.0%D 50.0%L 0.0%")
    box(page, "Brush").select_option("L")
    expect(page.locator(".pgg-painting")).to_be_visible()
    page.mouse.click(*at(page, (30, 10), 60))
    shows(page, "series", "L < 0.1%")
    pixel = "c => [...c.getContext('2d').getImageData(10, 30, 1, 1).data]"
    assert page.locator(".pgg-cells").evaluate(pixel) == [0x00, 0x9E, 0x73, 255]
    press(page, "Paint")
    expect(page.locator(".pgg-painting")).to_have_count(0)
    page.mouse.click(*at(page, (30, 10), 60))
    shows(page, "payoff", "5.000")
    press(page, "All three kinds", "Tally 20 runs of each")
    shows(page, "tally", "C+D+L in")
    page.evaluate(axe)
    assert not page.evaluate("axe.run('.pgg')")["violations"]
