"""The table of results: a row a point."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..ownership.findings import notes_for_point
from ..parameters import Parameters
from ..theory.weak_selection import r_star_at
from ..values.limits import MAX_NODES_OF_THEORY
from . import caveats
from .columns import COLUMNS
from .plan import Plan
from .point_result import PointResult
from .runner import Ledger
from .statistics import settling
from .statistics.tally import Tally

OFF_CENTER = (
    "The luck of these runs is not centred on zero, so rho is their plain average, which is right"
    " but less precise."
)
NEUTRAL_MAY_SHIFT = (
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
    results = _point_results(plan, ledger)
    table = _frame(plan, results)
    thresholds = _thresholds(plan, table)
    strong = caveats.strong_points(thresholds)
    table.attrs.update(_selection_attrs(thresholds, strong))

    notes = list(_notes(plan, list(results.values())))
    if strength_note := caveats.note_on_hidden_strength(strong):
        notes.insert(0, strength_note)
    if caveats.rests_on_unfinished_runs(table):
        notes.append(caveats.RESTS_ON_UNFINISHED)

    table.attrs.update(seed=plan.seed, max_steps=plan.max_steps, notes=notes)
    if plan.window > 1:
        table.attrs["average_over"] = plan.window
    if plan.custom:
        table.attrs["model"] = plan.custom.name
    return table


def _point_results(plan: Plan, ledger: Ledger) -> dict[Parameters, PointResult]:
    results = {
        point: PointResult(plan, point, ledger[point].tally if point in ledger else Tally())
        for point in plan.points
    }
    # A bias at one point is likely to be at all of them, even where it is too small to be seen.
    if plan.custom and any(each.is_off_center for each in results.values()):
        return {point: replace(each, trusts_luck=False) for point, each in results.items()}
    return results


def _frame(plan: Plan, results: Mapping[Parameters, PointResult]) -> pd.DataFrame:
    columns = [column for column in COLUMNS if column.applies(plan)]
    rows = pd.DataFrame(
        {column.name: column.value(results[point]) for column in columns} for point in plan.points
    )
    return pd.concat([plan.frame(plan.points), rows], axis=1)


def _thresholds(plan: Plan, table: pd.DataFrame) -> list[tuple[Parameters, float]]:
    rows = zip(plan.points, table.r_star, is_level(table), strict=True)
    return [(point, r_star) for point, r_star, row_is_level in rows if not row_is_level]


def _selection_attrs(
    thresholds: list[tuple[Parameters, float]], strong: Mapping[Parameters, float]
) -> dict[str, Any]:
    attrs: dict[str, Any] = {}
    if strong:
        attrs["weak_delta"] = caveats.weak_delta(strong)
        attrs["strong_deltas"] = sorted({point.delta for point in strong})
    if shift := caveats.shift_by_hubs(thresholds):
        attrs["shift_by_hubs"] = shift
    return attrs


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

    point_by_network = {point.network: point for point in plan.points if not point.mutation}
    for point in point_by_network.values():
        r_star_at(point)
    return theory_record(plan.networks.values())


def warn_of_notes(table: pd.DataFrame) -> pd.DataFrame:
    """For Python's front doors; the commands print the notes."""
    for note in table.attrs["notes"]:
        warnings.warn(note, stacklevel=3)
    return table


def notes_on_runs(tallies: Iterable[Tally]) -> list[str]:
    """Return what the runs of a user's model give cause to say, from a tally for each point."""
    return sorted(
        {note for each in tallies for note in notes_for_point(each.doubts, each.findings)}
    )


def _notes(plan: Plan, results: list[PointResult]) -> Iterator[str]:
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
