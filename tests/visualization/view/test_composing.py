"""A user's panels on the page, and `LatticeView` in other Solara apps."""

import os
import re
import shutil
import socket
from functools import partial
from pathlib import Path

import ipyvuetify
import pytest
import solara
from playwright.sync_api import expect

from spatial_pgg import LatticeView, Page, PublicGoodsModel
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.widget import LabWidget
from tests.town import Town
from tests.visualization.view.browsing import manual_block, press, shows

FINE = Path(__file__).parents[3] / "examples/rules/fine.py"


def rendered(**arguments):
    """Render a page without a browser, and return its lab and its render context."""
    _, context = solara.render(Page(**arguments), handle_error=False)
    return context.find(LabWidget).widget._lab, context


@pytest.mark.parametrize(("model", "size"), [(None, 6), (None, 30), (Town, 6)])
def test_a_panel_sees_the_frame_on_show_with_its_clock_and_record(model, size):
    seen = []

    @solara.component
    def Meddler(model):
        record = model.datacollector.get_model_vars_dataframe().cooperation.tolist()
        seen.append((model.steps, model.r, model.strategies.tolist(), record))
        assert model.players[0].model.steps == model.steps
        model.players[0].strategy ^= 1

    lab, context = rendered(model=model, components=[Meddler])
    lab.change(size=size, seed=1)
    for move in (
        playback.one_step,
        playback.one_step,
        partial(Lab.change, r=7),
        playback.step_back,
    ):
        move(lab)
        frame, steps = lab.run.frame, int(lab.run.frame.time)
        shares = lab.run.series.columns["cooperation"][: steps + 1]
        assert seen[-1] == (steps, lab.scene.point.r, frame.strategies.tolist(), shares)
        assert (lab.run.agents().strategies == frame.strategies).all()
    context.close()


def test_a_failing_panel_names_its_line_and_is_tried_again_after_a_move():
    def Inverse(model):
        return solara.Text(f"inverse {1 / model.steps}")

    lab, context = rendered(components=[Inverse, lambda model: solara.Text("other")])

    def texts():
        return " ".join(str(each.children) for each in context.find(ipyvuetify.Html).widgets)

    assert re.search(r"failed: test_composing.py, line \d+ .*ZeroDivisionError", texts())
    assert "other" in texts()
    playback.one_step(lab)
    assert "inverse 1.0" in texts() and "failed" not in texts()
    context.close()


@pytest.mark.parametrize("components", [print, "Panel", [3]])
def test_components_must_be_a_list_of_functions(components):
    with pytest.raises(ValueError, match="components must be a list"):
        solara.render(Page(components=components), handle_error=False)


@pytest.mark.parametrize("place", [{"size": 5}, {"network": "ring(1200)"}])
def test_a_lattice_view_follows_a_model_that_is_stepped_in_place(place):
    model, clicks = Town(**place, rng=1), solara.reactive(0)
    model.agent_reporters = Town.agent_reporters | {
        "<b>": lambda player: f"<i>{player.random.random() > 2}"
    }

    @solara.component
    def App():
        clicks.get()
        LatticeView(model, color_by="<b>")

    box, context = solara.render(App(), handle_error=False)
    model.step()
    state = model.random.getstate()
    clicks.set(1)
    html = box.children[0]
    assert "at step 1" in html.unsafe_innerHTML and "&lt;i&gt;False" in html.unsafe_innerHTML
    assert "<b>" not in html.unsafe_innerHTML and model.random.getstate() == state
    context.close()


def test_a_lattice_view_rejects_what_it_cannot_draw():
    with pytest.raises(ValueError, match="an instance of PublicGoodsModel"):
        LatticeView(PublicGoodsModel)
    with pytest.raises(ValueError, match="not 'wealth'"):
        LatticeView(PublicGoodsModel(size=3), color_by="wealth")


@pytest.fixture
def manuals_app(browser, start):
    """Yield a function that serves the manual's code block with these words, and opens it."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})

    def open_app(words):
        Path("app.py").write_text(manual_block(words))
        shutil.copy(FINE, "fine.py")
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        quiet = {"SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False", "PYTHONUNBUFFERED": "1"}
        app = {"SOLARA_APP": "app.py", "SOLARA_MODE": "production"}
        line = f"uvicorn solara.server.starlette:app --host 127.0.0.1 --port {port}"
        server = start(line, env=os.environ | quiet | app)
        next(said for said in server.stderr if "running on" in said)
        page.goto(f"http://127.0.0.1:{port}")
        return page

    yield open_app
    page.close()


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_the_manuals_panel_follows_a_served_page(manuals_app):
    page = manuals_app("components=[Poorest]")
    expect(page.get_by_text("The poorest at step 0")).to_be_in_viewport(timeout=60_000)
    press(page, "One step")
    expect(page.get_by_text("The poorest at step 1")).to_be_visible()
    press(page, "Play")
    expect(page.get_by_text(re.compile(r"The poorest at step ([3-9]|\d\d)"))).to_be_visible()
    press(page, "Reset")
    shows(page, "status", "step 0")
    expect(page.get_by_text("The poorest at step 0")).to_be_visible()


@pytest.mark.slow
@pytest.mark.xdist_group("browser")
def test_the_manuals_app_shows_our_lattice_in_mesas_own_viewer(manuals_app):
    page = manuals_app("page = SolaraViz")
    for _ in range(2):
        page.get_by_role("button", name="Step").click(timeout=60_000)
        expect(page.get_by_alt_text("The players at step 1, coloured by")).to_have_count(2)
        expect(page.locator("img.widget-image")).to_have_count(1)
        page.get_by_role("button", name="Reset").click()
        expect(page.get_by_alt_text("The players at step 0, coloured by payoff")).to_be_visible()
