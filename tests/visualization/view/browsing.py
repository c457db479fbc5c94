"""Playwright helpers that use the page as a visitor does."""

import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

IN_A_BROWSER = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def press(page, *names):
    for name in names:
        button(page, name).click()


def shows(page, part, text):
    """Assert that the element with the class pgg-<part> comes to contain the text."""
    expect(page.locator(f".pgg-{part}")).to_contain_text(text)


def box(page, name):
    """Return the input or list that has this label."""
    return page.get_by_label(name, exact=True)


def type_in(page, name, text):
    box(page, name).fill(text)
    box(page, name).press("Enter")


def lattice(page):
    """Return the strategies, read from the canvas's pixels. Cooperators are blue."""
    blue = page.locator(".pgg-cells").evaluate(
        "c => [...c.getContext('2d').getImageData(0, 0, c.width, c.height).data]"
    )[2::4]
    return (np.reshape(blue, (round(len(blue) ** 0.5), -1)) > 100).astype(int)


def at(page, site, size):
    """Return the screen coordinates of the middle of a site."""
    square = page.locator(".pgg-square").bounding_box()
    cell = square["width"] / size
    return square["x"] + (site[1] + 0.5) * cell, square["y"] + (site[0] + 0.5) * cell


def steps(page):
    return int(re.search(r"step (\d+)", page.locator(".pgg-status").inner_text())[1])


def downloaded(page, name):
    """Press a button, and return the path of the file that it downloads."""
    with page.expect_download() as download:
        press(page, name)
    return download.value.path()


def is_in_sight(page, selector):
    expect(page.locator(selector).first).to_be_in_viewport(ratio=0.99)


def manual_block(words):
    """Return the block of Python in docs/change-a-rule.md that contains these words."""
    manual = (Path(__file__).parents[3] / "docs/change-a-rule.md").read_text(encoding="utf-8")
    (block,) = (x for x in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if words in x)
    return block
