"""Why a measured result may differ from r*: selection that is not weak, or runs that were cut."""

import math
from collections.abc import Iterable

import pandas as pd

from ..parameters import Parameters
from ..population.goods import WEAK, strength_at

NOT_WEAK_OPENING = "δ is not weak for these payoffs"
NOT_WEAK = NOT_WEAK_OPENING + (
    "{cause}, so simulation need not cross at r*, which holds for weak selection. δ = {delta:g}"
    " would be weak."
)
RESTS_ON_UNFINISHED = (
    "A verdict rests on runs that reached max_steps without fixation, and counts each with its last"
    " share of cooperators. For the chance of fixation, raise max_steps."
)


def weak_delta(thresholds: Iterable[tuple[Parameters, float]]) -> float | None:
    """Return a round δ that is weak for each point at its r*, or None if each δ already is."""
    limits = [
        point.delta * WEAK / strength
        for point, r_star in thresholds
        if math.isfinite(r_star) and (strength := strength_at(point, r_star)) > WEAK * (1 + 1e-9)
    ]
    if not limits:
        return None
    decade = 10.0 ** math.floor(math.log10(min(limits)) + 1e-9)
    return float(f"{3 * decade if 3 * decade <= min(limits) else decade:.1g}")


def note_on_hidden_strength(thresholds: list[tuple[Parameters, float]]) -> str:
    """Return a note if a δ that looks weak is not. Whoever asks for a large δ needs none."""
    modest = [(point, r) for point, r in thresholds if point.delta * point.cost <= WEAK]
    if weak_delta(modest) is None:
        return ""
    has_hubs = any(point.network and not point.network.is_regular for point, _ in modest)
    cause = ", which are large at hubs" if has_hubs else ", which are summed"
    return NOT_WEAK.format(cause=cause, delta=weak_delta(thresholds))


def rests_on_unfinished_runs(table: pd.DataFrame) -> bool:
    """Return whether finishing the unfinished runs could overturn a verdict."""
    decided = table[table.verdict.isin(["favored", "disfavored"]) & (table.unfinished > 0)]
    margin = (decided.rho - decided.rho_neutral).abs()
    return bool((decided.unfinished / decided.runs >= margin).any())
