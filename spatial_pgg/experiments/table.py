"""The table of results: a row a point."""

import math
import warnings
from fractions import Fraction
from typing import Any

import pandas as pd

from ..parameters import Parameters
from ..population.lattice import site_count
from ..population.starts import initial_share, is_neutral
from ..theory.weak_selection import predicted_rho, r_star_at
from .plan import Plan
from .runner import Ledger
from .statistics import estimates
from .statistics.estimates import Estimate
from .statistics.tally import Tally

OFF_CENTER = (
    "The luck of these runs is not centred on zero, so rho is their plain average, which is right"
    " but less precise."
)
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
    table = pd.DataFrame(_row(plan, point, tallies[point], is_off_center) for point in plan.points)
    table.attrs.update(seed=plan.seed, max_steps=plan.max_steps, notes=notes)
    if plan.custom:
        table.attrs["model"] = plan.custom.name
    return table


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
    if is_neutral(point) and plan.custom is None:
        return estimates.certain(drawn_share)
    if is_off_center:
        return estimates.plain_estimate(tally, sites)
    return estimates.best_estimate(tally, sites, drawn_share)


def _row(plan: Plan, point: Parameters, tally: Tally, is_off_center: bool) -> dict[str, Any]:
    rho, sites = _estimate(plan, point, tally, is_off_center), site_count(point)
    neutral = estimates.mean_start(tally, sites, initial_share(point))
    runs = tally.runs if plan.engine.samples else 0
    plain, plain_se = estimates.plain_average(tally, sites) if runs else (math.nan, math.nan)
    theory_applies = plan.custom is None
    return {
        **plan.plain(point),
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
        "unfinished": runs - tally.fixed_c - tally.fixed_d,
        "mean_steps": tally.steps / runs if runs else math.nan,
        "verdict": _verdict(rho, neutral),
    }


def _verdict(rho: Estimate, neutral: float) -> str:
    if rho.low > neutral:
        return "favored"
    return "disfavored" if rho.high < neutral else "undecided"
