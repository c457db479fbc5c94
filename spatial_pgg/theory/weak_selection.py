"""Closed forms for δ → 0: the threshold r*, the best common weight w₀, and the curve of ρ."""

import math
from dataclasses import replace
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, refusal
from ..parameters import DECLARED, Parameters
from ..population.lattice import Lattice, site_count
from ..population.starts import initial_share
from ..values.checks import check_number, check_whole
from ..values.limits import MAX_COUNT, MIN_SIZE, MODEL_SIZE


def critical_r(
    *,
    size: float = MODEL_SIZE,
    neighborhood: str = Parameters.neighborhood,
    w_l: Any = None,
    w_r: Any = Parameters.w_r,
) -> Any:
    """The synergy factor r* above which weak selection favours cooperation; infinite if none.

    `size` may be `math.inf`. The weights may be arrays; the answer is then an array too.
    """
    lattice = _checked_lattice(size, neighborhood)
    w_l = _check_weights("w_l", 1 / lattice.group_size if w_l is None else w_l)
    w_r = _check_weights("w_r", w_r)
    try:
        np.broadcast(w_l, w_r)
    except ValueError:
        raise InputError(
            f"w_l and w_r must have matching shapes, not {np.shape(w_l)} and {np.shape(w_r)}"
        ) from None
    benefit, cost = _benefit_and_cost(lattice, w_l, w_r)
    # Where the benefit is exactly zero, rounding leaves a trace of either sign.
    r_star = np.where(benefit > 1e-14, cost / np.maximum(benefit, 1e-14), math.inf)
    return r_star if r_star.ndim else float(r_star)


def optimal_w(*, size: float = MODEL_SIZE, neighborhood: str = Parameters.neighborhood) -> float:
    """The w = w_L = w_R in [0, 1] with the least r*; NaN if no w has a finite r*."""
    lattice = _checked_lattice(size, neighborhood)
    if math.isinf(critical_r(size=size, neighborhood=neighborhood, w_l=1, w_r=1)):
        return math.nan
    group, inverse_n = lattice.group_size, 1 / lattice.sites
    triangles = (group - 1) ** 2 * return_chance(lattice) - group + 2
    root = 4 * (1 - inverse_n) ** 2 + 2 * (1 - group * inverse_n) * (group - 1) / triangles
    return min(1.0, max(0.0, 2 * inverse_n - 1 + math.sqrt(max(root, 0))))


def predicted_fixation(
    *,
    size: int | None = None,
    neighborhood: str = Parameters.neighborhood,
    r: float = Parameters.r,
    w_l: float | None = None,
    w_r: float = Parameters.w_r,
    delta: float = Parameters.delta,
    cost: float = Parameters.cost,
    initial: Any = Parameters.initial,
) -> float:
    """ρ in the diffusion approximation, whose slope in δ at δ = 0 is exact."""
    point = Parameters.checked(**locals())
    if not is_well_mixed_start(point):
        raise refusal("initial", point.initial, "'random', 'single' or a share for a prediction")
    return predicted_rho(point)


def is_well_mixed_start(point: Parameters) -> bool:
    """The theory averages over where the cooperators start; a given shape has its own answer."""
    return point.initial in ("random", "single") or isinstance(point.initial, float)


def predicted_rho(point: Parameters) -> float:
    """As `predicted_fixation`, but NaN where the theory does not apply."""
    if not is_well_mixed_start(point):
        return math.nan
    share = initial_share(point)
    benefit, cost = _benefit_and_cost(Lattice.of(point), point.w_l, point.w_r)
    a = point.delta * point.cost * site_count(point) * (point.r * benefit - cost)
    if point.initial == "single":
        a *= site_count(point) / (site_count(point) - 1)
    if abs(a) < 1e-100 or point.w_r == 1:
        return share
    # Written so that no exponent is positive.
    return math.exp(min(a, 0) * (1 - share)) * math.expm1(-abs(a) * share) / math.expm1(-abs(a))


def r_star_at(point: Parameters) -> float:
    return critical_r(
        size=point.size, neighborhood=point.neighborhood, w_l=point.w_l, w_r=point.w_r
    )


def transition_width(point: Parameters) -> float:
    """The change in r that moves `a` by one: the scale on which ρ responds to r."""
    benefit, _ = _benefit_and_cost(Lattice.of(point), point.w_l, point.w_r)
    slope = point.delta * point.cost * site_count(point) * benefit
    return 1 / slope if slope > 0 else math.inf


@cache
def return_chance(lattice: Lattice) -> float:
    """p₃: the chance that a three-step random walk is back at its start."""
    # From 4×4 on, three steps cannot lead round the torus, so all sizes give the same.
    neighbors = replace(lattice, size=min(lattice.size, 4)).neighbor_table()
    return float(np.mean(neighbors[neighbors[neighbors[0]]] == 0))


def _benefit_and_cost(lattice: Lattice, w_l: Any, w_r: Any) -> tuple[Any, Any]:
    """D / (G (G−1)) and N − 2 + N w_R, each divided by N so that N may be infinite."""
    group, inverse_n = lattice.group_size, 1 / lattice.sites
    d = (
        (group - 1) ** 2 * (1 - w_l) * (1 - w_r) * return_chance(lattice)
        + (group - 2) * (w_l - w_l * w_r + w_r)
        + (1 + (2 - 2 * group) * inverse_n) * group
    )
    return d / (group * (group - 1)), 1 - 2 * inverse_n + w_r


def _checked_lattice(size: Any, neighborhood: Any) -> Lattice:
    if not (isinstance(size, float) and size == math.inf):
        size = check_whole("size", size, MIN_SIZE, MAX_COUNT)
    return Lattice(size, DECLARED["neighborhood"].check(neighborhood))


def _check_weights(name: str, weights: Any) -> Any:
    if isinstance(weights, Real):
        return check_number(name, weights, 0, 1)
    array = np.asarray(weights)
    if array.dtype.kind not in "iuf":
        raise refusal(name, weights, "a number from 0 to 1, or an array of them")
    for value in array[~((array >= 0) & (array <= 1))]:
        check_number(name, value, 0, 1)
    return array.astype(float)
