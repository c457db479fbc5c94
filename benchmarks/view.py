"""Measure the page's speed in Chromium, for one visitor and for a class of 30.

The frame rate is compared with that of Mesa's stock Matplotlib view.
"""

import io
import re
import shutil
import subprocess
import sys
import time

import psutil
from matplotlib.figure import Figure
from mesa.visualization.components import AgentPortrayalStyle
from mesa.visualization.mpl_space_drawing import draw_space
from playwright.sync_api import Browser, Page, sync_playwright

from spatial_pgg import PublicGoodsModel

VISITORS = 30
LONG_RUN_QUERY = "delta=0.01&w_r=0.9&seed=1"  # This run does not fix while it is measured.
COUNT_FRAMES = """seconds => new Promise(done => {
    let frames = 0;
    const status = document.querySelector('.pgg-status');
    new MutationObserver(() => frames++).observe(status, {childList: true});
    setTimeout(() => done(frames), 1000 * seconds);
})"""

LONGEST_GAP = """seconds => new Promise(done => {
    const times = [performance.now()];
    const status = document.querySelector('.pgg-status');
    new MutationObserver(() => times.push(performance.now())).observe(status, {childList: true});
    const gaps = () => [...times, performance.now()].slice(1).map((time, at) => time - times[at]);
    setTimeout(() => done([times.length - 1, Math.max(...gaps()) / 1000]), 1000 * seconds);
})"""
TIME_AN_EXPERIMENT = """moment => void (window.timing = new Promise(done => {
    const [page, since] = [document.querySelector('.pgg'), () => (Date.now() - moment) / 1000];
    let first;
    setTimeout(() => page.querySelector('[data-action=run]').click(), moment - Date.now());
    new MutationObserver(() => {
        if (page.querySelectorAll('.pgg-results circle').length === 9) first ??= since();
        if (page.querySelector('.pgg-crossing')) done([first, since()]);
    }).observe(page, {childList: true, subtree: true, characterData: true});
}))"""


def stock_frame_rate(frames: int = 8) -> float:
    """Return the frames a second that Mesa's view can render, without any time in a browser."""
    model, began = PublicGoodsModel(size=100, rng=1), time.perf_counter()
    for _ in range(frames):
        model.step()
        figure = Figure()
        draw_space(
            model.grid,
            lambda player: AgentPortrayalStyle(
                color=("orange", "blue")[player.strategy], marker="s"
            ),
            ax=figure.add_subplot(),
        )
        figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    return frames / (time.perf_counter() - began)


def visit(browser: Browser, link: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(link)
    page.get_by_text("step 0").wait_for()
    return page


def play(page: Page, speed: str) -> None:
    page.get_by_label("Speed").select_option(speed)
    page.get_by_role("button", name="Play").click()


def click(page: Page, selector: str) -> None:
    """Click without Playwright's actionability checks, which are slow with 30 busy pages."""
    page.locator(selector).dispatch_event("click")


def steps(page: Page) -> int:
    return int(re.findall(r"step ([\d,]+)", page.text_content(".pgg-status"))[0].replace(",", ""))


def measure_one_visitor(browser: Browser, url: str, stock: float) -> None:
    """Print the frame rate at 100×100, and how quickly Pause responds after a long run."""
    page = visit(browser, f"{url}/?size=100&seed=1&delta=0.01")
    play(page, "60 steps/s")
    rate = page.evaluate(COUNT_FRAMES, 10) / 10
    print(f"100×100, a step a frame: {rate:.1f} frames/s against {stock:.1f}: {rate / stock:.0f}×")
    page.goto("about:blank")

    page = visit(browser, f"{url}/?size=200&{LONG_RUN_QUERY}")
    play(page, "top speed")
    page.wait_for_timeout(60_000)
    began = time.perf_counter()
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Play").wait_for()
    print(f"200×200, Pause after {steps(page):,} steps: {time.perf_counter() - began:.2f} s")
    page.goto("about:blank")


def measure_a_class(browser: Browser, url: str, server: psutil.Process) -> None:
    """Print the speed and the server's load while all visitors play, and after they leave."""
    pages = []
    for seed in range(VISITORS):
        pages.append(visit(browser, f"{url}/?seed={seed}"))
        # In a real class, the drawing is done on the visitors' own machines.
        pages[-1].add_style_tag(content="body { display: none }")
    measure_experiments(pages, visit(browser, f"{url}/?{LONG_RUN_QUERY}"), server)
    for page in pages:
        click(page, "[data-action=play]")
    before, began = [steps(page) for page in pages], time.perf_counter()
    busy = server.cpu_percent(15)
    gains = [steps(page) - start for page, start in zip(pages, before, strict=True)]
    seconds = time.perf_counter() - began
    print(
        f"{VISITORS} visitors: {min(gains) / seconds:.1f} to {max(gains) / seconds:.1f} steps/s;"
        f" server {busy:.0f}% of a core, {server.memory_info().rss / 1e6:.0f} MB"
    )
    for page in pages:
        page.goto("about:blank")
        page.close()
    time.sleep(3)
    print(f"after they leave: {server.cpu_percent(3):.0f}% of a core")


def measure_experiments(pages: list[Page], playing: Page, server: psutil.Process) -> None:
    """Print the waiting times when all visitors press Run at once, while one more plays a run."""
    for page in pages:
        click(page, "[data-value=Experiment]")
        page.locator("[data-action=run]").wait_for(state="attached")
    play(playing, "10 steps/s")
    moment = 1000 * (time.time() + 8)
    for page in pages:
        page.evaluate(TIME_AN_EXPERIMENT, moment)
    time.sleep(moment / 1000 - time.time())
    cpu, frames = sum(server.cpu_times()[:2]), playing.evaluate(LONGEST_GAP, 10)
    first, done = zip(*(page.evaluate("window.timing") for page in pages), strict=True)
    print(
        f"{VISITORS} default experiments: every first curve within {max(first):.1f} s, all done in"
        f" {max(done):.1f} s, {(sum(server.cpu_times()[:2]) - cpu) / VISITORS:.2f} CPU-s each;"
        f" the lattice beside them made {frames[0]} steps in 10 s, {frames[1]:.1f} s apart at most"
    )
    playing.goto("about:blank")
    for page in pages:
        click(page, "[data-value=Lattice]")


def main() -> None:
    stock = stock_frame_rate()
    command = [sys.executable, "-m", "spatial_pgg", "view", "--no-open", "--port", "0"]
    with (
        psutil.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            url = next(found[0] for line in server.stdout if (found := re.search(r"http\S+", line)))
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            measure_one_visitor(browser, url, stock)
            measure_a_class(browser, url, server)
        finally:
            server.terminate()
