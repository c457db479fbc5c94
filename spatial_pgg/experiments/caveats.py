"""Find and describe the reasons why a measured crossing may differ from the theory's r*.

The *crossing* is the r at which ρ equals its value without selection. It matches r* only if
selection is weak and the runs finish. *Hubs* are the nodes of a network with the most neighbours.
Below, `thresholds` pairs each point (a set of parameter values) with its r*.
"""

import math
from collections.abc import Iterable, Mapping

import pandas as pd

from ..parameters import Parameters
from ..population.selection_strength import WEAK, hub_advantage, strength_at

NOT_WEAK_OPENING = "δ is not weak for these payoffs"
NOT_WEAK = NOT_WEAK_OPENING + (
    "{cause}. r* assumes weak selection, so the simulated crossing may differ from it."
    " δ = {delta:g} would be weak."
)
# Hubs move a crossing by up to this fraction of r* for each unit of `hub_advantage`. The largest
# fraction that has been measured is 0.09.
SHIFT_BY_HUBS = 0.1
SLIGHT_SHIFT = (
    "An interval misses r*, but by less than {shift:.1%}. Even at this δ, hubs can move the"
    " crossing that far. A smaller δ reduces that shift."
)
RESTS_ON_UNFINISHED = (
    "A verdict rests on runs that reached max_steps without fixation, and each of them counts with"
    " its last share of cooperators. For the chance of fixation, raise max_steps; if the strategies"
    " coexist, use average_over to measure the long-run share."
)


def strong_points(thresholds: Iterable[tuple[Parameters, float]]) -> dict[Parameters, float]:
    """Return the points at which selection is not weak at r = r*, each with its strength."""
    strengths = {point: strength_at(point, r) for point, r in thresholds if math.isfinite(r)}
    return {point: strength for point, strength in strengths.items() if strength > WEAK + 1e-9}


def weak_delta(strong: Mapping[Parameters, float]) -> float:
    """Return a round δ that would make selection weak at every point from `strong_points`."""
    limit = min(point.delta * WEAK / strength for point, strength in strong.items())
    decade = 10.0 ** math.floor(math.log10(limit) + 1e-9)
    return float(f"{3 * decade if 3 * decade <= limit else decade:.1g}")


def shift_by_hubs(thresholds: Iterable[tuple[Parameters, float]]) -> float:
    """Return the largest fraction of r* by which hubs may move a crossing under weak selection."""
    advantages = (hub_advantage(point, r) for point, r in thresholds if math.isfinite(r))
    return SHIFT_BY_HUBS * max((each for each in advantages if each <= WEAK), default=0)


def note_on_hidden_strength(strong: Mapping[Parameters, float]) -> str:
    """Return a note if δ is small but selection is still not weak, and otherwise "".

    A large δ gets no note, because the user has plainly asked for strong selection.
    """
    modest = [point for point in strong if point.delta * point.cost <= WEAK]
    if not modest:
        return ""
    has_hubs = any(point.network and not point.network.is_regular for point in modest)
    cause = ", which are large at hubs" if has_hubs else ", which are summed"
    return NOT_WEAK.format(cause=cause, delta=weak_delta(strong))


def rests_on_unfinished_runs(table: pd.DataFrame) -> bool:
    """Return whether a row's verdict could change if its unfinished runs went on to fixation."""
    decided = table[table.verdict.isin(["favored", "disfavored"]) & (table.unfinished > 0)]
    margin = (decided.rho - decided.rho_neutral).abs()
    return bool((decided.unfinished / decided.runs >= margin).any())
