"""A sweep's table as a few lines of text."""

import itertools
import math

import pandas as pd

from ..engines import sampled
from ..experiments.caveats import (
    NOT_WEAK,
    NOT_WEAK_OPENING,
    RESTS_ON_UNFINISHED,
    SLIGHT_SHIFT,
    rests_on_unfinished_runs,
)
from ..experiments.statistics.crossing import Crossing, curves, find_crossing
from ..experiments.statistics.levels import transitions
from ..experiments.table import is_level
from ..parameters import parameter_names
from .labels import describe, varying_columns

MAX_ROWS = 40
MAX_CURVES = 24


def summary(table: pd.DataFrame) -> str:
    varied, first = varying_columns(table), table.iloc[0]
    heading = describe(first, (name for name in parameter_names(table) if name not in varied))
    if "model" in table.attrs:
        heading = f"{table.attrs['model']}: {heading}"
    if not sampled(table).any():
        method = "the exact chain"
    else:
        method = (
            f"{first.runs:,} runs a point on the {first.engine} engine, seed {table.attrs['seed']}"
        )
    if window := table.attrs.get("average_over"):
        steps = f"{window:,} of {table.attrs['max_steps']:,} steps"
        method += f"\nA run's level is its mean share over the last {steps}."
    crossings, misses = _describe_curves(table, varied)
    # The paragraph on unfinished runs below says more than that note.
    notes = [note for note in table.attrs["notes"] if note != RESTS_ON_UNFINISHED]
    not_weak, chance = _explain_misses(table, misses)
    not_weak = next((note for note in notes if note.startswith(NOT_WEAK_OPENING)), not_weak)
    notes = [note for note in notes if note != not_weak]
    conclusion = "\n".join(filter(None, [not_weak, crossings, chance]))
    parts = [f"{heading}\n{method}".strip(), _format_rows(table, varied), conclusion]
    if unfinished := table.unfinished.sum():
        theory = " The theory is for runs that finish." if table.r_star.notna().any() else ""
        parts.append(
            f"{unfinished:,} of {table.runs.sum():,} runs did not reach fixation; each counts with"
            f" its last share of cooperators.{theory}"
        )
        if "rule" in table or "income" in table:
            parts[-1] += " If the strategies coexist, --average-over measures their level."
    return "\n\n".join(filter(None, [*parts, *notes]))


def _format_rows(table: pd.DataFrame, varied: list[str]) -> str:
    rows = table.head(MAX_ROWS)
    names = [name for name in varied if name != "r"] + ["r"]
    text = rows[names].map(lambda value: f"{value:g}" if isinstance(value, float) else str(value))
    text = text.mask(rows[names].isna(), "")
    if "w_l" in names and table.w_l.equals(table.w_r):
        text = text.drop(columns="w_r").rename(columns={"w_l": "w"})
    are_levels = is_level(table).all()
    digits = "{:.5f}" if sampled(rows).any() else "{:.8f}"
    text["level" if are_levels else "rho"] = rows.rho.map(digits.format)
    if sampled(rows).any():
        text["95% interval"] = rows.apply("{0.rho_low:.5f} to {0.rho_high:.5f}".format, axis=1)
    if sampled(rows).any() and is_level(table).any():
        text["coexisting"] = rows.coexisting.map("{:.0f}".format).replace("nan", "")
    if "settled" in rows:
        text["settled"] = rows.settled.map({True: "yes", False: "NO"}).fillna("")
    if sampled(rows).any() and not are_levels:
        text["plain mean"] = rows.apply(
            "{0.rho_plain:.3f} ± {0.rho_plain_se:.3f}".format, axis=1
        ).str.removesuffix(" ± nan")
        text["unfinished"] = rows.unfinished
    if "model" in table.attrs:  # it may have set its own start
        text["neutral"] = rows.rho_neutral.map("{:.5f}".format).replace("nan", "")
    if rows.rho_theory.notna().any() and not are_levels:
        text["theory"] = rows.rho_theory.map("{:.5f}".format).replace("nan", "")
    if not are_levels:
        text["verdict"] = rows.verdict.fillna("")
    more = len(table) - len(rows)
    widths = {name: len(name) + 2 for name in text}
    return text.to_string(index=False, col_space=widths) + (
        f"\n… and {more:,} more rows" if more else ""
    )


def _describe_curves(table: pd.DataFrame, varied: list[str]) -> tuple[str, list[pd.DataFrame]]:
    """Return a line for each curve, and the curves whose interval misses r*."""
    listed = list(itertools.islice(curves(table), MAX_CURVES + 1))
    if len(listed) > 1 and all(curve.r.nunique() == 1 for curve in listed):
        return "", []
    lines, misses = [], []
    for curve in listed[:MAX_CURVES]:
        name = describe(curve.iloc[0], (n for n in varied if n != "r"))
        line, is_missed = _describe_curve(curve)
        lines += [f"{name}: {line}" if name else line] if line else []
        misses += [curve] if is_missed else []
    if len(listed) > MAX_CURVES:
        lines.append("… and more curves")
    return "\n".join(lines), misses


def _explain_misses(table: pd.DataFrame, misses: list[pd.DataFrame]) -> tuple[str, str]:
    """Return what to say before and after the crossings, as far as it explains a miss."""
    weak_delta, strong = table.attrs.get("weak_delta"), table.attrs.get("strong_deltas", ())
    weak = [curve for curve in misses if curve.delta.iloc[0] not in strong]
    not_weak = NOT_WEAK.format(cause="", delta=weak_delta) if len(weak) < len(misses) else ""
    # Unfinished runs move a crossing too, and have a paragraph of their own.
    finished = [curve for curve in weak if not rests_on_unfinished_runs(curve)]
    shift = table.attrs.get("shift_by_hubs", 0)
    count = sum(_relative_miss(curve) > shift for curve in finished)
    some = "An interval misses" if count == 1 else f"{count} intervals miss"
    others = [SLIGHT_SHIFT.format(shift=max(shift, 0.001))] if count < len(finished) else []
    others += [f"{some} r*. By chance alone, one in twenty will."] if count else []
    return not_weak, " ".join(others)


def _relative_miss(curve: pd.DataFrame) -> float:
    found, r_star = find_crossing(curve), curve.r_star.iloc[0]
    return max(found.low - r_star, r_star - found.high) / r_star


def curve_line(curve: pd.DataFrame) -> str:
    return _describe_curve(curve)[0]


def _describe_curve(curve: pd.DataFrame) -> tuple[str, bool]:
    """What a curve against r shows, and whether its interval misses r*."""
    if is_level(curve).any():  # where a level passes one half is no threshold
        gaps = transitions(curve).items()
        parts = (f"{what} between r = {low:g} and {high:g}" for what, (low, high) in gaps)
        return "; ".join(parts), False
    found, r_star = find_crossing(curve), curve.r_star.iloc[0]
    return _describe_crossing(found, r_star), r_star < found.low or r_star > found.high


def _describe_crossing(found: Crossing, r_star: float) -> str:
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
