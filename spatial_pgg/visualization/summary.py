"""A sweep's table as a few lines of text."""

import itertools
import math

import pandas as pd

from ..engines import sampled
from ..experiments.statistics.crossing import curves, find_crossing
from ..parameters import DECLARED
from .labels import describe, varying

MOST_ROWS = 40
MOST_CURVES = 24


def summary(table: pd.DataFrame) -> str:
    varied, first = varying(table), table.iloc[0]
    heading = describe(first, (name for name in DECLARED if name not in varied))
    if not sampled(table).any():
        method = "the exact chain"
    else:
        method = (
            f"{first.runs:,} runs a point on the {first.engine} engine, seed {table.attrs['seed']}"
        )
    parts = [f"{heading}\n{method}".strip(), _rows(table, varied), _crossings(table, varied)]
    if unfinished := table.unfinished.sum():
        parts.append(
            f"{unfinished:,} of {table.runs.sum():,} runs did not reach fixation; each counts with"
            " its last share of cooperators. The theory is for runs that finish."
        )
    return "\n\n".join(filter(None, parts))


def _rows(table: pd.DataFrame, varied: list[str]) -> str:
    rows = table.head(MOST_ROWS)
    names = [name for name in varied if name != "r"] + ["r"]
    text = rows[names].map(lambda value: value if isinstance(value, str) else f"{value:g}")
    if "w_l" in names and table.w_l.equals(table.w_r):
        text = text.drop(columns="w_r").rename(columns={"w_l": "w"})
    if not sampled(rows).any():
        text["rho"] = rows.rho.map("{:.8f}".format)
    else:
        text["rho"] = rows.rho.map("{:.5f}".format)
        text["95% interval"] = rows.apply("{0.rho_low:.5f} to {0.rho_high:.5f}".format, axis=1)
        text["plain mean"] = rows.apply(
            "{0.rho_plain:.3f} ± {0.rho_plain_se:.3f}".format, axis=1
        ).str.removesuffix(" ± nan")
        text["unfinished"] = rows.unfinished
    if rows.rho_theory.notna().any():
        text["theory"] = rows.rho_theory.map("{:.5f}".format).replace("nan", "")
    text["verdict"] = rows.verdict
    more = len(table) - len(rows)
    widths = {name: len(name) + 2 for name in text}
    return text.to_string(index=False, col_space=widths) + (
        f"\n… and {more:,} more rows" if more else ""
    )


def _crossings(table: pd.DataFrame, varied: list[str]) -> str:
    lines = []
    for curve in itertools.islice(curves(table), MOST_CURVES + 1):
        name = describe(curve.iloc[0], (name for name in varied if name != "r"))
        lines.append(f"{name}: " * bool(name) + crossing_line(curve))
    if len(lines) > MOST_CURVES:
        lines[-1] = "… and more curves"
    return "\n".join(lines)


def crossing_line(curve: pd.DataFrame) -> str:
    found, r_star = find_crossing(curve), curve.r_star.iloc[0]
    theory = "r* is infinite" if math.isinf(r_star) else f"r* = {r_star:.4f}"
    if math.isnan(found.r):
        return f"{theory}; {found.note}"
    if math.isnan(found.low):
        return f"{theory}; the exact curve crosses at {found.r:.4f} ({found.note})"
    interval = f"95%: {found.low:.4f} to {found.high:.4f}" + f"; {found.note}" * bool(found.note)
    return f"{theory}; simulation crosses at {found.r:.4f} ({interval})"
