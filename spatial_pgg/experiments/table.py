"""The table of results: a row a point."""

import math
from fractions import Fraction
from typing import Any

import pandas as pd

from ..parameters import Parameters
from ..population.lattice import site_count
from ..population.starts import initial_share, is_neutral
from ..theory.weak_selection import predicted_rho, r_star_at
from .plan import Plan
from .runner import Ledger
from .statistics.estimates import Estimate, best_estimate, certain, plain_average
from .statistics.tally import Tally


def make_table(plan: Plan, ledger: Ledger) -> pd.DataFrame:
    table = pd.DataFrame(
        _row(plan, point, ledger[point].tally if point in ledger else Tally())
        for point in plan.points
    )
    table.attrs.update(seed=plan.seed, max_steps=plan.max_steps)
    return table


def estimate_of(plan: Plan, point: Parameters, tally: Tally) -> Estimate:
    neutral = initial_share(point)
    if tally.runs == 0:
        return Estimate(math.nan, math.nan, math.nan, math.nan)
    if not plan.engine.samples:
        return certain(float(Fraction(neutral) + tally.drift))
    if is_neutral(point) and plan.model_name is None:
        return certain(neutral)
    return best_estimate(tally, site_count(point), neutral)


def _row(plan: Plan, point: Parameters, tally: Tally) -> dict[str, Any]:
    rho, neutral = estimate_of(plan, point, tally), initial_share(point)
    runs = tally.runs if plan.engine.samples else 0
    plain, plain_se = plain_average(tally, site_count(point)) if runs else (math.nan, math.nan)
    theory_applies = plan.model_name is None
    return {
        **point.plain(),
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
