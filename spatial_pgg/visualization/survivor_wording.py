"""Say what the columns `survivors` and `agreement` mean in a game's table.

The phase diagram and the printed summary use the same words. The meaning depends on the engine and
on mutation; see experiments/statistics/survivors.py.
"""

from typing import Any

import pandas as pd

from ..engines import is_simulated
from ..experiments.statistics.survivors import TIE, survival_share
from ..values.kinds import Kinds

CLEAR_AGREEMENT = 0.9  # Below this `agreement`, an outcome is marked as uncertain.


def meaning_of_survivors(table: pd.DataFrame, kinds: Kinds) -> str:
    """Return a phrase that says which kinds count as survivors."""
    if table.survivors.isna().all():
        return "no results yet"
    rates = table.mutation if "mutation" in table else pd.Series(0.0, table.index)
    plain, mutating = table[rates == 0], rates[rates > 0]
    steps, window = table.attrs["max_steps"], table.attrs.get("average_over")
    if is_simulated(table).any():
        when = f"in the last {window:,} of {steps:,} steps" if window else f"after {steps:,} steps"
        without_mutation = f"the kinds left after up to {steps:,} steps"
        fewest, most = table.runs[table.runs > 0].min(), table.runs.max()
        if most > 1:
            count = f"{fewest:,} to {most:,}" if fewest < most else f"{most:,}"
            method = f"the commonest outcome of {count} runs"
            if table.survivors.str.contains(TIE).any():
                method += f"; {TIE} marks a tie"
        else:
            method = "one run at each point"
    else:
        when = "in the long run"
        without_mutation = "the kind likeliest to take over"
        if table.survivors.str.contains(TIE).any():
            without_mutation += f", with {TIE} between tied kinds"
        if (plain.w_r == 1).any():
            without_mutation += ", or at w_R = 1 the kinds at the start"
        method = "exact chain"
    phrases = [without_mutation] if len(plain) else []
    if len(mutating):
        ends = (survival_share(rate, len(kinds)) for rate in (mutating.min(), mutating.max()))
        shares = list(dict.fromkeys(f"{100 * share:.3g}%" for share in ends))
        least = shares[0] if len(shares) == 1 else f"{shares[0]} to {shares[1]}, rising with μ,"
        phrases.append(f"under mutation, the kinds with a share above {least} {when}")
    return f"{'; '.join(phrases)} ({method})"


def agreeing_runs(row: Any) -> int:
    """Return how many of a row's runs had its commonest outcome."""
    return round(row.agreement * row.runs)


def meaning_of_doubt(table: pd.DataFrame, amount: str) -> str:
    """Return a phrase for points whose `agreement` is `amount`, such as "under 90%"."""
    if is_simulated(table).any():
        return f"{amount} of the runs agree"
    return f"the likeliest kind has a chance of {amount}"
