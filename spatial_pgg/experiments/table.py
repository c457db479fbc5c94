"""Build a sweep's table of results, with a row for each point and notes for the user.

A *point* is one combination of parameter values. A *level* is a long-run share of cooperators. The
*ledger* holds each point's *tally*, the sums over its finished runs. columns.py declares the
columns, and point_result.py computes their values.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..ownership.findings import notes_for_point
from ..parameters import Parameters
from ..population.selection_strength import WEAK, strength
from ..theory.weak_selection import r_star_at
from ..values.limits import MAX_NODES_OF_THEORY
from . import caveats
from .columns import columns_for
from .plan import Plan
from .point_result import PointResult
from .runner import Ledger
from .statistics import settling
from .statistics.tally import Tally

OFF_CENTER = (
    "The random part of these runs' results is not centred on zero, so rho is their plain average,"
    " with no correction for chance. That is valid, but less precise."
)
NEUTRAL_MAY_SHIFT = (
    "On an irregular network, the neutral value of a given start holds only for runs that finish,"
    " or that mutate for long enough to forget their start. Where some runs do neither, the verdict"
    " is 'undecided'; compare those points with a sweep at delta 0, or raise max_steps."
)
NO_NEUTRAL = (
    "Even without selection, this model's own rules may move the share of cooperators away from"
    " its start. So rho_neutral and verdict are empty; compare rho with that of the same model at"
    " delta 0."
)
NO_THEORY = f"The theory takes networks of up to {MAX_NODES_OF_THEORY:,} nodes, so r_star is empty."
FIRST_FORMAT = (
    "An earlier release stored these runs of a custom model. If the model overrode can_change or"
    " neutral_chance, or set its own start, rely on rho_plain alone. If its players can change"
    " strategy when their whole group has the same one, rely on neither rho nor rho_plain. To check"
    " the runs, repeat the sweep into this folder."
)
LOST_TURNS = (
    "An earlier release stored these runs. It skipped players whose whole group had the same"
    " strategy, and ended a run once all players had the same strategy, unless can_change said"
    " otherwise. If this rule changes strategies in those cases, the numbers are wrong. To check"
    " the runs, repeat the sweep into this folder."
)
ONE_RUN = (
    "One run cannot show whether its level has settled, or how precise it is; ask for more runs."
)


def make_table(plan: Plan, ledger: Ledger) -> pd.DataFrame:
    """Return the table of results for the runs that the ledger records as done.

    The table's `attrs` hold `notes`, a list of warnings for the user, and the entries of
    `Plan.table_attrs` and `_selection_attrs`. For a game, `is_weak` says whether selection is weak
    at every point, which decides what its figure shows.
    """
    results = _point_results(plan, ledger)
    table = _frame(plan, results)
    thresholds = _thresholds(plan, table)
    strong = caveats.strong_points(thresholds)
    table.attrs.update(_selection_attrs(thresholds, strong))

    if plan.kinds:
        table.attrs["is_weak"] = max(map(strength, plan.distinct)) <= WEAK

    notes = list(_notes(plan, list(results.values())))
    if strength_note := caveats.note_on_hidden_strength(strong):
        notes.insert(0, strength_note)
    if caveats.rests_on_unfinished_runs(table):
        notes.append(caveats.RESTS_ON_UNFINISHED)

    table.attrs.update(plan.table_attrs(), notes=notes)
    return table


def _point_results(plan: Plan, ledger: Ledger) -> dict[Parameters, PointResult]:
    """Return the result of each distinct point.

    Estimates normally correct for *luck*, the part of a run's result that is due to chance. Its
    mean should be zero. If a user's model fails that test at any point, ρ is a plain average at
    every point.
    """
    results = {
        point: PointResult(plan, point, ledger[point].tally if point in ledger else Tally())
        for point in plan.points
    }
    # A bias at one point is probably present at every point, even where it cannot be detected.
    if plan.custom and any(each.is_off_center for each in results.values()):
        return {point: replace(each, trusts_luck=False) for point, each in results.items()}
    return results


def _frame(plan: Plan, results: Mapping[Parameters, PointResult]) -> pd.DataFrame:
    """Return the table's cells: the parameters' columns, followed by the results' columns."""
    columns = [column for column in columns_for(plan.kinds) if column.applies(plan)]
    rows = pd.DataFrame(
        {column.name: column.value(results[point]) for column in columns} for point in plan.points
    )
    return pd.concat([plan.frame(plan.points), rows], axis=1)


def _thresholds(plan: Plan, table: pd.DataFrame) -> list[tuple[Parameters, float]]:
    """Return each point with its r*, leaving out levels, because r* applies only to fixation."""
    rows = zip(plan.points, table.r_star, is_level(table), strict=True)
    return [(point, r_star) for point, r_star, row_is_level in rows if not row_is_level]


def _selection_attrs(
    thresholds: list[tuple[Parameters, float]], strong: Mapping[Parameters, float]
) -> dict[str, Any]:
    """Return the `attrs` with which visualization/summary.py explains why simulation misses r*.

    The summary cannot compute these values itself, because it sees only the table and not the
    networks. `strong` holds the points at which selection is not weak. Each of these `attrs` is
    present only if it applies:

    - `weak_delta`: a δ at which selection would be weak at all those points.
    - `strong_deltas`: the values of δ at those points.
    - `shift_by_hubs`: the fraction of r* by which a network's hubs can move the measured threshold,
      even at a weak δ.
    """
    attrs: dict[str, Any] = {}
    if strong:
        attrs["weak_delta"] = caveats.weak_delta(strong)
        attrs["strong_deltas"] = sorted({point.delta for point in strong})
    if shift := caveats.shift_by_hubs(thresholds):
        attrs["shift_by_hubs"] = shift
    return attrs


def is_level(table: pd.DataFrame) -> pd.Series:
    """Return, for each row, whether it gives a long-run level and not a chance of fixation."""
    return table.coexisting.notna() if "coexisting" in table else pd.Series(False, table.index)


def solve_theory(plan: Plan) -> dict[str, Any]:
    """Solve the equations for r* on the plan's networks, and return the solutions for storing.

    A sweep does this before its runs, so that an interrupted sweep can write its table at once.
    """
    if plan.custom or not plan.networks:
        return {}
    # This import is late because its libraries would delay a sweep on the lattice.
    from ..theory.meeting import theory_record

    point_by_network = {point.network: point for point in plan.points if not point.mutation}
    for point in point_by_network.values():
        r_star_at(point)  # This solves the network's theory, and caches it.
    return theory_record(plan.networks.values())


def warn_of_notes(table: pd.DataFrame) -> pd.DataFrame:
    """Issue each of the table's notes as a warning, and return the table.

    The public Python functions call this. The commands print the notes instead.
    """
    for note in table.attrs["notes"]:
        warnings.warn(note, stacklevel=3)
    return table


def notes_on_runs(tallies: Iterable[Tally]) -> list[str]:
    """Return the notes that the runs of a user's model produced, given each point's tally."""
    return sorted(
        {note for each in tallies for note in notes_for_point(each.doubts, each.findings)}
    )


def _notes(plan: Plan, results: list[PointResult]) -> Iterator[str]:
    """Yield the notes about the model, the estimates and the levels."""
    yield from plan.notes
    yield from notes_on_runs(each.tally for each in results)
    if not all(each.trusts_luck for each in results):
        yield OFF_CENTER
    elif plan.custom and plan.custom.stored_format == 1:
        yield FIRST_FORMAT
    if plan.custom and plan.custom.may_have_lost_turns:
        yield LOST_TURNS
    if any(math.isnan(each.neutral) for each in results):
        yield NO_NEUTRAL
    if any(each.neutral_may_shift and not math.isnan(each.neutral) for each in results):
        yield NEUTRAL_MAY_SHIFT
    if not plan.custom and any(x.sites > MAX_NODES_OF_THEORY for x in plan.networks.values()):
        yield NO_THEORY
    yield from settling.notes_on_unsettled(
        [each.unsettled_reasons for each in results], plan.window
    )
    if plan.has_sampled_levels and plan.runs == 1:
        yield ONE_RUN
