"""The parts of a sweep's printed summary that only a user's game has: shares and survivors."""

import math
from functools import partial
from typing import Any

import pandas as pd

from ..errors import count_with_noun
from ..experiments.columns import Contents, Printed
from ..values.kinds import Kinds
from .labels import kinds_of
from .survivor_wording import CLEAR_AGREEMENT, agreeing_runs, meaning_of_doubt, meaning_of_survivors

MAX_OUTCOMES = 8
_AFTER_INTERVAL = 2  # This sort key puts the kinds' columns after ρ's interval.
_REDUNDANT_HEADINGS = ("plain mean", "coexisting")
SHARES_ARE_PLAIN = (
    "The shares are plain averages of the runs. ρ is estimated with less noise, so it can differ"
    " from the sum of the cooperating kinds' shares."
)
ALL_OR_NOTHING = (
    "A share that was 0 in every run, or 1 in every run, still has a standard error, because a rare"
    " outcome may not have occurred in these runs."
)


def printed_for_game(forms: list[Printed], kinds: Kinds, contents: Contents) -> list[Printed]:
    """Return the columns to print for a game, given those for another model."""
    forms = [form for form in forms if form.heading not in _REDUNDANT_HEADINGS]
    for column in kinds.share_columns:
        heading = f"{column} ± se" if contents.has_runs else column
        forms.append(
            Printed(_AFTER_INTERVAL, heading, partial(_share_text, column, contents.has_runs))
        )
    forms.append(Printed(_AFTER_INTERVAL, "survivors", _survivors_text))
    if contents.has_runs:
        forms.append(Printed(_AFTER_INTERVAL, "agreement", _agreement_text))
    return forms


def _share_text(column: str, has_runs: bool, row: Any) -> str:
    share, se = getattr(row, column), getattr(row, f"{column}_se")
    if not has_runs:
        return f"{share:.8f}"
    return f"{share:.4f}" if math.isnan(se) else f"{share:.4f} ± {se:.4f}"


def _survivors_text(row: Any) -> str:
    return row.survivors if isinstance(row.survivors, str) else ""


def _agreement_text(row: Any) -> str:
    return f"{agreeing_runs(row)}/{row.runs}" if row.runs else ""


def describe_survivors(table: pd.DataFrame) -> str:
    """Return a paragraph on which kinds survive at how many points, or "" for another model."""
    kinds = kinds_of(table)
    if not kinds:
        return ""
    lines = [f"Survivors: {meaning_of_survivors(table, kinds)}."]
    counts = table.survivors.value_counts()
    if counts.sum() > 1:
        parts = [f"{name} at {count_with_noun(n, 'point')}" for name, n in counts.items()]
        if len(parts) > MAX_OUTCOMES:
            parts[MAX_OUTCOMES:] = [f"others at {counts.iloc[MAX_OUTCOMES:].sum():,}"]
        lines.append(f"{'; '.join(parts)}.")
        if unclear := (table.agreement < CLEAR_AGREEMENT).sum():
            doubt = meaning_of_doubt(table, f"under {CLEAR_AGREEMENT:.0%}")
            lines[-1] += f" At {count_with_noun(unclear, 'point')}, {doubt}."
    return "\n".join(lines)


def notes_on_shares(table: pd.DataFrame) -> list[str]:
    """Return notes on those of a game's printed numbers that could look like mistakes."""
    kinds = kinds_of(table)
    if not kinds:
        return []
    columns = kinds.share_columns
    has_error = table[[f"{column}_se" for column in columns]].to_numpy() > 0
    applies = {
        SHARES_ARE_PLAIN: (table.rho - table.rho_plain).abs().max() > 5e-5,
        ALL_OR_NOTHING: (table[columns].isin((0, 1)).to_numpy() & has_error).any(),
    }
    return [note for note in applies if applies[note]]
