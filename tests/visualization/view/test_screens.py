"""Every tab fits screens from a phone to a laptop, and passes accessibility checks."""

import pytest
from playwright.sync_api import expect

from spatial_pgg.visualization.view.state.choices import TABS
from tests.visualization.view.browsing import IN_A_BROWSER, box, is_in_sight, press, shows

pytestmark = IN_A_BROWSER


def through_the_tabs(page):
    for tab in TABS:
        press(page, tab)
        expect(page.locator(f".pgg-{tab.lower()}.pgg-main")).to_be_attached()
        if tab == "Experiment":
            press(page, "Run")
            shows(page, "crossing", "r*")
        yield tab


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (1024, 768), (820, 1180), (390, 844)])
def test_every_tab_fits_and_its_charts_can_be_read(visit, width, height):
    page = visit("neighborhood=moore&seed=1", width, height)
    press(page, "One update")
    shows(page, "story", "It was drawn")
    if width > 400:
        is_in_sight(page, ".pgg-inspector")
    for _ in through_the_tabs(page):
        needed = page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
        assert needed[0] <= width
        assert needed[1] <= height or width < height
        cut_or_small = page.locator(".pgg-chart text").evaluate_all(
            """all => all.filter(label => {
                const [own, card] = [label, label.closest('.pgg-card')].map(
                    each => each.getBoundingClientRect());
                return own.height < 12 || own.left < card.left || own.right > card.right;
            }).map(label => label.textContent)"""
        )
        assert not cut_or_small


def test_a_phone_shows_a_lessons_scene_and_r_with_the_lattice(visit):
    page = visit("", 390, 844, has_touch=True)
    for part in (".pgg-square", "[aria-label='r slider']"):
        is_in_sight(page, part)
    press(page, "Lessons", "Open lesson 6")
    is_in_sight(page, ".pgg-square")
    press(page, "Always", "r = 3")
    expect(box(page, "r")).to_have_value("3")
    for part in (".pgg-square", "[aria-label='r slider']"):
        is_in_sight(page, part)


@pytest.mark.parametrize("width", [1366, 390])
def test_axe_finds_nothing_serious(width, visit, axe):
    def serious():
        found = page.evaluate("axe.run()")["violations"]
        return [each for each in found if each["impact"] in ("serious", "critical")]

    page = visit("lesson=greed", width)
    page.evaluate(axe)
    expect(page.locator("#loader-container")).to_have_count(0)
    # Solara's bar shows only while the server is slow, so axe would find it only now and then.
    expect(page.locator(".v-progress-linear")).to_have_attribute("aria-label", "The server is busy")
    assert not serious()
    press(page, "It helps it", "One update", "Tally 100 runs of each", "3. Reveal")
    shows(page, "bars", "of 100")
    shows(page, "answer", "You were right")
    for _ in through_the_tabs(page):
        assert not serious()
    press(page, "Lattice", "Show the code")
    shows(page, "code", "def update")
    assert not serious()
