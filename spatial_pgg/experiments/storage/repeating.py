"""Repeat a few of a folder's stored runs, to check that a user's model gives the same results.

This detects edits that a hash of the code misses, such as a change to a file that the model reads.
To keep the check cheap when runs are long, a folder also stores *openings*: the results of the
first steps of a few runs. A *block* is a batch of runs, and its *tally* holds the sums over them.
"""

import json
import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from ...engines.interface import Block
from ...population import site_count
from ..plan import Plan, point_key
from ..rehearsal import opening_blocks, run_in_process, shortened_block
from ..runner import FinishedBlock
from ..statistics.tally import Tally
from .records import tally_from_record, tally_record
from .store import StoredSweep

MAX_UPDATES = 100_000  # the budget, in updates of single players, for repeating whole runs
ENOUGH_RUNS = 40  # Repeating stops after this many whole runs.


class Match(Enum):
    """How well the repeated runs match the stored ones."""

    SAME = auto()
    # The runs have the same lengths and results. But they differ in the expected effect of
    # selection (`Tally.drift`), or in how the model changed the initial state (`Tally.moved`).
    SAME_ENDS = auto()
    DIFFERENT = auto()


class Repetition(NamedTuple):
    """The result of `repeat_stored_runs`."""

    match: Match
    # What the repeated runs revealed about the user's rules; see ownership/findings.py.
    findings: frozenset[str]


def openings_record(plan: Plan) -> list[Any]:
    """Simulate the plan's openings, and return their results in the form that is stored."""
    return [
        [
            block.point.key(),
            len(block.runs),
            block.max_steps,
            tally_record(run_in_process(plan, block)),
        ]
        for block in opening_blocks(plan)
    ]


def repeat_stored_runs(plan: Plan, stored: StoredSweep) -> Repetition:
    """Repeat the stored openings and a few whole runs, and compare with the stored results."""
    match = Match.SAME
    findings = frozenset[str]()
    for block, before in (*_stored_openings(plan, stored), *_whole_blocks(plan, stored)):
        now = run_in_process(plan, block)
        findings |= now.findings
        if _ends(now) != _ends(before):
            return Repetition(Match.DIFFERENT, findings)
        if now.moved != before.moved or not math.isclose(now.drift, before.drift, abs_tol=1e-9):
            match = Match.SAME_ENDS
    return Repetition(match, findings)


def _ends(tally: Tally) -> tuple[Any, ...]:
    """Return the sums that show how and when the runs ended."""
    of_kinds = {name: kind.count for name, kind in tally.of_kinds.items()}
    return tally.count, tally.count_squared, tally.steps, of_kinds


def _stored_openings(plan: Plan, stored: StoredSweep) -> Iterator[tuple[Block, Tally]]:
    """Yield each stored opening whose point is in the plan, as a block with its stored tally."""
    points = {point_key(point): point for point in plan.distinct}
    for key, runs, steps, sums in stored.record.get("openings", ()):
        if point := points.get(json.dumps(key)):
            yield shortened_block(plan, point, runs, steps), tally_from_record(sums)


def _whole_blocks(plan: Plan, stored: StoredSweep) -> Iterator[tuple[Block, Tally]]:
    """Yield the earliest stored blocks with their tallies, as many as are cheap to repeat."""
    was = stored.plan.custom
    assert was is not None
    if not plan.engine.samples:
        return
    runs = updates = 0
    for block in sorted(stored.blocks, key=lambda block: (block.runs.start, _update_count(block))):
        # If an earlier release may have made wrong runs, one block is repeated whatever it costs.
        is_needed = was.may_be_wrong and not runs
        if is_needed or updates + _update_count(block) <= MAX_UPDATES:
            runs += len(block.runs)
            updates += _update_count(block)
            yield plan.block(block.point, block.runs), block.tally
        if runs >= ENOUGH_RUNS:
            return


def _update_count(block: FinishedBlock) -> int:
    """Return the number of updates in the block, counting each run's set-up as one more step."""
    return (block.tally.steps + len(block.runs)) * site_count(block.point)
