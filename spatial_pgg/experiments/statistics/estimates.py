"""From a tally to ρ and its 95% interval. docs/estimates.md gives the reasoning.

No formula for r* or ρ enters here: simulation has to stay an independent test of them.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from scipy.special import ndtri, stdtrit

from .tally import Tally

Z = float(ndtri(0.975))
FEW_RUNS = (
    5  # with fewer runs than this on the rarer side, a sample's variance is not to be trusted
)
ROUNDING = 1e-13  # a difference this small is not evidence
FALSE_ALARM = 1e-4  # the chance that a sound table's luck is called off-centre
ADDED_SQUARES = 4  # as if four more runs had been decided by luck alone


class Estimate(NamedTuple):
    value: float
    se: float
    low: float
    high: float


def exact_estimate(value: float) -> Estimate:
    return Estimate(value, 0.0, value, value)


def plain_average(tally: Tally, sites: int) -> tuple[float, float]:
    """The paper's mean result, and its textbook standard error."""
    runs = tally.runs
    squares = (tally.count_squared - Fraction(tally.count**2, runs)) / sites**2
    se = math.sqrt(max(float(squares), 0) / (runs - 1) / runs) if runs > 1 else math.nan
    return float(tally.count / sites / runs), se


def plain_estimate(tally: Tally, sites: int) -> Estimate:
    """The mean result alone, for runs whose luck is not to be trusted."""
    share, se = plain_average(tally, sites)
    all_fixed = tally.fixed_c + tally.fixed_d == tally.runs
    if all_fixed or tally.runs * min(share, 1 - share) < FEW_RUNS or se == 0:
        return _wilson_estimate(share, tally.runs)
    half_width = float(stdtrit(tally.runs - 1, 0.975)) * se
    return Estimate(share, se, max(0.0, share - half_width), min(1.0, share + half_width))


def luck_is_off_center(tally: Tally, sites: int, drawn_share: float, tests: int) -> bool:
    """Whether the mean luck is too far from zero for chance, in one of that many tests."""
    if tally.runs < 2:
        return False
    total = Fraction(tally.count, sites) - tally.drift  # of luck, plus the drawn share
    squares = tally.count_squared / sites**2 - 2 * tally.count_times_drift / sites
    squares += tally.drift_squared - total**2 / tally.runs
    # Where one outcome is rare, a sample may lack it, and with it nearly all of the variance.
    spread = math.sqrt(max(float(squares), 0) + ADDED_SQUARES)
    limit = -stdtrit(tally.runs - 1, FALSE_ALARM / tests / 2)
    return abs(total - tally.runs * drawn_share) > limit * spread


def mean_start(tally: Tally, total_influence: int, drawn_share: float) -> float:
    """The expected share at the start, if a model changes the one that is drawn for it.

    Its changes are regressed on the draw, whose mean is known. A fixed start comes out exactly.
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
    """The mean result, less the part of it that the runs' luck explains.

    Luck is a run's result minus its drift estimate. Its true mean is zero.
    """
    runs = tally.runs
    plain = Fraction(tally.count, sites * runs)
    wilson = _wilson_estimate(float(plain), runs)
    if runs < 3:
        return wilson

    # Sums of squares and products about the means, of the result y and the drift d.
    drift = tally.drift / runs
    yy = tally.count_squared / sites**2 - runs * plain**2
    yd = tally.count_times_drift / sites - runs * plain * drift
    dd = tally.drift_squared - runs * drift**2
    luck = plain - drift - Fraction(drawn_share)
    luck_squares = yy - 2 * yd + dd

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

    # The variance is learned mostly from the runs on the rarer side, so they count as the sample.
    freedom = min(runs - 2, max(rarer, FEW_RUNS)) if some_fixed else runs - 2
    half_width = float(stdtrit(freedom, 0.975)) * se + ROUNDING
    low, high = max(0.0, value - half_width), min(1.0, value + half_width)
    if lopsided or (se == 0 and yy == 0):
        low, high = min(low, wilson.low), max(high, wilson.high)
        se = max(se, (high - low) / (2 * Z))
    return Estimate(value, se, low, high)


def _wilson_estimate(share: float, runs: int) -> Estimate:
    """Wilson's score interval. A coin varies more than any other result within [0, 1]."""
    prior = Z**2 / runs
    middle = (share + prior / 2) / (1 + prior)
    half_width = Z * math.sqrt((share * (1 - share) + prior / 4) / runs) / (1 + prior)
    low, high = middle - half_width, middle + half_width
    return Estimate(share, half_width / Z, max(0.0, min(low, share)), min(1.0, max(high, share)))
