"""The theory of weak selection (δ → 0): r*, the weight w₀ that minimises r*, and predicted ρ."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import numpy as np

from ..docstrings import with_shared_arguments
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


@with_shared_arguments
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
    """Return r*, the synergy factor above which weak selection favours cooperation.

    On the lattice this is the paper's formula. On a network of up to 5,000 nodes it is solved
    numerically. For strong selection, use `find_threshold`.

    Args:
        size: The side L of the lattice, which may be `math.inf`. Default: 20.
        w_l: The part of a group's goods that its organiser keeps: a number from 0 to 1, or an
            array of them. Default: equal shares.
        w_r: The weight that a player gives to itself when it chooses whom to copy: a number from 0
            to 1, or an array of them. Default: 0.

    Returns:
        r* as a float, or as an array if `w_l` or `w_r` is an array; the two are broadcast together.
        It is infinite where no r favours cooperation.

    Raises:
        ValueError: If an argument is invalid.

    Example:
        >>> round(critical_r(size=5, w_l=0.3, w_r=0.3), 4)
        4.9493
        >>> critical_r(size=5, w_l=[0, 0.3], w_r=[0, 0.3]).round(2).tolist()
        [5.41, 4.95]
    """
    if w_l is not None:
        w_l = _check_weights("w_l", w_l)
    w_r = _check_weights("w_r", w_r)
    try:
        np.broadcast(w_l, w_r)
    except ValueError:
        raise InputError(
            f"w_l and w_r must have matching shapes, not {np.shape(w_l)} and {np.shape(w_r)}"
        ) from None
    return Theory.checked(size, neighborhood, network, rule, income).r_star(w_l, w_r)


@with_shared_arguments
def optimal_w(
    *,
    size: float | None = None,
    neighborhood: str | None = None,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
) -> float:
    """Return w₀, the common value of w_L and w_R at which cooperation is favoured most easily.

    That is the w for which `critical_r(w_l=w, w_r=w)` is least.

    Args:
        size: The side L of the lattice, which may be `math.inf`. Default: 20.

    Returns:
        w₀ as a float from 0 to 1, or NaN if r* is infinite for every w.

    Raises:
        ValueError: If an argument is invalid.

    Example:
        >>> round(optimal_w(size=5), 3)
        0.326
    """
    return Theory.checked(size, neighborhood, network, rule, income).best_weight()


@with_shared_arguments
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
    """Return the theory's prediction of ρ, the chance that cooperators take over.

    This is the diffusion approximation. Its slope in δ is exact at δ = 0, so it is accurate under
    weak selection, and only a guide under strong selection. Each parameter takes one value, not a
    list. At `w_r=1` nobody changes strategy, and ρ is the starting share of cooperators.

    Args:
        size: The side L of the lattice. Default: 20.
        initial: Who cooperates at the start: 'random' (each player with chance 1/2), another
            chance such as 0.2, or 'single' (one player). Default: 'random'.

    Returns:
        ρ as a float. With `initial='random'`, it is 1/2 at r = r*.

    Raises:
        ValueError: If an argument is invalid.

    Example:
        >>> round(predicted_fixation(size=5, r=6, w_l=0.3, w_r=0.3), 4)
        0.5081
    """
    point = Parameters.checked(**with_network(locals(), THEORY_CAPACITY))
    if point.update_rule.theory_term is None:
        raise point.update_rule.missing_from("the theory")
    if not is_well_mixed_start(point):
        raise invalid_value(
            "initial",
            point.initial,
            "'random', 'single' or a share (the theory needs a random start)",
        )
    return predicted_rho(point)


@dataclass(frozen=True)
class Theory:
    """The theory of one population, update rule and kind of income, for any weights and r."""

    population: Population
    rule: UpdateRule
    income: str

    @classmethod
    def of(cls, point: Parameters) -> Self:
        return cls(population_of(point), point.update_rule, point.income)

    @classmethod
    def checked(cls, size: Any, neighborhood: Any, network: Any, rule: Any, income: Any) -> Self:
        """Return the theory for a user's values, or raise InputError. `size` may be infinite."""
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
        """Return the benefit and the cost of cooperating. The threshold r* is cost / benefit.

        For N players and a contribution c, cooperation's *advantage* is δ c N (r · benefit − cost).
        """
        if self.rule.theory_term is None:
            raise self.rule.missing_from("the theory")
        # The rule acts like death–birth at some w_R, with δ multiplied by `scale`. `scale` must
        # have the shape of `w_r`, even if the rule returns a constant.
        ones = np.ones_like(w_r, float)[()]
        scale, w_r = self.rule.theory_term(w_r)
        scale = scale * ones
        if isinstance(self.population, Lattice):
            benefit, cost = lattice.benefit_and_cost(self.population, w_l, w_r)
            if self.income == "summed":
                scale *= self.population.group_size
        else:
            # `meeting` is slow to import, and the lattice does not need it.
            from . import meeting

            benefit, cost = meeting.benefit_and_cost(self.population, self.income, w_l, w_r)
        return scale * benefit, scale * cost

    def r_star(self, w_l: Any, w_r: Any) -> Any:
        benefit, cost = self.benefit_and_cost(w_l, w_r)
        # A benefit that should be exactly zero may come out slightly positive, through rounding.
        r_star = np.where(benefit > 1e-14, cost / np.maximum(benefit, 1e-14), math.inf)
        return r_star if r_star.ndim else float(r_star)

    def best_weight(self) -> float:
        """Return the w = w_L = w_R with the least r*, or NaN if r* is never finite."""
        if isinstance(self.population, Lattice) and self.rule is DEATH_BIRTH:
            if math.isinf(self.r_star(1, 1)):
                return math.nan
            return lattice.best_weight(self.population)
        # Benefit and cost are at most quadratic in w, so three values determine each of them.
        knots = np.array([0, 0.5, 1])
        benefit, cost = (
            np.poly1d(np.polyfit(knots, x, 2)) for x in self.benefit_and_cost(knots, knots)
        )
        # r* = cost / benefit is least at an end of the range, or where its slope is zero.
        slope = (benefit.deriv() * cost - benefit * cost.deriv()).coeffs[-3:]
        candidates = np.sort([0, 1, *np.roots(slope).real.clip(0, 1)])
        r_star = self.r_star(candidates, candidates)
        is_least = r_star <= r_star.min() * (1 + 1e-9)
        return float(candidates[is_least.argmax()]) if math.isfinite(r_star.min()) else math.nan


def has_theory(point: Parameters) -> bool:
    """Return whether the theory of weak selection applies to the point."""
    if point.mutation or point.needs_agents or point.update_rule.theory_term is None:
        return False
    return not point.network or point.network.sites <= THEORY_CAPACITY.nodes


def is_well_mixed_start(point: Parameters) -> bool:
    """Return whether the start places its cooperators at random, as the theory assumes."""
    return point.initial in ("random", "single") or isinstance(point.initial, float)


def predicted_rho(point: Parameters) -> float:
    """Return `predicted_fixation` at a point, or NaN where the theory does not apply."""
    if not is_well_mixed_start(point) or not has_theory(point):
        return math.nan
    share = initial_share(point)
    benefit, cost = Theory.of(point).benefit_and_cost(point.w_l, point.w_r)
    advantage = point.delta * point.cost * site_count(point) * (point.r * benefit - cost)
    if point.initial == "single":
        advantage *= site_count(point) / (site_count(point) - 1)
    if abs(advantage) < 1e-100 or point.w_r == 1:
        return share
    # This is (1 − exp(−advantage · share)) / (1 − exp(−advantage)), arranged not to overflow.
    magnitude = abs(advantage)
    handicap = math.exp(min(advantage, 0) * (1 - share))
    return handicap * math.expm1(-magnitude * share) / math.expm1(-magnitude)


def r_star_at(point: Parameters) -> float:
    """Return r* at a point, or NaN where the theory does not apply."""
    return Theory.of(point).r_star(point.w_l, point.w_r) if has_theory(point) else math.nan


def transition_width(point: Parameters) -> float:
    """Return the scale of r over which ρ changes, or infinity if ρ does not rise with r.

    It is the increase in r that adds 1 to cooperation's advantage, δ c N (r · benefit − cost).
    """
    benefit, _ = Theory.of(point).benefit_and_cost(point.w_l, point.w_r)
    slope = point.delta * point.cost * site_count(point) * benefit
    return 1 / slope if slope > 0 else math.inf


def _check_weights(name: str, weights: Any) -> Any:
    """Return a weight as a float or a float array, or raise InputError if it is not in [0, 1]."""
    if isinstance(weights, Real):
        return check_number(name, weights, 0, 1)
    array = np.asarray(weights)
    if array.dtype.kind not in "iuf":
        raise invalid_value(name, weights, "a number from 0 to 1, or an array of them")
    for value in array[~((array >= 0) & (array <= 1))]:
        check_number(name, value, 0, 1)
    return array.astype(float)
