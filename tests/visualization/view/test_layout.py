"""Where the parts of the page are, and whether they can be read and reached, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.visualization.view.browsing import (
    IN_A_BROWSER,
    box,
    button,
    is_in_sight,
    press,
    shows,
    type_in,
)

pytestmark = IN_A_BROWSER


@pytest.mark.parametrize("width", [1366, 390])
def test_the_announcement_neither_covers_nor_moves_the_board(width, visit):
    page = visit("network=karate&r=0&delta=5&seed=1", width)
    before = page.locator(".pgg-square").bounding_box()
    press(page, "Play")
    shows(page, "announcement", "Fixation")
    is_in_sight(page, ".pgg-announcement")
    line = page.locator(".pgg-announcement").bounding_box()
    assert page.locator(".pgg-square").bounding_box() == before
    assert line["y"] + line["height"] <= before["y"]


@pytest.mark.parametrize("width", [640, 760, 879, 880, 959])
def test_the_buttons_the_lattice_and_the_chart_are_in_sight_together(width, visit):
    page = visit(width=width, height=700)
    press(page, "One update")
    shows(page, "story", "It was drawn")
    for part in (".pgg-transport", ".pgg-square", ".pgg-series"):
        is_in_sight(page, part)
    assert page.locator(".pgg-square").bounding_box()["width"] > 240
    assert page.evaluate("document.body.scrollWidth") <= width


def test_play_is_the_first_stop_of_the_tab_key_after_the_tabs(visit):
    page = visit()
    for _ in range(5):
        page.keyboard.press("Tab")
    expect(button(page, "Play")).to_be_focused()


@pytest.mark.parametrize("width", [1366, 1024, 390])
def test_no_list_is_narrower_than_its_text(width, visit):
    page = visit("rule=fermi", width)
    clipped = page.locator(".pgg select").evaluate_all(
        """all => all.filter(list => {
            const shown = list.offsetWidth;
            list.style.cssText = 'position: fixed; max-width: none';
            return shown < list.offsetWidth;
        }).map(list => list.ariaLabel)"""
    )
    assert not clipped


def test_the_weights_have_subscripts_on_axes_and_in_the_announcement(visit):
    page = visit("w_r=1")
    expect(page.locator(".pgg-announcement sub")).to_have_text("R")
    press(page, "Theory")
    expect(page.locator(".pgg-plane tspan").first).to_have_text("R")
    expect(page.locator(".pgg-theory")).not_to_contain_text("w_")


@pytest.mark.parametrize(("name", "value"), [("delta", "0"), ("w_r", "1")])
def test_without_selection_no_gauge_puts_r_on_one_side(name, value, visit):
    page = visit()
    expect(page.locator(".pgg-gauge")).to_be_visible()
    type_in(page, name, value)
    shows(page, "threshold", "favours neither side, whatever r is")
    expect(page.locator(".pgg-gauge")).to_have_count(0)


def test_reloading_after_a_network_was_uploaded_keeps_the_settings(visit):
    def upload():
        with page.expect_file_chooser() as chooser:
            press(page, "Upload network")
        chooser.value.set_files({"name": "n.csv", "mimeType": "text/csv", "buffer": b"a,b\nb,c\n"})
        page.wait_for_url("**/*given=*")

    page = visit("r=7&delta=0.3&w_r=0.25&seed=5")
    upload()
    link = page.url
    page.reload()
    shows(page, "note", "upload it here again")
    for name, value in {"r": "7", "delta": "0.3", "w_r": "0.25", "seed": "5"}.items():
        expect(box(page, name)).to_have_value(value)
    page.wait_for_url("**/*size=*")
    upload()
    assert page.url == link
