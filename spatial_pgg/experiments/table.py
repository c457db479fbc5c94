"""The table of results: a row a point."""

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any

import pandas as pd

from ..ownership.findings import Finding, notes_on, were_ended_too_early
from ..parameters import Parameters
from ..population import site_count, starts
from ..theory.weak_selection import predicted_rho, r_star_at
from ..values.limits import MAX_NODES_OF_THEORY
from . import caveats
from .plan import Plan
from .runner import Ledger
from .statistics import estimates, levels, settling
from .statistics.estimates import Estimate
from .statistics.settling import FORGOTTEN, Doubt
from .statistics.tally import Tally

OFF_CENTER = (
    "The luck of these runs is not centred on zero, so rho is their plain average, which is right"
    " but less precise."
)
SHIFTING = (
    "On an irregular network, the neutral value of a given start holds only for runs that finish"
    " or forget it. Other points get no verdict; compare them with delta 0, or raise max_steps."
)
NO_NEUTRAL = (
    "Even without selection, this model's own rules may move the share of cooperators away from"
    " its start. So rho_neutral and verdict are empty; compare rho with that of the same model at"
    " delta 0."
)
NO_THEORY = f"The theory takes networks of up to {MAX_NODES_OF_THEORY:,} nodes, so r_star is empty."
FIRST_FORMAT = (
    "An earlier release stored these runs of a custom model. If it overrode can_change or"
    " neutral_chance, or set its own start, rely on rho_plain alone; if its players change in a"
    " group of one mind, on neither. Repeating the sweep into this folder settles it."
)
LOST_TURNS = (
    "An earlier release stored these runs. It skipped players in a group of one mind, and ended a"
    " run once all had one strategy, unless can_change said otherwise. If this rule acts there, the"
    " numbers are wrong; repeating the sweep into this folder checks them."
)
ONE_RUN = "One run cannot show whether its level has settled, nor how exact it is; ask for more."


def make_table(plan: Plan, ledger: Ledger) -> pd.DataFrame:
    results = {
        point: _Result(plan, point, ledger[point].tally if point in ledger else Tally())
        for point in plan.points
    }
    # What biases one point is likely to bias all, if too little to be seen in each.
    is_off_center = plan.custom is not None and any(each.is_off_center for each in results.values())
    rows = pd.DataFrame(results[point].row(is_off_center) for point in plan.points)
    if rows.coexisting.isna().all():
        rows = rows.drop(columns="coexisting")
    if not _samples_levels(plan):
        rows = rows.drop(columns="settled")
    table = pd.concat([plan.frame(plan.points), rows], axis=1)
    notes = list(_notes(plan, list(results.values()), is_off_center))
    # A level has no crossing to compare with r*.
    thresholds = list(compress(zip(plan.points, table.r_star, strict=True), ~is_level(table)))
    if strong := caveats.strong_points(thresholds):
        table.attrs["weak_delta"] = caveats.weak_delta(strong)
        table.attrs["strong_deltas"] = sorted({point.delta for point in strong})
        notes[:0] = filter(None, [caveats.note_on_hidden_strength(strong)])
    if shift := caveats.shift_by_hubs(thresholds):
        table.attrs["shift_by_hubs"] = shift
    if caveats.rests_on_unfinished_runs(table):
        notes.append(caveats.RESTS_ON_UNFINISHED)
    table.attrs.update(seed=plan.seed, max_steps=plan.max_steps, notes=notes)
    if plan.window > 1:
        table.attrs["average_over"] = plan.window
    if plan.custom:
        table.attrs["model"] = plan.custom.name
    return table


def is_level(table: pd.DataFrame) -> pd.Series:
    """Which rows give a long-run level, and not a chance of fixation."""
    return table.coexisting.notna() if "coexisting" in table else pd.Series(False, table.index)


def solve_theory(plan: Plan) -> dict[str, Any]:
    """Solve the theory of the plan's networks, and return it as it is stored.

    It is solved first, so that an interrupted sweep can write its table at once.
    """
    if plan.custom or not plan.networks:
        return {}
    from ..theory.meeting import theory_record  # its libraries would delay a sweep on the lattice

    for point in {point.network: point for point in plan.points if not point.mutation}.values():
        r_star_at(point)
    return theory_record(plan.networks.values())


def warn_of_notes(table: pd.DataFrame) -> pd.DataFrame:
    """For Python's front doors; the commands print the notes."""
    for note in table.attrs["notes"]:
        warnings.warn(note, stacklevel=3)
    return table


def notes_on_runs(tallies: Iterable[Tally]) -> list[str]:
    """Return what the runs of a user's model give cause to say, from a tally for each point."""
    return sorted({note for each in tallies for note in notes_on(each.doubts, each.findings)})


def _notes(plan: Plan, results: list["_Result"], is_off_center: bool) -> Iterator[str]:
    yield from plan.notes
    yield from notes_on_runs(each.tally for each in results)
    if is_off_center:
        yield OFF_CENTER
    elif plan.custom and plan.custom.stored_format == 1:
        yield FIRST_FORMAT
    if plan.custom and plan.custom.may_have_lost_turns:
        yield LOST_TURNS
    if any(math.isnan(each.neutral) for each in results):
        yield NO_NEUTRAL
    if any(each.is_shifting and not math.isnan(each.neutral) for each in results):
        yield SHIFTING
    if not plan.custom and any(x.sites > MAX_NODES_OF_THEORY for x in plan.networks.values()):
        yield NO_THEORY
    yield from settling.notes([each.level_doubts for each in results], plan.window)
    if _samples_levels(plan) and plan.runs == 1:
        yield ONE_RUN


def _samples_levels(plan: Plan) -> bool:
    return plan.engine.samples and any(map(plan.is_level, plan.distinct))


@dataclass
class _Result:
    """What one point's runs say."""

    plan: Plan
    point: Parameters
    tally: Tally

    @property
    def runs(self) -> int:
        return self.tally.runs if self.plan.engine.samples else 0

    @property
    def unfixed(self) -> int:
        return self.runs - self.tally.fixed_c - self.tally.fixed_d

    @property
    def is_off_center(self) -> bool:
        sites, drawn = site_count(self.point), starts.initial_share(self.point)
        return estimates.luck_is_off_center(self.tally, sites, drawn, len(self.plan.distinct))

    @cached_property
    def level_doubts(self) -> set[Doubt]:
        """The reasons why this level is not settled."""
        plan, point, tally = self.plan, self.point, self.tally
        doubts = {Doubt.TREND} if levels.is_unsettled(tally, len(plan.distinct)) else set()
        if point.mutation and self.runs > 1:
            level, sites = self.estimate(is_off_center=False), site_count(point)
            length = plan.max_steps, plan.window
            runs = settling.MutatingRuns(tally, level, sites, point.mutation, self.start, *length)
            doubts |= runs.doubts()
        return doubts

    @property
    def start(self) -> float:
        total, drawn = starts.total_influence(self.point), starts.neutral_share(self.point)
        return estimates.mean_start(self.tally, total, drawn)

    @property
    def remembered(self) -> float:
        plan, point = self.plan, self.point
        if point.mutation and not plan.engine.samples:
            return 0.0
        return levels.remembered(point.mutation, site_count(point), plan.max_steps, plan.window)

    @property
    def is_shifting(self) -> bool:
        """Runs of a start with uneven influence, cut short, have no known neutral value."""
        network = self.point.network
        is_own_start = bool(self.tally.moved and network and not network.is_regular)
        is_uneven = is_own_start or starts.shifts_without_selection(self.point)
        return is_uneven and self.unfixed + self.tally.mixed > 0 and self.remembered > FORGOTTEN

    @cached_property
    def neutral(self) -> float:
        share = self.start
        if self.remembered > FORGOTTEN and self._depends_on_own_rules(share):
            return math.nan
        return 0.5 + (share - 0.5) * self.remembered if self.point.mutation else share

    def _depends_on_own_rules(self, share: float) -> bool:
        """Return whether a user's rules may move the starting share even without selection."""
        plan, point, tally = self.plan, self.point, self.tally
        findings = tally.findings | plan.findings
        if Finding.OWN_START_OR_MUTATION in findings:
            return True
        if Finding.LEFT_UNIFORM in findings and share != 0.5:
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

    def verdict(self, rho: Estimate) -> str | None:
        if math.isnan(self.neutral) or were_ended_too_early(self.tally.findings):
            return None
        if self.is_shifting:
            return "undecided"
        if rho.low > self.neutral:
            return "favored"
        return "disfavored" if rho.high < self.neutral else "undecided"

    def estimate(self, is_off_center: bool) -> Estimate:
        plan, point, tally = self.plan, self.point, self.tally
        drawn, sites = starts.initial_share(point), site_count(point)
        if tally.runs == 0:
            return Estimate(math.nan, math.nan, math.nan, math.nan)
        if not plan.engine.samples:
            return estimates.certain(float(Fraction(drawn) + tally.drift))
        if starts.is_neutral(point) and plan.custom is None and not self.is_shifting:
            return estimates.certain(self.neutral)
        # Luck explains which side wins, so it is of use only where each side often does.
        if plan.is_level(point) and min(tally.fixed_c, tally.fixed_d) < estimates.FEW:
            return levels.level_estimate(tally, sites)
        if is_off_center:
            return estimates.plain_estimate(tally, sites)
        return estimates.best_estimate(tally, sites, drawn)

    def row(self, is_off_center: bool) -> dict[str, Any]:
        plan, point, tally, runs = self.plan, self.point, self.tally, self.runs
        rho, is_a_level = self.estimate(is_off_center), plan.is_level(point)
        plain = estimates.plain_average(tally, site_count(point)) if runs else (math.nan, math.nan)
        # The curve is a chance of fixation, which says nothing of strategies that coexist.
        has_curve = plan.custom is None and not (is_a_level and self.unfixed)
        return {
            "engine": plan.engine.name,
            "runs": runs,
            "rho": rho.value,
            "rho_se": rho.se,
            "rho_low": rho.low,
            "rho_high": rho.high,
            "rho_plain": plain[0],
            "rho_plain_se": plain[1],
            "rho_neutral": self.neutral,
            "rho_theory": predicted_rho(point) if has_curve else math.nan,
            "r_star": r_star_at(point) if plan.custom is None else math.nan,
            "fixed_c": tally.fixed_c,
            "fixed_d": tally.fixed_d,
            "unfinished": 0 if is_a_level else self.unfixed,
            "coexisting": self.unfixed if is_a_level else math.nan,
            "settled": not self.level_doubts if is_a_level and runs > 1 else None,
            "mean_steps": tally.steps / runs if runs else math.nan,
            "verdict": self.verdict(rho),
        }
