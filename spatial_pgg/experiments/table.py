"""The table of results: a row a point."""

import math
import warnings
from fractions import Fraction
from typing import Any

import pandas as pd

from ..parameters import Parameters
from ..population import site_count
from ..population.starts import (
    initial_share,
    is_neutral,
    neutral_share,
    shifts_without_selection,
    total_influence,
)
from ..theory.weak_selection import has_theory, predicted_rho, r_star_at
from ..values.limits import MAX_NODES_OF_THEORY
from .plan import Plan
from .runner import Ledger
from .statistics import estimates
from .statistics.estimates import Estimate
from .statistics.tally import Tally

OFF_CENTER = (
    "The luck of these runs is not centred on zero, so rho is their plain average, which is right"
    " but less precise."
)
SHIFTING = (
    "On an irregular network, the neutral value of a given start holds only for runs that finish."
    " Points with unfinished runs get no verdict; compare them with delta 0, or raise max_steps."
)
NO_THEORY = f"The theory takes networks of up to {MAX_NODES_OF_THEORY:,} nodes, so r_star is empty."
FIRST_FORMAT = (
    "An earlier release stored these runs of a custom model. If it overrode can_change or"
    " neutral_chance, or set its own start, rely on rho_plain alone; repeating the sweep into this"
    " folder settles it."
)


def make_table(plan: Plan, ledger: Ledger) -> pd.DataFrame:
    tallies = {point: ledger[point].tally if point in ledger else Tally() for point in plan.points}
    notes = sorted({doubt for tally in tallies.values() for doubt in tally.doubts})
    # What biases one point is likely to bias all, if too little to be seen in each.
    is_off_center = plan.custom is not None and any(
        estimates.luck_is_off_center(tally, site_count(point), initial_share(point), len(tallies))
        for point, tally in tallies.items()
    )
    if is_off_center:
        notes.append(OFF_CENTER)
    elif plan.custom and plan.custom.parts is None:
        notes.append(FIRST_FORMAT)
    if any(_is_shifting(plan, point, tallies[point]) for point in tallies):
        notes.append(SHIFTING)
    if plan.custom is None and not all(map(has_theory, tallies)):
        notes.append(NO_THEORY)
    rows = pd.DataFrame(_row(plan, point, tallies[point], is_off_center) for point in plan.points)
    table = pd.concat([plan.frame(plan.points), rows], axis=1)
    table.attrs.update(seed=plan.seed, max_steps=plan.max_steps, notes=notes)
    if plan.custom:
        table.attrs["model"] = plan.custom.name
    return table


def prepare_theory(plan: Plan) -> None:
    """A network's takes a while, which an interrupted sweep does not have to write its table."""
    for point in {point.network: point for point in plan.points}.values():
        if plan.custom is None:
            r_star_at(point)


def warn_of_notes(table: pd.DataFrame) -> pd.DataFrame:
    """For Python's front doors; the commands print the notes."""
    for note in table.attrs["notes"]:
        warnings.warn(note, stacklevel=3)
    return table


def _estimate(plan: Plan, point: Parameters, tally: Tally, is_off_center: bool) -> Estimate:
    drawn_share, sites = initial_share(point), site_count(point)
    if tally.runs == 0:
        return Estimate(math.nan, math.nan, math.nan, math.nan)
    if not plan.engine.samples:
        return estimates.certain(float(Fraction(drawn_share) + tally.drift))
    if is_neutral(point) and plan.custom is None and not _is_shifting(plan, point, tally):
        return estimates.certain(neutral_share(point))
    if is_off_center:
        return estimates.plain_estimate(tally, sites)
    return estimates.best_estimate(tally, sites, drawn_share)


def _row(plan: Plan, point: Parameters, tally: Tally, is_off_center: bool) -> dict[str, Any]:
    rho, sites = _estimate(plan, point, tally, is_off_center), site_count(point)
    neutral = estimates.mean_start(tally, total_influence(point), neutral_share(point))
    runs = tally.runs if plan.engine.samples else 0
    plain, plain_se = estimates.plain_average(tally, sites) if runs else (math.nan, math.nan)
    theory_applies = plan.custom is None
    return {
        "engine": plan.engine.name,
        "runs": runs,
        "rho": rho.value,
        "rho_se": rho.se,
        "rho_low": rho.low,
        "rho_high": rho.high,
        "rho_plain": plain,
        "rho_plain_se": plain_se,
        "rho_neutral": neutral,
        "rho_theory": predicted_rho(point) if theory_applies else math.nan,
        "r_star": r_star_at(point) if theory_applies else math.nan,
        "fixed_c": tally.fixed_c,
        "fixed_d": tally.fixed_d,
        "unfinished": _unfinished(plan, tally),
        "mean_steps": tally.steps / runs if runs else math.nan,
        "verdict": "undecided" if _is_shifting(plan, point, tally) else _verdict(rho, neutral),
    }


def _unfinished(plan: Plan, tally: Tally) -> int:
    return tally.runs - tally.fixed_c - tally.fixed_d if plan.engine.samples else 0


def _is_shifting(plan: Plan, point: Parameters, tally: Tally) -> bool:
    """Runs of a start with uneven influence, cut short, have no known neutral value."""
    is_own_start = bool(tally.moved) and point.network and not point.network.is_regular
    return bool(is_own_start or shifts_without_selection(point)) and _unfinished(plan, tally) > 0


def _verdict(rho: Estimate, neutral: float) -> str:
    if rho.low > neutral:
        return "favored"
    return "disfavored" if rho.high < neutral else "undecided"
