"""Draw small charts as SVG.

Matplotlib is too slow to redraw as a slider moves, and is not thread-safe. Positions are written as
percentages while text has a fixed size, so a chart is readable at any width.
"""

import re
from collections.abc import Iterable

from markupsafe import Markup, escape
from matplotlib.ticker import MaxNLocator

Limits = tuple[float, float]
INK, FAINT, BLUE, RED = "currentColor", "#888", "var(--pgg-accent)", "#D55E00"


def padded_limits(values: Iterable[float], margin: float = 0.06) -> Limits:
    """Return axis limits that contain the values, with a margin on both sides."""
    values = list(values) or [0]
    low, high = min(values), max(values)
    scale = max(abs(high), 1)
    has_spread = high - low > 1e-9 * scale
    padding = (high - low) * margin if has_spread else scale / 2
    return low - padding, high + padding


class Chart:
    """A chart with fixed axis limits. Its methods take positions in the units of the data."""

    def __init__(self, x: Limits, y: Limits) -> None:
        self._x, self._y = x, y
        self._lines: list[Markup] = []
        self._marks: list[Markup] = []

    def _to_percent(self, x: float, y: float) -> tuple[float, float]:
        (left, right), (bottom, top) = self._x, self._y
        from_left = 100 * (x - left) / (right - left)
        from_top = 100 * (top - y) / (top - bottom)
        return round(from_left, 2), round(from_top, 2)

    def image(self, png: str) -> None:
        """Fill the plotting area with a Base64-encoded PNG."""
        self._lines.append(
            Markup(
                '<image width="100" height="100" preserveAspectRatio="none"'
                ' href="data:image/png;base64,{}"/>'
            ).format(png)
        )

    def line(
        self, points: Iterable[tuple[float, float]], color: str, width: float = 1.5, dash: str = ""
    ) -> None:
        path = " ".join("{},{}".format(*self._to_percent(x, y)) for x, y in points)
        shape = Markup(
            '<polyline points="{}" style="stroke:{}" stroke-width="{}" stroke-dasharray="{}"/>'
        )
        self._lines.append(shape.format(path, color, width, dash))

    def horizontal_line(self, y: float) -> None:
        self.line([(x, y) for x in self._x], FAINT, 1, "2 3")

    def vertical_line(self, x: float, label: str) -> None:
        """Draw a dashed, labelled line at `x`, if that is within the limits."""
        if self._x[0] <= x <= self._x[1]:
            self.line([(x, y) for y in self._y], INK, 1, "5 3")
            is_left = x < self._x[0] + (self._x[1] - self._x[0]) / 3
            anchor, shift = ("start", 5) if is_left else ("end", -5)
            self.text(x, self._y[1], label, anchor, shift, 14)

    def dot(self, x: float, y: float, color: str, radius: float = 4) -> None:
        shape = Markup('<circle cx="{}%" cy="{}%" r="{}" style="fill:{}"/>')
        self._marks.append(shape.format(*self._to_percent(x, y), radius, color))

    def text(self, x: float, y: float, text: str, anchor: str, right: int, down: int) -> None:
        """Write text at a position, shifted by `right` and `down` pixels."""
        label = _with_subscripts(text)
        shape = Markup('<text x="{}%" y="{}%" dx="{}" dy="{}" text-anchor="{}">{}</text>')
        self._marks.append(shape.format(*self._to_percent(x, y), right, down, anchor, label))

    def svg(self, x_title: str, y_title: str, y_ticks: int = 5) -> Markup:
        """Add the axes and return the chart's HTML. The style sheet sets its height and margins."""
        (x0, x1), (y0, y1) = self._x, self._y
        self.line([(x0, y1), (x0, y0), (x1, y0)], FAINT, 1)
        for tick in _ticks(self._x, 5):
            self.text(tick, y0, f"{tick:,g}", "middle", 0, 15)
        for tick in _ticks(self._y, y_ticks):
            self.text(x0, tick, f"{tick:.4g}" if abs(tick) >= 1e4 else f"{tick:g}", "end", -5, 4)
        self.text((x0 + x1) / 2, y0, x_title, "middle", 0, 30)
        return Markup(
            '<div class="pgg-chart"><svg role="img" aria-label="{} against {}">'
            '<svg viewBox="0 0 100 100" preserveAspectRatio="none">{}</svg>{}</svg></div>'
        ).format(y_title, x_title, Markup().join(self._lines), Markup().join(self._marks))


def _with_subscripts(text: str) -> Markup:
    """Escape the text, and write w_L and w_R with subscripts. SVG has no <sub> element."""
    lowered = r'w<tspan dy="3" font-size="10">\1</tspan><tspan dy="-3">\2</tspan>'
    return Markup(re.sub(r"\bw_([LR])\b(.?)", lowered, str(escape(text))))


def _ticks(limits: Limits, most: int) -> list[float]:
    """Return round tick values within the limits, with at most `most` intervals between them."""
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(*limits)
    # Adding 0.0 turns -0.0 into 0.0.
    return [round(tick, 12) + 0.0 for tick in ticks if limits[0] <= round(tick, 12) <= limits[1]]
