"""Summarise a sweep's table as the text that `pgg sweep` prints.

A *curve* is a set of rows that differ only in r. Its *crossing* is the r at which ρ equals the
value that it has without selection. A curve is a *miss* if the 95% interval of its crossing does
not contain the theory's r*. A *level* is a long-run share of cooperators.
"""

import itertools
import math

import pandas as pd

from ..engines import is_simulated
from ..experiments.caveats import (
    NOT_WEAK,
    NOT_WEAK_OPENING,
    RESTS_ON_UNFINISHED,
    SLIGHT_SHIFT,
    rests_on_unfinished_runs,
)
from ..experiments.columns import COLUMNS, Contents
from ..experiments.statistics.crossing import Crossing, curves, find_crossing
from ..experiments.statistics.levels import transitions
from ..experiments.table import is_level
from .game_summary import describe_survivors, notes_on_shares, printed_for_game
from .labels import describe, fixed_columns, kinds_of, unread_settings, varying_columns

MAX_ROWS = 40
MAX_CURVES = 24


def summarize(table: pd.DataFrame) -> str:
    """Return the whole summary: a heading, the first rows, each curve's crossing, and notes."""
    varied = varying_columns(table)
    curve_lines, misses = _describe_curves(table, varied)
    strength_note, miss_note = _explain_misses(table, misses)
    other_notes = []
    for note in table.attrs["notes"]:
        if note.startswith(NOT_WEAK_OPENING):
            # Unlike the note from `_explain_misses`, this one says why selection is strong.
            strength_note = note
        elif note != RESTS_ON_UNFINISHED:  # `_describe_unfinished` says more than this note.
            other_notes.append(note)
    conclusion = "\n".join(filter(None, [strength_note, curve_lines, miss_note]))
    paragraphs = [
        _heading(table),
        _format_rows(table, varied),
        describe_survivors(table),
        conclusion,
        _describe_unfinished(table),
        *notes_on_shares(table),
        *other_notes,
    ]
    return "\n\n".join(filter(None, paragraphs))


def _heading(table: pd.DataFrame) -> str:
    """Return the parameters that all rows share, and how the results were computed."""
    first = table.iloc[0]
    heading = describe(first, fixed_columns(table))
    if "model" in table.attrs:
        heading = f"{table.attrs['model']}: {heading}"
    if not is_simulated(table).any():
        method = "the exact chain"
    else:
        method = (
            f"{first.runs:,} runs per point on the {first.engine} engine,"
            f" seed {table.attrs['seed']}"
        )
    if window := table.attrs.get("average_over"):
        steps = f"{window:,} of {table.attrs['max_steps']:,} steps"
        method += f"\nA run's level is its mean share over the last {steps}."
    return f"{heading}\n{method}".strip()


def _describe_unfinished(table: pd.DataFrame) -> str:
    """Return a paragraph about the runs in which neither strategy took over, or "" if none."""
    unfinished = table.unfinished.sum()
    if not unfinished:
        return ""
    text = (
        f"{unfinished:,} of {table.runs.sum():,} runs did not reach fixation; each counts with"
        " its last share of cooperators."
    )
    if table.r_star.notna().any():
        text += " The theory assumes that every run reaches fixation."
    if kinds_of(table):
        text += " If the kinds coexist, --average-over measures their long-run shares."
    elif "rule" in table or "income" in table:
        text += " If the strategies coexist, --average-over measures the long-run level."
    return text


def _format_rows(table: pd.DataFrame, varied: list[str]) -> str:
    """Return the first `MAX_ROWS` rows as aligned text, with only the columns that apply."""
    rows = table.head(MAX_ROWS)
    names = [name for name in varied if name != "r"]
    if "r" in varied or "r" not in unread_settings(table):
        names.append("r")
    text = rows[names].map(lambda value: f"{value:g}" if isinstance(value, float) else str(value))
    text = text.mask(rows[names].isna(), "")
    if "w_l" in names and table.w_l.equals(table.w_r):
        text = text.drop(columns="w_r").rename(columns={"w_l": "w"})
    contents = Contents(
        has_runs=is_simulated(table).any(),
        has_levels=is_level(table).any(),
        has_fixation=not is_level(table).all(),
        has_theory=rows.rho_theory.notna().any(),
        has_custom_model="model" in table.attrs,
    )
    forms = [form for column in COLUMNS for form in column.printed if form.when(contents)]
    if kinds := kinds_of(table):
        forms = printed_for_game(forms, kinds, contents)
    # A user's parameter may have the name of a result's heading, such as "level".
    text = text.rename(columns={form.heading: f"parameter {form.heading}" for form in forms})
    for form in sorted(forms, key=lambda form: form.place):
        text[form.heading] = [form.text(row) for _, row in rows.iterrows()]
    widths = {name: len(name) + 2 for name in text}
    formatted = text.to_string(index=False, col_space=widths)
    if len(table) > len(rows):
        formatted += f"\n… and {len(table) - len(rows):,} more rows"
    return formatted


def _describe_curves(table: pd.DataFrame, varied: list[str]) -> tuple[str, list[pd.DataFrame]]:
    """Return the text with a line for each curve, and the curves whose interval misses r*."""
    if "r" in unread_settings(table) or (kinds_of(table) and is_level(table).all()):
        return "", []
    listed = list(itertools.islice(curves(table), MAX_CURVES + 1))
    if len(listed) > 1 and all(curve.r.nunique() == 1 for curve in listed):
        return "", []
    lines, misses = [], []
    for curve in listed[:MAX_CURVES]:
        name = describe(curve.iloc[0], (n for n in varied if n != "r"))
        line, is_missed = _describe_curve(curve)
        if line:
            lines.append(f"{name}: {line}" if name else line)
        if is_missed:
            misses.append(curve)
    if len(listed) > MAX_CURVES:
        lines.append("… and more curves")
    return "\n".join(lines), misses


def _explain_misses(table: pd.DataFrame, misses: list[pd.DataFrame]) -> tuple[str, str]:
    """Return two notes on why intervals miss r*. Either may be empty.

    The first says that selection is too strong for r* to hold, and is printed before the crossings.
    The second, printed after them, attributes the other misses to chance or to a network's hubs
    (nodes with many neighbours).
    """
    strong_deltas = table.attrs.get("strong_deltas", ())
    weak = [curve for curve in misses if curve.delta.iloc[0] not in strong_deltas]
    strength_note = ""
    if len(weak) < len(misses):
        strength_note = NOT_WEAK.format(cause="", delta=table.attrs.get("weak_delta"))
    # Unfinished runs move a crossing too, and have a paragraph of their own.
    finished = [curve for curve in weak if not rests_on_unfinished_runs(curve)]
    shift = table.attrs.get("shift_by_hubs", 0)
    unexplained = [curve for curve in finished if _relative_miss(curve) > shift]
    sentences = []
    if len(unexplained) < len(finished):
        sentences.append(SLIGHT_SHIFT.format(shift=max(shift, 0.001)))
    if unexplained:
        count = len(unexplained)
        opening = "An interval misses" if count == 1 else f"{count} intervals miss"
        sentences.append(f"{opening} r*. By chance alone, one in twenty intervals does.")
    return strength_note, " ".join(sentences)


def _relative_miss(curve: pd.DataFrame) -> float:
    """Return the distance from the crossing's interval to r*, as a fraction of r*."""
    crossing = find_crossing(curve)
    r_star = curve.r_star.iloc[0]
    return max(crossing.low - r_star, r_star - crossing.high) / r_star


def curve_conclusion(curve: pd.DataFrame) -> str:
    """Return one line that says what a curve against r shows."""
    return _describe_curve(curve)[0]


def _describe_curve(curve: pd.DataFrame) -> tuple[str, bool]:
    """Return one line about a curve against r, and whether its interval misses r*."""
    is_game = kinds_of(curve) is not None
    if is_game and is_level(curve).any():  # A game's survivors say which kinds appear and vanish.
        return "", False
    # The r at which a long-run level passes one half is not a threshold, so it is not reported.
    if is_level(curve).any():
        gaps = transitions(curve).items()
        parts = (f"{what} between r = {low:g} and {high:g}" for what, (low, high) in gaps)
        return "; ".join(parts), False
    crossing = find_crossing(curve)
    r_star = curve.r_star.iloc[0]
    is_missed = r_star < crossing.low or r_star > crossing.high
    line = _describe_crossing(crossing, r_star)
    if is_game and _crosses_again(curve):
        line += "; ρ crosses neutral more than once, so this is not a threshold"
    return line, is_missed


def _crosses_again(curve: pd.DataFrame) -> bool:
    """Return whether the verdict along a curve changes more than once, as it can in a game."""
    decided = curve.verdict[curve.verdict.isin(["favored", "disfavored"])]
    return len(list(itertools.groupby(decided))) > 2


def _describe_crossing(crossing: Crossing, r_star: float) -> str:
    if math.isnan(crossing.r):
        measured = crossing.note
    elif math.isnan(crossing.low):
        measured = f"the exact curve crosses at {crossing.r:.4f} ({crossing.note})"
    else:
        interval = f"95%: {crossing.low:.4f} to {crossing.high:.4f}"
        if crossing.note:
            interval += f"; {crossing.note}"
        measured = f"simulation crosses at {crossing.r:.4f} ({interval})"
    if math.isnan(r_star):
        return measured
    if math.isinf(r_star):
        return f"r* is infinite; {measured}"
    return f"r* = {r_star:.4f}; {measured}"
