"""Estimate ρ and its 95% interval from a tally, the sums over one point's runs.

A run's *result* is its final share of cooperators. Its *drift estimate* is the expected starting
share plus the expected effect of selection on each update. Its *luck* is the result minus the drift
estimate, and has mean zero. Removing the part of the results that luck explains makes the estimate
far more precise under weak selection. docs/estimates.md gives the reasoning.

Below, `sites` is the number of players, and `drawn_share` is the expected share of cooperators in
the start as it is drawn, before a user's model can change it.

This module must use no formula for r* or ρ, so that simulation stays an independent test of them.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from scipy.special import ndtri, stdtrit

from .tally import Tally

Z = float(ndtri(0.975))  # 1.96, the half-width of a 95% interval in standard errors
# If the rarer strategy wins fewer runs than this, a sample is *lopsided* and its variance is
# unreliable. A run that ends with both strategies counts as a fraction of a win.
FEW_RUNS = 5
ROUNDING = 1e-13  # Intervals are widened by this, so that rounding cannot decide a verdict.
FALSE_ALARM = 1e-4  # the chance that `luck_is_off_center` wrongly flags a table
# `luck_is_off_center` adds this to its sum of squares, as if luck alone had decided four more runs.
ADDED_SQUARES = 4


class Estimate(NamedTuple):
    """A value with its standard error and 95% interval."""

    value: float
    se: float
    low: float
    high: float


def exact_estimate(value: float) -> Estimate:
    """Return the estimate of a value that is known exactly, whose interval has no width."""
    return Estimate(value, 0.0, value, value)


def plain_average(tally: Tally, sites: int) -> tuple[float, float]:
    """Return the mean of the runs' results, as the paper computes it, and its standard error."""
    runs = tally.runs
    squares = (tally.count_squared - Fraction(tally.count**2, runs)) / sites**2
    se = math.sqrt(max(float(squares), 0) / (runs - 1) / runs) if runs > 1 else math.nan
    return float(tally.count / sites / runs), se


def plain_estimate(tally: Tally, sites: int) -> Estimate:
    """Return the plain average with an interval, making no use of luck.

    The interval is Student's, or Wilson's if the results are all 0 or 1, lopsided, or all equal.
    """
    share, se = plain_average(tally, sites)
    all_fixed = tally.fixed_c + tally.fixed_d == tally.runs
    if all_fixed or tally.runs * min(share, 1 - share) < FEW_RUNS or se == 0:
        return _wilson_estimate(share, tally.runs)
    half_width = float(stdtrit(tally.runs - 1, 0.975)) * se
    return Estimate(share, se, max(0.0, share - half_width), min(1.0, share + half_width))


def luck_is_off_center(tally: Tally, sites: int, drawn_share: float, tests: int) -> bool:
    """Return whether the mean luck is too far from zero to be due to chance.

    `tests` is the number of points that are tested. `FALSE_ALARM` is divided among them.
    """
    if tally.runs < 2:
        return False
    # Each run adds its luck plus `drawn_share` to this total.
    total = Fraction(tally.count, sites) - tally.drift
    squares = tally.count_squared / sites**2 - 2 * tally.count_times_drift / sites
    squares += tally.drift_squared - total**2 / tally.runs
    # A sample may lack a rare outcome, and would then underestimate the variance badly.
    spread = math.sqrt(max(float(squares), 0) + ADDED_SQUARES)
    limit = -stdtrit(tally.runs - 1, FALSE_ALARM / tests / 2)
    return abs(total - tally.runs * drawn_share) > limit * spread


def mean_start(tally: Tally, total_influence: int, drawn_share: float) -> float:
    """Return the expected starting share, after a user's model has changed the drawn start.

    The model's changes are regressed on the drawn start, whose mean is known. The answer is exact
    if the model always sets the same start. Each player is weighted by its degree on a network, and
    by 1 on the lattice. `total_influence` is the sum of those weights.
    """
    if not tally.moved and not tally.moved_times_drawn:
        return drawn_share
    expected = Fraction(drawn_share) * total_influence
    drawn, moved = Fraction(tally.drawn, tally.runs), Fraction(tally.moved, tally.runs)
    squares = tally.drawn_squared - tally.runs * drawn**2
    slope = (tally.moved_times_drawn - tally.runs * drawn * moved) / squares if squares else -1
    influence = expected + moved - slope * (drawn - expected)
    return min(1.0, max(0.0, float(influence / total_influence)))


def best_estimate(tally: Tally, sites: int, drawn_share: float) -> Estimate:
    """Return the mean result, corrected for the part of it that the runs' luck explains.

    The results are regressed on luck, and the fitted line is evaluated at zero luck.
    """
    runs = tally.runs
    plain = Fraction(tally.count, sites * runs)
    wilson = _wilson_estimate(float(plain), runs)
    if runs < 3:
        return wilson

    # yy, yd and dd are sums of squares and products about the means, for result y and drift d.
    drift = tally.drift / runs
    yy = tally.count_squared / sites**2 - runs * plain**2
    yd = tally.count_times_drift / sites - runs * plain * drift
    dd = tally.drift_squared - runs * drift**2
    luck = plain - drift - Fraction(drawn_share)
    luck_squares = yy - 2 * yd + dd

    # `rarer` is the rarer strategy's number of wins: the sum of its final shares.
    rarer = float(runs * min(plain, 1 - plain))
    some_fixed = tally.fixed_c + tally.fixed_d > 0
    lopsided = rarer < FEW_RUNS and (some_fixed or runs < FEW_RUNS or yy == 0)
    # A lopsided sample gets one imagined run that ended the other way by luck alone. Without it,
    # runs that all ended alike would suggest that luck explains nothing.
    imagined = 1 if lopsided else 0
    if luck_squares + imagined <= 0:
        return wilson
    slope = (yy - yd + imagined) / (luck_squares + imagined)
    residual = yy - 2 * slope * (yy - yd) + slope**2 * luck_squares + imagined * (1 - slope) ** 2
    leverage = Fraction(1, runs) + luck**2 / (luck_squares + imagined)
    se = math.sqrt(max(float(residual), 0) / (runs - 2) * leverage)
    value = min(1.0, max(0.0, float(plain - slope * luck)))

    # Most information about the variance comes from the runs with the rarer outcome, so their
    # number sets the degrees of freedom.
    freedom = min(runs - 2, max(rarer, FEW_RUNS)) if some_fixed else runs - 2
    half_width = float(stdtrit(freedom, 0.975)) * se + ROUNDING
    low, high = max(0.0, value - half_width), min(1.0, value + half_width)
    if lopsided or (se == 0 and yy == 0):
        low, high = min(low, wilson.low), max(high, wilson.high)
        se = max(se, (high - low) / (2 * Z))
    return Estimate(value, se, low, high)


def _wilson_estimate(share: float, runs: int) -> Estimate:
    """Return the share with Wilson's score interval.

    That interval is for results of 0 or 1. It is also safe for results between 0 and 1, which vary
    less.
    """
    prior = Z**2 / runs
    middle = (share + prior / 2) / (1 + prior)
    half_width = Z * math.sqrt((share * (1 - share) + prior / 4) / runs) / (1 + prior)
    low, high = middle - half_width, middle + half_width
    return Estimate(share, half_width / Z, max(0.0, min(low, share)), min(1.0, max(high, share)))
