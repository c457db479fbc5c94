"""Beside the lattice: cooperation over time, r against r*, and the inspector."""

import math
from collections.abc import Callable
from typing import Any

import solara

from ....parameters import Parameters
from ....population.starts import initial_share
from ....theory.weak_selection import predicted_rho, r_star_at
from ...labels import COOPERATOR, DEFECTOR
from ..state.lab import Lab
from ..state.run import Run
from ..widgets import Markup
from .hooks import use_signal
from .inspector import inspector_html
from .svg import INK, Chart, picture

WEAK = 0.1  # δ · cost up to which r* is a fair guide


def card(html: str, name: str) -> None:
    """For HTML of our own making: nothing that a visitor wrote may go in."""
    solara.HTML(unsafe_innerHTML=html, classes=["pgg-card", f"pgg-{name}"])


@solara.component
def Readouts(lab: Lab) -> None:
    use_signal(lab.changed)
    with solara.Div(classes=["pgg-readouts"]):
        LiveCard(lab, "series")
        card(threshold_html(lab.scene.point), "threshold")
        LiveCard(lab, "inspector")


@solara.component
def LiveCard(lab: Lab, name: str) -> None:
    """Follows play without a render of the page, which a class of visitors could not afford."""
    markup = Markup.element()

    def connect() -> Callable[[], None]:
        widget: Any = solara.get_widget(markup)

        def show() -> None:
            if name == "series":
                widget.html = series_svg(lab.run)
            else:
                widget.html = inspector_html(lab.inspection(), lab.scene.point)

        show()
        return lab.readout_due.connect(show)

    solara.use_effect(connect, [lab])
    solara.Div([markup], classes=["pgg-card", f"pgg-{name}"])


def series_svg(run: Run) -> str:
    chart = Chart(460, 120, (0, max(10, run.series[-1][0])), (0, 1), left=44, right=20)
    chart.level(0.5)
    chart.line(run.series, COOPERATOR, 2)
    chart.dot(run.frame.time, run.frame.cooperation, COOPERATOR)
    return chart.svg("step", "cooperation")


def threshold_html(point: Parameters) -> str:
    r_star, rho = r_star_at(point), predicted_rho(point)
    if math.isinf(r_star):
        return "<p><b>r* is infinite</b>: weak selection never favours cooperators here.</p>"
    side, favored = ("above", "cooperators") if point.r > r_star else ("below", "defectors")
    if point.delta == 0 or point.w_r == 1 or math.isclose(point.r, r_star):
        text = f"<b>r = {point.r:g}, r* = {r_star:.3f}</b>: selection favours neither side."
    else:
        text = f"<b>r = {point.r:g} is {side} r* = {r_star:.3f}</b>: theory favours {favored}."
    if point.delta * point.cost > WEAK:
        text += f" But r* is a weak-selection result; at δ = {point.delta:g} it is only a guide."
    elif not math.isnan(rho):
        text += (
            f" Cooperators should win {rho:.1%} of runs, against {initial_share(point):.1%} by"
            " chance (diffusion approximation)."
        )
    return f"{_gauge(point.r, r_star)}<p>{text}</p>"


def _gauge(r: float, r_star: float) -> str:
    end = max(2 * r_star, r)
    at_r, at_star = (10 + 440 * value / end for value in (r, r_star))
    parts = [
        f'<rect x="10" y="14" width="{at_star - 10}" height="8" fill="{DEFECTOR}"/>',
        f'<rect x="{at_star}" y="14" width="{450 - at_star}" height="8" fill="{COOPERATOR}"/>',
        f'<text x="{at_star}" y="34" text-anchor="middle">r*</text>',
        f'<circle cx="{at_r}" cy="18" r="6" fill="{INK}" stroke="#fff"/>',
        f'<text x="{at_r}" y="9" text-anchor="middle">r</text>',
    ]
    return picture(460, 36, "r against r*", parts)
