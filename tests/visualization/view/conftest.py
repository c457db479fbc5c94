"""Fixtures that start the page's server and open the page in Chromium."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

# This script runs the server, and logs every address that the server looks up or contacts. On
# SIGUSR1 it prints how many labs and experiments are still in memory.
WATCHED_SERVER = """
import gc, signal, sys
log = open(sys.argv.pop(), "w", buffering=1)
events = ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname")
sys.addaudithook(lambda event, details: event in events and print(event, details, file=log))
def count_labs(*_):
    gc.collect()
    from spatial_pgg.visualization.view.state.lab import Experiment, Lab
    # gc.get_objects() could return a tuple that another thread is filling, and break that thread.
    kinds = (Lab, Experiment)
    print(sum(type(each) in kinds for each in gc.get_referrers(*kinds)), flush=True)
signal.signal(signal.SIGUSR1, count_labs)
from spatial_pgg.cli import main
main()
"""


def _required(found, what):
    """Return `found`. If it is missing, skip the test, or fail if PGG_REQUIRE_BROWSER is set."""
    if not found:
        (pytest.fail if os.environ.get("PGG_REQUIRE_BROWSER") else pytest.skip)(f"needs {what}")
    return found


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = _required(next(filter(None, map(shutil.which, names)), None), "Chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def axe():
    script = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
    _required(script.exists(), "axe-core: npm install --prefix tests")
    return script.read_text(encoding="utf-8")


@contextmanager
def _served(folder, *options):
    connections, errors = folder / "connections", folder / "errors"
    view = ["view", "--no-open", "--port", "0", *options]
    command = [sys.executable, "-c", WATCHED_SERVER, *view, connections]
    with (
        errors.open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            url = next(
                found[0] for line in process.stdout if (found := re.search(r"http\S+", line))
            )

            def visitors_held():
                process.send_signal(signal.SIGUSR1)
                return int(process.stdout.readline())

            yield SimpleNamespace(
                visitors_held=visitors_held,
                url=url.rstrip("/"),
                process=process,
                connections=connections,
                errors=errors,
            )
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with _served(tmp_path_factory.mktemp("server")) as served:
        yield served


@pytest.fixture
def serve(tmp_path_factory):
    """Yield a function that starts a server for this test alone, with the given options."""
    with ExitStack() as stack:
        yield lambda *options: stack.enter_context(
            _served(tmp_path_factory.mktemp("own"), *options)
        )


@pytest.fixture
def visit(browser, request, serve):
    """Yield a function that opens the page.

    Afterwards, assert that neither browser nor server had an error or contacted another host.
    """
    pages, servers, problems = [], [], []

    def open_page(query="seed=1", width=1366, height=768, at=None, **options):
        servers.append(at or request.getfixturevalue("server"))
        ours = (servers[-1].url, "data:", "blob:")
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        pages.append(page)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda sent: sent.url.startswith(ours) or problems.append(sent.url))
        page.goto(f"{servers[-1].url}/?{query}")
        expect(page.locator(".pgg-status")).to_contain_text("step 0")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not problems
    for served in servers:
        assert not served.errors.read_text()
        assert not served.connections.read_text()
