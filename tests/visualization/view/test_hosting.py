"""The page behind a proxy, after a restart of the server, and in JupyterLab."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from spatial_pgg.visualization.view.state.choices import TABS
from tests.visualization.view.browsing import (
    IN_A_BROWSER,
    box,
    button,
    is_in_sight,
    manual_block,
    press,
    shows,
)

pytestmark = IN_A_BROWSER


def test_it_works_under_a_path_prefix_whether_or_not_a_proxy_strips_it(serve, visit, browser):
    served = serve("--prefix", "/user/me/proxy/8765/")
    assert served.url.endswith("/user/me/proxy/8765")
    page = visit(at=served)  # The fixture checks that every request stays under the prefix.
    press(page, "One step")
    shows(page, "status", "step 1")
    expect(page).to_have_url(re.compile(r"/user/me/proxy/8765/\?v=1"))
    stripped = page.request.get(served.url.partition("/user")[0] + "/")
    assert 'href="/user/me/proxy/8765/static' in stripped.text()


@pytest.mark.parametrize(
    ("origin", "forwarded", "is_let_in"),
    [
        ("http://{host}", None, True),
        ("https://hub.example", "hub.example", True),
        ("https://other.example", "hub.example", False),
        ("http://127.0.0.1:1", None, False),
        ("null", None, False),
    ],
)
def test_a_websocket_from_another_sites_page_is_refused(origin, forwarded, is_let_in, server):
    host = urlsplit(server.url).netloc
    headers = {"Cookie": "solara-session-id=a"} | (
        {"X-Forwarded-Host": forwarded} if forwarded else {}
    )
    address = f"ws://{host}/jupyter/api/kernels/{abs(hash(origin))}/channels?session_id=a"
    try:
        with connect(address, origin=origin.format(host=host), additional_headers=headers):
            assert is_let_in
    except InvalidStatus as refusal:
        assert (refusal.response.status_code, is_let_in) == (403, False)


def test_after_a_restart_the_page_can_be_refreshed_to_its_settings(serve, browser):
    first, page = serve(), browser.new_page()
    page.goto(f"{first.url}/?r=7")
    shows(page, "status", "step 0")
    first.process.kill()
    first.process.wait()
    # This button stays available however long the server is down.
    button(page, "Load the page again").click(trial=True)
    serve("--port", str(urlsplit(first.url).port))
    with page.expect_navigation(timeout=100_000):
        button(page, "Refresh now").click(timeout=90_000)
    expect(box(page, "r")).to_have_value("7")
    page.close()


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    home = tmp_path_factory.mktemp("jupyter")
    cell = nbformat.v4.new_code_cell("from spatial_pgg import Page\nPage()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    with_panel = nbformat.v4.new_code_cell(manual_block("components=[Poorest]"))
    shutil.copy(Path(__file__).parents[3] / "examples/rules/fine.py", home)
    for name, code in {"Light": cell, "Dark": cell, "Panel": with_panel}.items():
        notebook = nbformat.v4.new_notebook(cells=[code], metadata=kernel)
        nbformat.write(notebook, home / f"{name}.ipynb")
    # Solara contacts its website only on its first display, and never under pytest. So the
    # notebook gets a new home folder, and an environment without pytest's variable.
    names = os.environ.keys() - {"PYTEST_CURRENT_TEST"}
    environment = {name: os.environ[name] for name in names} | {"HOME": str(home)}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--IdentityProvider.token=test"),
        *(
            "--LabApp.news_url=",
            "--LabApp.extension_manager=readonly",
            "--LabApp.expose_app_in_browser=True",
        ),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    pipes = {"stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=home, env=environment, **pipes) as process:
        try:
            pattern = r"http://127.0.0.1:\d+"
            yield next(found[0] for line in process.stderr if (found := re.search(pattern, line)))
        finally:
            process.terminate()
            process.communicate()


@pytest.mark.parametrize("theme", ["Light", "Dark"])
def test_in_jupyterlab(theme, jupyter, browser, axe):
    page, elsewhere = browser.new_page(viewport={"width": 1366, "height": 768}), []
    ours = (jupyter, "data:", "blob:")
    page.route(
        lambda url: not url.startswith(ours), lambda r: elsewhere.append(r.request.url) or r.abort()
    )
    page.goto(f"{jupyter}/lab/tree/{theme}.ipynb?token=test&reset")
    expect(page.get_by_text("| Idle")).to_be_visible(timeout=90_000)
    run = "([name, args]) => jupyterapp.commands.execute(name, args)"
    page.evaluate(run, ["apputils:change-theme", {"theme": f"JupyterLab {theme}"}])
    expect(page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {theme}")
    page.evaluate(run, ["notebook:run-all-cells", {}])
    expect(page.locator(".pgg-status")).to_contain_text("step 0", timeout=90_000)
    press(page, "One step")
    page.keyboard.press("s")
    shows(page, "status", "step 2")
    for _ in ("with the file browser", "without it"):
        page.locator(".pgg-transport").evaluate(
            "buttons => { buttons.style.scrollMarginTop = '8px'; buttons.scrollIntoView(); }"
        )
        for part in (".pgg-transport", ".pgg-square", ".pgg-series"):
            is_in_sight(page, part)
        width = page.locator(".pgg").bounding_box()["width"]
        page.evaluate(run, ["application:toggle-left-area", {}])
        expect(page.locator(".pgg")).not_to_have_css("width", f"{width:g}px")
    page.evaluate(axe)
    for tab in TABS:
        page.locator(".pgg").get_by_role("button", name=tab, exact=True).click()
        expect(page.locator(f".pgg-{tab.lower()}.pgg-main")).to_be_visible()
        assert not page.evaluate("axe.run('.pgg', {runOnly: ['color-contrast']})")["violations"]
    assert not elsewhere
    page.close()


def test_a_panel_follows_the_page_in_jupyterlab(jupyter, browser):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.route(lambda url: not url.startswith((jupyter, "data:", "blob:")), lambda r: r.abort())
    page.goto(f"{jupyter}/lab/tree/Panel.ipynb?token=test&reset")
    expect(page.get_by_text("| Idle")).to_be_visible(timeout=90_000)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(page.get_by_text("The poorest at step 0")).to_be_visible(timeout=90_000)
    press(page, "One step")
    expect(page.get_by_text("The poorest at step 1")).to_be_visible()
    press(page, "Play")
    expect(page.get_by_text(re.compile(r"The poorest at step ([3-9]|\d\d)"))).to_be_visible()
    page.close()
