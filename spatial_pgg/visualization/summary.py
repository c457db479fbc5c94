"""A sweep's table as a few lines of text."""

import itertools
import math

import pandas as pd

from ..engines import sampled
from ..experiments.statistics.crossing import Crossing, curves, find_crossing
from ..parameters import parameter_names
from .labels import describe, varying

MOST_ROWS = 40
MOST_CURVES = 24


def summary(table: pd.DataFrame) -> str:
    varied, first = varying(table), table.iloc[0]
    heading = describe(first, (name for name in parameter_names(table) if name not in varied))
    if "model" in table.attrs:
        heading = f"{table.attrs['model']}: {heading}"
    if not sampled(table).any():
        method = "the exact chain"
    else:
        method = (
            f"{first.runs:,} runs a point on the {first.engine} engine, seed {table.attrs['seed']}"
        )
    parts = [f"{heading}\n{method}".strip(), _rows(table, varied), _crossings(table, varied)]
    if unfinished := table.unfinished.sum():
        theory = " The theory is for runs that finish." if table.r_star.notna().any() else ""
        parts.append(
            f"{unfinished:,} of {table.runs.sum():,} runs did not reach fixation; each counts with"
            f" its last share of cooperators.{theory}"
        )
    return "\n\n".join(filter(None, [*parts, *table.attrs["notes"]]))


def _rows(table: pd.DataFrame, varied: list[str]) -> str:
    rows = table.head(MOST_ROWS)
    names = [name for name in varied if name != "r"] + ["r"]
    text = rows[names].map(lambda value: f"{value:g}" if isinstance(value, float) else str(value))
    text = text.mask(rows[names].isna(), "")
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
    if "model" in table.attrs:  # it may have set its own start
        text["neutral"] = rows.rho_neutral.map("{:.5f}".format)
    if rows.rho_theory.notna().any():
        text["theory"] = rows.rho_theory.map("{:.5f}".format).replace("nan", "")
    text["verdict"] = rows.verdict
    more = len(table) - len(rows)
    widths = {name: len(name) + 2 for name in text}
    return text.to_string(index=False, col_space=widths) + (
        f"\n… and {more:,} more rows" if more else ""
    )


def _crossings(table: pd.DataFrame, varied: list[str]) -> str:
    listed = list(itertools.islice(curves(table), MOST_CURVES + 1))
    if len(listed) > 1 and all(curve.r.nunique() == 1 for curve in listed):
        return ""
    lines, misses = [], 0
    for curve in listed[:MOST_CURVES]:
        name, found = describe(curve.iloc[0], (n for n in varied if n != "r")), find_crossing(curve)
        r_star = curve.r_star.iloc[0]
        line = _described(found, r_star)
        lines.append(f"{name}: {line}" if name else line)
        misses += r_star < found.low or r_star > found.high
    if len(listed) > MOST_CURVES:
        lines.append("… and more curves")
    if misses:
        some = "An interval misses" if misses == 1 else f"{misses} intervals miss"
        lines.append(
            f"{some} r*. By chance alone one in twenty will; more may, where δ is too large for"
            " a theory of weak selection."
        )
    return "\n".join(lines)


def crossing_line(curve: pd.DataFrame) -> str:
    return _described(find_crossing(curve), curve.r_star.iloc[0])


def _described(found: Crossing, r_star: float) -> str:
    if math.isnan(found.r):
        measured = found.note
    elif math.isnan(found.low):
        measured = f"the exact curve crosses at {found.r:.4f} ({found.note})"
    else:
        interval = "; ".join(
            filter(None, [f"95%: {found.low:.4f} to {found.high:.4f}", found.note])
        )
        measured = f"simulation crosses at {found.r:.4f} ({interval})"
    if math.isnan(r_star):
        return measured
    return f"r* is infinite; {measured}" if math.isinf(r_star) else f"r* = {r_star:.4f}; {measured}"
