"""Estimate the *crossing*, the r at which ρ equals its neutral value, from a sweep's table.

The neutral value is what ρ would be without selection. A *curve* is a set of rows that differ only
in r. Only the measured rows are used, and no formula for r*.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.special import chdtrc, logit

from ...parameters import parameter_names
from ...theory.solving import TOLERANCE
from .estimates import ROUNDING, Z

Vector = NDArray[np.float64]

# A point that is farther than this from neutral, in log-odds, says little about the crossing.
NEAR_NEUTRAL = 1.0
# Even near neutral, a curve bends if fitness changes much with r. A straight line is fitted only if
# δ · cost · Δr is at most this, where Δr is half the range of r.
LINEAR_LIMIT = 0.15
# Summed payoffs multiply the strength of selection by a player's number of groups. A table does not
# give a network's degrees, so the number for the Moore neighbourhood is always assumed.
ASSUMED_GROUP_COUNT = 9


class Crossing(NamedTuple):
    """A crossing `r` with its 95% interval. Unknown values are NaN, and `note` says why."""

    r: float = math.nan
    low: float = math.nan
    high: float = math.nan
    note: str = ""


def curves(table: pd.DataFrame, along: str = "r") -> Iterator[pd.DataFrame]:
    """Yield each group of rows that differ only in the parameter `along`, sorted by it."""
    swept = ("w_l", "w_r") if along == "w" else (along,)
    others = [name for name in parameter_names(table) if name not in swept]
    for _, curve in table.groupby(others, sort=False, dropna=False):
        yield curve.sort_values(swept[0])


def log_odds(rows: pd.DataFrame) -> tuple[Vector, Vector]:
    """Return each row's *log-odds*, logit(ρ) − logit(neutral value), and its standard error.

    Curves are straightest on this scale, on which the neutral value is 0.
    """
    rho, low, high, neutral = rows[["rho", "rho_low", "rho_high", "rho_neutral"]].to_numpy().T
    se = (high - low) / (2 * Z)
    margin = np.clip(se, 1e-15, np.minimum(neutral, 1 - neutral) / 2)
    rho = np.clip(rho, margin, 1 - margin)
    return logit(rho) - logit(neutral), se / (rho * (1 - rho))


def find_crossing(curve: pd.DataFrame) -> Crossing:
    """Return the crossing of one curve, whose rows must be in order of r.

    A curve from the exact engine is interpolated. A simulated curve is fitted near the crossing. If
    no fit succeeds, the interval's ends are two values of r with ρ on opposite sides of neutral.
    """
    curve = curve.dropna(subset="rho").drop_duplicates("r")
    if len(curve) < 2:
        return Crossing(note="a crossing needs two or more values of r")
    r, neutral = curve.r.to_numpy(), curve.rho_neutral.to_numpy()
    if curve.verdict.isna().any():
        return Crossing(note="no crossing is given, since not every point has a verdict")
    rounding = ROUNDING if curve.rho_se.any() else TOLERANCE
    if np.allclose(curve.rho, neutral, rtol=0, atol=rounding):
        return Crossing(note="no crossing: selection does not act, so ρ is neutral at every r")
    if np.isin(neutral, (0, 1)).any():
        return Crossing(note="no crossing: all players start with the same strategy")
    above = curve.rho.to_numpy() > neutral
    if above.all() or not above.any():
        side = "above" if above[0] else "below"
        return Crossing(
            note=f"no crossing from r = {r[0]:g} to {r[-1]:g}: ρ is {side} neutral at every point"
        )

    odds, se = log_odds(curve)
    if not se.any():
        spline = CubicSpline if np.abs(odds).max() <= NEAR_NEUTRAL else PchipInterpolator
        return Crossing(spline(r, odds).roots(extrapolate=False)[0], note="interpolated")
    left = _index_before_crossing(odds, se, above)
    guess = r[left] + (r[left + 1] - r[left]) * odds[left] / (odds[left] - odds[left + 1])
    selection = curve.delta.iloc[0] * curve.cost.iloc[0]
    if "income" in curve and curve.income.iloc[0] == "summed":
        selection *= ASSUMED_GROUP_COUNT
    return _fit_near_crossing(r, odds, se, left, guess, selection) or _bracket_crossing(
        curve, guess
    )


def _index_before_crossing(odds: Vector, se: Vector, above: NDArray[np.bool_]) -> int:
    """Return the index of the last point before the crossing.

    Noise can make a curve cross neutral several times. This chooses the place with the most
    evidence that the points before it lie on one side of neutral, and those after it on the other.
    """
    evidence = np.clip(odds / se, -3, 3)
    for_rising = evidence.sum() - 2 * np.cumsum(evidence)[:-1]
    changes = np.flatnonzero(above[:-1] != above[1:])
    directions = np.sign(odds[changes + 1] - odds[changes])
    return changes[np.argmax(for_rising[changes] * directions)]


def _fit_near_crossing(
    r: Vector, odds: Vector, se: Vector, left: int, guess: float, selection: float
) -> Crossing | None:
    """Fit a line or a parabola to the points near the crossing, and return its root, or None.

    `odds` and `se` come from `log_odds`. The crossing is expected near `guess`, between `r[left]`
    and `r[left + 1]`. `selection` is δ · cost, scaled up for summed payoffs. The outermost points
    are dropped until a fit succeeds.
    """
    first, last = left, left + 1
    if max(abs(odds[first]), abs(odds[last])) > NEAR_NEUTRAL:
        return None
    while first > 0 and abs(odds[first - 1]) <= NEAR_NEUTRAL:
        first -= 1
    while last < len(r) - 1 and abs(odds[last + 1]) <= NEAR_NEUTRAL:
        last += 1
    while last > first:
        used = slice(first, last + 1)
        # A curve departs from a straight line by about the square of its log-odds. If the noise
        # hides that bend, a line is tried first.
        bend = np.abs(odds[used]).max() ** 2
        pooled_se = np.sum(se[used] ** -2.0) ** -0.5
        is_narrow = selection * (r[last] - r[first]) / 2 <= LINEAR_LIMIT
        degrees = (1, 2) if bend < 2 * pooled_se and is_narrow else (2,)
        for degree in degrees:
            if last - first < degree:
                continue
            if found := fit_root(r[used], odds[used], se[used], degree):
                return found
        # Drop a fifth of the points on one side, so that thousands of points need only a few fits.
        if (guess - r[first] > r[last] - guess and first < left) or last == left + 1:
            first += max(1, (left - first) // 5)
        else:
            last -= max(1, (last - left - 1) // 5)
    return None


def fit_root(r: Vector, odds: Vector, se: Vector, degree: int) -> Crossing | None:
    """Fit a weighted polynomial to the log-odds, and return its root with a 95% interval.

    The interval is Fieller's: the values of r at which the fit is compatible with zero. Return None
    if the fit fails a χ² test, has no single root near the points, or gives an unbounded interval.
    """
    middle = (r[0] + r[-1]) / 2
    half_range = (r[-1] - r[0]) / 2
    x = (r - middle) / half_range
    design = np.vander(x, degree + 1)
    if freedom := len(r) - degree - 1:
        misfit = (design @ np.polyfit(x, odds, degree, w=1 / se) - odds) / se
        if chdtrc(freedom, misfit @ misfit) < 0.01:
            return None
    # A point's standard error is correlated with its actual error, so weighting by it would bias
    # the fit. The weights come from smoothed standard errors instead.
    smooth_se = np.exp(np.polyval(np.polyfit(x, np.log(se), min(2, (len(r) - 1) // 2)), x))
    solver = np.linalg.pinv(design / smooth_se[:, None]) / smooth_se
    fit = solver @ odds
    covariance = (solver * se**2) @ solver.T

    roots = _real_roots(fit)
    roots = roots[np.abs(roots) <= 1.5]
    if len(roots) != 1:
        return None
    # The fit's variance is a polynomial in x. The interval ends where fit² = Z² × variance.
    variance = [np.trace(covariance[::-1], offset) for offset in range(-degree, degree + 1)]
    edges = _real_roots(np.convolve(fit, fit) - Z**2 * np.array(variance))
    below, beyond = edges[edges < roots[0]], edges[edges > roots[0]]
    if not (below.size and beyond.size):
        return None
    root, low, high = (
        float(middle + half_range * x) for x in (roots[0], below.max(), beyond.min())
    )
    return Crossing(root, low, high)


def _real_roots(coefficients: Vector) -> Vector:
    roots = np.roots(coefficients)
    return roots[np.isreal(roots)].real


def _bracket_crossing(curve: pd.DataFrame, guess: float) -> Crossing:
    """Return `guess`, bounded on each side by the nearest r whose verdict is not undecided."""
    decided = curve[curve.verdict != "undecided"]
    before, after = decided[decided.r <= guess], decided[decided.r > guess]
    if len(before) and len(after) and before.verdict.iloc[-1] != after.verdict.iloc[0]:
        note = "bracketed only; more values of r in between would narrow it"
        return Crossing(guess, before.r.iloc[-1], after.r.iloc[0], note)
    return Crossing(
        note="the points are too noisy to place a crossing; add runs or widen the range of r"
    )
