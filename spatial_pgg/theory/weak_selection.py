"""For δ → 0: the threshold r*, the best common weight w₀, and the curve of ρ."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from ..errors import InputError, invalid_value
from ..files.networks import as_network, with_network
from ..parameters import DECLARED, Parameters, check_neighborhood, reject_lattice_settings
from ..population import Population, population_of, site_count
from ..population.lattice import Lattice
from ..population.starts import initial_share
from ..rules import DEATH_BIRTH, RULES
from ..rules.declaration import UpdateRule
from ..values.checks import check_number, check_whole
from ..values.limits import MAX_COUNT, MIN_SIZE, MODEL_SIZE, THEORY_CAPACITY
from . import lattice


def critical_r(
    *,
    size: float | None = None,
    neighborhood: str | None = None,
    w_l: Any = None,
    w_r: Any = Parameters.w_r,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
) -> Any:
    """The synergy factor r* above which weak selection favours cooperation; infinite if none.

    `size` is 20 by default, and may be `math.inf`. The weights may be arrays; the answer is then an
    array too.
    """
    w_l, w_r = None if w_l is None else _check_weights("w_l", w_l), _check_weights("w_r", w_r)
    try:
        np.broadcast(w_l, w_r)
    except ValueError:
        raise InputError(
            f"w_l and w_r must have matching shapes, not {np.shape(w_l)} and {np.shape(w_r)}"
        ) from None
    return Theory.checked(size, neighborhood, network, rule, income).r_star(w_l, w_r)


def optimal_w(
    *,
    size: float | None = None,
    neighborhood: str | None = None,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
) -> float:
    """The w = w_L = w_R in [0, 1] with the least r*; NaN if no w has a finite r*."""
    return Theory.checked(size, neighborhood, network, rule, income).best_weight()


def predicted_fixation(
    *,
    size: int | None = None,
    neighborhood: str | None = None,
    r: float = Parameters.r,
    w_l: float | None = None,
    w_r: float = Parameters.w_r,
    delta: float = Parameters.delta,
    cost: float = Parameters.cost,
    initial: Any = Parameters.initial,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
) -> float:
    """ρ in the diffusion approximation, whose slope in δ at δ = 0 is exact."""
    point = Parameters.checked(**with_network(locals(), THEORY_CAPACITY))
    if point.update_rule.theory_term is None:
        raise point.update_rule.missing_from("the theory")
    if not is_well_mixed_start(point):
        raise invalid_value(
            "initial", point.initial, "'random', 'single' or a share for a prediction"
        )
    return predicted_rho(point)


@dataclass(frozen=True)
class Theory:
    """Of one population and rule, for all weights and r."""

    population: Population
    rule: UpdateRule
    income: str

    @classmethod
    def of(cls, point: Parameters) -> Self:
        return cls(population_of(point), point.update_rule, point.income)

    @classmethod
    def checked(cls, size: Any, neighborhood: Any, network: Any, rule: Any, income: Any) -> Self:
        rule, income = DECLARED["rule"].check(rule), DECLARED["income"].check(income)
        if network is not None:
            reject_lattice_settings(size, neighborhood)
        if not (isinstance(size, float) and size == math.inf):
            size = check_whole("size", MODEL_SIZE if size is None else size, MIN_SIZE, MAX_COUNT)
        population = as_network(network, THEORY_CAPACITY)
        return cls(
            population or Lattice(size, check_neighborhood(neighborhood)), RULES[rule], income
        )

    def benefit_and_cost(self, w_l: Any, w_r: Any) -> tuple[Any, Any]:
        """Selection favours cooperation by δ c N (r · benefit − cost)."""
        if self.rule.theory_term is None:
            raise self.rule.missing_from("the theory")
        scale, w_r = self.rule.theory_term(w_r)
        if isinstance(self.population, Lattice):
            benefit, cost = lattice.benefit_and_cost(self.population, w_l, w_r)
            scale *= self.population.group_size if self.income == "summed" else 1
        else:
            from . import meeting  # its libraries would delay the paper's formula

            benefit, cost = meeting.benefit_and_cost(self.population, self.income, w_l, w_r)
        return scale * benefit, scale * cost

    def r_star(self, w_l: Any, w_r: Any) -> Any:
        benefit, cost = self.benefit_and_cost(w_l, w_r)
        # Where the benefit is exactly zero, rounding leaves a trace of either sign.
        r_star = np.where(benefit > 1e-14, cost / np.maximum(benefit, 1e-14), math.inf)
        return r_star if r_star.ndim else float(r_star)

    def best_weight(self) -> float:
        if isinstance(self.population, Lattice) and self.rule is DEATH_BIRTH:
            return (
                math.nan if math.isinf(self.r_star(1, 1)) else lattice.best_weight(self.population)
            )
        # Along w_L = w_R, benefit and cost are parabolas at most, so three points give them whole.
        knots = np.array([0, 0.5, 1])
        benefit, cost = (
            np.poly1d(np.polyfit(knots, x, 2)) for x in self.benefit_and_cost(knots, knots)
        )
        slope = (benefit.deriv() * cost - benefit * cost.deriv()).coeffs[-3:]
        candidates = np.sort([0, 1, *np.roots(slope).real.clip(0, 1)])
        r_star = self.r_star(candidates, candidates)
        is_least = r_star <= r_star.min() * (1 + 1e-9)
        return float(candidates[is_least.argmax()]) if math.isfinite(r_star.min()) else math.nan


def has_theory(point: Parameters) -> bool:
    """Return whether the theory of weak selection applies to the point."""
    if point.mutation or point.update_rule.theory_term is None:
        return False
    return not point.network or point.network.sites <= THEORY_CAPACITY.nodes


def is_well_mixed_start(point: Parameters) -> bool:
    """The theory averages over where the cooperators start; a given shape has its own answer."""
    return point.initial in ("random", "single") or isinstance(point.initial, float)


def predicted_rho(point: Parameters) -> float:
    """As `predicted_fixation`, but NaN where the theory does not apply."""
    if not is_well_mixed_start(point) or not has_theory(point):
        return math.nan
    share = initial_share(point)
    benefit, cost = Theory.of(point).benefit_and_cost(point.w_l, point.w_r)
    a = point.delta * point.cost * site_count(point) * (point.r * benefit - cost)
    if point.initial == "single":
        a *= site_count(point) / (site_count(point) - 1)
    if abs(a) < 1e-100 or point.w_r == 1:
        return share
    # Written so that no exponent is positive.
    return math.exp(min(a, 0) * (1 - share)) * math.expm1(-abs(a) * share) / math.expm1(-abs(a))


def r_star_at(point: Parameters) -> float:
    """NaN where the theory does not apply."""
    return Theory.of(point).r_star(point.w_l, point.w_r) if has_theory(point) else math.nan


def transition_width(point: Parameters) -> float:
    """The change in r that moves `a` by one: the scale on which ρ responds to r."""
    benefit, _ = Theory.of(point).benefit_and_cost(point.w_l, point.w_r)
    slope = point.delta * point.cost * site_count(point) * benefit
    return 1 / slope if slope > 0 else math.inf


def _check_weights(name: str, weights: Any) -> Any:
    if isinstance(weights, Real):
        return check_number(name, weights, 0, 1)
    array = np.asarray(weights)
    if array.dtype.kind not in "iuf":
        raise invalid_value(name, weights, "a number from 0 to 1, or an array of them")
    for value in array[~((array >= 0) & (array <= 1))]:
        check_number(name, value, 0, 1)
    return array.astype(float)
