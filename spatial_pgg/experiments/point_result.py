"""Compute the results for one row of a sweep's table: ρ, its neutral value and the verdict.

A *point* is one combination of parameter values, and its *tally* holds the sums over its runs. The
*neutral value* is what ρ would be without selection. A *level* is a long-run share of cooperators.
A run's *luck* is the part of its result that is due to chance; see statistics/estimates.py.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..ownership.findings import Finding, were_ended_too_early
from ..parameters import Parameters
from ..population import site_count, starts
from ..theory.solving import TOLERANCE
from ..theory.weak_selection import predicted_rho, r_star_at
from .plan import Plan
from .statistics import estimates, levels, settling
from .statistics.estimates import Estimate
from .statistics.settling import NEGLIGIBLE_EFFECT, UnsettledReason
from .statistics.survivors import TIE, commonest_outcome, count_survivors
from .statistics.tally import Tally


@dataclass
class PointResult:
    """The results of one point, computed on demand from its tally."""

    plan: Plan
    point: Parameters
    tally: Tally
    trusts_luck: bool = True  # if False, ρ is the plain average

    @property
    def is_level(self) -> bool:
        return self.plan.is_level(self.point)

    @property
    def runs(self) -> int:
        """The number of simulated runs, which is 0 for the exact engine."""
        return self.tally.runs if self.plan.engine.samples else 0

    @property
    def unfixed(self) -> int:
        """The number of runs that did not reach fixation."""
        return self.tally.unfixed if self.runs else 0

    def fixations(self, cooperating: bool) -> int:
        """Return how many runs ended with only cooperators, or if not `cooperating` only defectors.

        In a game, it counts the runs that one kind with that strategy took over alone.
        """
        kinds, tally = self.point.kinds, self.tally
        if kinds is None or not self.runs:
            return tally.fixed_c if cooperating else tally.fixed_d
        names = kinds.cooperating if cooperating else kinds.others
        return sum(tally.of_kinds[name].fixed_c for name in names)

    @property
    def is_off_center(self) -> bool:
        """Whether the runs' mean luck is too far from zero to be due to chance."""
        sites, drawn = site_count(self.point), starts.initial_share(self.point)
        return estimates.luck_is_off_center(self.tally, sites, drawn, len(self.plan.distinct))

    @cached_property
    def unsettled_reasons(self) -> set[UnsettledReason]:
        """The reasons to think that this level has not settled; empty if there are none."""
        tallies = [self.tally, *self.tally.of_kinds.values()]
        reasons = set()
        if any(levels.has_trend(each, len(self.plan.distinct) * len(tallies)) for each in tallies):
            reasons.add(UnsettledReason.TREND)
        if self.point.mutation and self.runs > 1:
            level = self._estimate(trusts_luck=True)
            reasons |= self._doubts_under_mutation(self.tally, level, self.start_share)
            for kind, start in self._start_of_each_kind.items():
                tally = self.tally.of_kinds[kind]
                reasons |= self._doubts_under_mutation(tally, self.share(kind), start)
        return reasons

    def _doubts_under_mutation(
        self, tally: Tally, level: Estimate, start: float
    ) -> set[UnsettledReason]:
        runs = settling.MutatingRuns(
            tally=tally,
            level=level,
            sites=site_count(self.point),
            mutation=self.point.mutation,
            start=start,
            max_steps=self.plan.max_steps,
            window=self.plan.window,
        )
        return runs.unsettled_reasons()

    @property
    def start_share(self) -> float:
        """The expected share of cooperators at the start, after any change by a user's model."""
        total, drawn = starts.total_influence(self.point), starts.neutral_share(self.point)
        return estimates.mean_start(self.tally, total, drawn)

    @property
    def start_effect_left(self) -> float:
        """How much of the initial state's effect survives mutation: from 0 (none) to 1 (all)."""
        plan, point = self.plan, self.point
        if point.mutation and not plan.engine.samples:
            return 0.0
        return levels.start_effect_left(
            point.mutation, site_count(point), plan.max_steps, plan.window
        )

    @property
    def neutral_may_shift(self) -> bool:
        """Whether `neutral` may be wrong because some runs did not finish.

        This can happen on an irregular network, if a pattern or a user's model sets the start. The
        neutral value is then known only if the runs reach fixation, or mutation erases the start.
        """
        network = self.point.network
        is_own_start = bool(self.tally.moved and network and not network.is_regular)
        is_uneven = is_own_start or starts.shifts_without_selection(self.point)
        has_unfinished = self.unfixed + self.tally.mixed > 0
        return is_uneven and has_unfinished and self.start_effect_left > NEGLIGIBLE_EFFECT

    @cached_property
    def neutral(self) -> float:
        """The value of ρ without selection, or NaN if a user's rules make it unknown."""
        share = self.start_share
        if self.start_effect_left > NEGLIGIBLE_EFFECT and self._depends_on_own_rules(share):
            return math.nan
        if not self.point.mutation:
            return share
        long_run = self.point.mutant_cooperation
        return long_run + (share - long_run) * self.start_effect_left

    def _depends_on_own_rules(self, share: float) -> bool:
        """Return whether a user's rules may move ρ from the starting `share` without selection."""
        plan, point, tally = self.plan, self.point, self.tally
        findings = tally.findings | plan.findings
        if Finding.OWN_START_OR_MUTATION in findings:
            return True
        if Finding.LEFT_UNIFORM in findings and (share != 0.5 or point.kinds):
            return True
        # If all sites are equally likely to start with a cooperator, copying favours nobody.
        is_given = starts.given_start(point) is not None or tally.moved or tally.moved_times_drawn
        if not is_given or share in (0, 1):
            return False
        has_own_moves = Finding.OWN_MOVES in findings or (
            plan.custom is not None and plan.custom.may_have_lost_turns
        )
        is_irregular = point.network is not None and not point.network.is_regular
        return Finding.UNEVEN_LINKS in findings or (is_irregular and has_own_moves)

    @property
    def verdict(self) -> str | None:
        """Whether the interval of ρ lies above the neutral value, lies below it, or includes it.

        These give "favored", "disfavored" and "undecided". The verdict is also "undecided" if
        `neutral_may_shift`. It is None if the neutral value is unknown or runs ended too early.
        """
        rho = self.rho
        if math.isnan(self.neutral) or were_ended_too_early(self.tally.findings):
            return None
        if self.neutral_may_shift:
            return "undecided"
        margin = 0 if self.plan.engine.samples else TOLERANCE  # The solver may err by this much.
        if rho.low > self.neutral + margin:
            return "favored"
        return "disfavored" if rho.high < self.neutral - margin else "undecided"

    @cached_property
    def rho(self) -> Estimate:
        """The best estimate of ρ, with its standard error and 95% interval."""
        return self._estimate(self.trusts_luck)

    def _estimate(self, trusts_luck: bool) -> Estimate:
        """Choose the method of estimation that suits this point, and return its estimate."""
        plan, point, tally = self.plan, self.point, self.tally
        drawn, sites = starts.initial_share(point), site_count(point)
        if tally.runs == 0:
            return Estimate(math.nan, math.nan, math.nan, math.nan)
        if not plan.engine.samples:
            return estimates.exact_estimate(float(Fraction(drawn) + tally.drift))
        if starts.is_neutral(point) and plan.has_built_in_rules and not self.neutral_may_shift:
            return estimates.exact_estimate(self.neutral)
        # Correcting a level for luck helps only if each strategy takes over in several runs.
        if self.is_level and min(tally.fixed_c, tally.fixed_d) < estimates.FEW_RUNS:
            return levels.level_estimate(tally, sites)
        if not trusts_luck:
            return estimates.plain_estimate(tally, sites)
        return estimates.best_estimate(tally, sites, drawn)

    def share(self, kind: str) -> Estimate:
        """Return the estimate of one kind's share in a game. It is a plain average."""
        sites = site_count(self.point)
        if self.tally.runs == 0:
            return Estimate(math.nan, math.nan, math.nan, math.nan)
        tally = self.tally.of_kinds[kind]
        if not self.plan.engine.samples:
            return estimates.exact_estimate(float(tally.count / sites))
        start = self._start_of_each_kind[kind]
        # Copying alone cannot bring in a missing kind, or remove the only one.
        if start in (0, 1) and not self.point.mutation and self.plan.has_built_in_rules:
            return estimates.exact_estimate(start)
        estimate = levels.level_estimate if self.is_level else estimates.plain_estimate
        return estimate(tally, sites)

    @cached_property
    def _start_of_each_kind(self) -> dict[str, float]:
        """Each kind's expected share at the start, by name; empty unless the model is a game."""
        kinds = self.point.kinds
        return kinds.by_name(starts.initial_shares(self.point).tolist()) if kinds else {}

    @cached_property
    def survivors(self) -> tuple[str | None, float]:
        """The commonest outcome of a game's runs, such as "C+D", and the fraction that had it.

        For the exact engine, it is the kind that is likeliest to take over, and that chance. With
        mutation, that engine gives the kinds that survive on average, and no fraction.
        """
        if self.tally.runs == 0:
            return None, math.nan
        if self.plan.engine.samples:
            runs = self.tally.survivors
            assert self.point.kinds is not None
            return commonest_outcome(runs, self.point.kinds.names), max(runs.values()) / self.runs
        shares = {name: self.share(name).value for name in self.tally.of_kinds}
        if self.point.mutation or self.point.is_frozen:
            as_one_run = {name: np.array([share]) for name, share in shares.items()}
            (outcome,) = count_survivors(as_one_run, self.point.mutation)
            return outcome, math.nan
        best = max(shares.values())
        return TIE.join(name for name in shares if shares[name] > best - 2 * TOLERANCE), best

    @cached_property
    def plain_average(self) -> tuple[float, float]:
        """The mean of the runs' results, and its standard error."""
        if not self.runs:
            return math.nan, math.nan
        return estimates.plain_average(self.tally, site_count(self.point))

    @property
    def predicted_rho(self) -> float:
        """The theory's chance of fixation; NaN for a user's model, or if strategies coexist."""
        if self.plan.custom or (self.is_level and self.unfixed):
            return math.nan
        return predicted_rho(self.point)

    @property
    def r_star(self) -> float:
        return math.nan if self.plan.custom else r_star_at(self.point)

    @property
    def is_settled(self) -> bool | None:
        """Whether the level has settled; None for fixation, or for fewer than two runs."""
        return not self.unsettled_reasons if self.is_level and self.runs > 1 else None

    def mean(self, measurement: str) -> float:
        """Return the mean of one of the engine's measurements, or NaN unless all runs have it."""
        return self.tally.mean(measurement) if self.runs else math.nan
