"""Short trial runs of a user's model, which show what it leaves unused and whether it repeats."""

import pickle
import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..engines import MESA
from ..engines.interface import Block, new_stop_flag
from ..ownership.findings import Finding
from ..ownership.usage_note import usage_note
from ..parameters import Parameters
from ..population import site_count
from ..values.limits import MAX_POINTS
from .plan import Plan
from .runner import run_block
from .statistics.tally import Tally

OPENING_UPDATES = 1500  # in the first steps of a point's first runs, unless one step has more
OPENING_RUNS = 3
ALL_OPENINGS_UPDATES = 100_000  # for all points together; the more points, the shorter each


def rehearsed(plan: Plan, is_stored: bool = False) -> Plan:
    """Return the plan with the note that a rehearsal of its model gives cause for, if any."""
    if plan.model is None:
        return plan
    from ..engines.agents.custom_stepper import CustomStepper  # Mesa takes a second to import

    if is_stored:
        plan.model.hash_now()
    # Which of our methods are called depends only on the rule, and on whether players mutate.
    kinds = {(point.rule, point.mutation > 0): point for point in plan.distinct}.values()
    with _keeping_global_generators():
        usages = [CustomStepper(point, 0, plan.model).usage() for point in kinds]
        blocks = opening_blocks(plan, 2 * OPENING_UPDATES, max_points=2)
        is_repeatable = all(map(_is_repeatable, blocks))
    note = usage_note(list(filter(None, usages)), plan.distinct, is_unseeded=not is_repeatable)
    notes = (*plan.notes, note) if note else plan.notes
    return replace(plan, notes=notes, is_repeatable=is_repeatable)


def never_fixes(plan: Plan) -> bool:
    """Return whether the model leaves both uniform states, so that its runs last `max_steps`."""
    if plan.model is None or "initial" in plan.model.presets.supplied:
        return False
    starts = (replace(plan.points[0], initial=share) for share in (0.0, 1.0))
    with suppress(Exception):  # a model need not work from a start that nobody has asked for
        tallies = (tally_of(plan, _opening_block(plan, start)) for start in starts)
        return all(Finding.LEFT_UNIFORM in tally.findings for tally in tallies)
    return False


def opening_blocks(
    plan: Plan, updates: int = ALL_OPENINGS_UPDATES, max_points: int = MAX_POINTS
) -> list[Block]:
    """Return blocks for the first steps of each point's first runs, of that many updates in all.

    If that is too little for a step of each point, the points are taken from all over the plan.
    """
    points = plan.distinct
    affordable_points = updates // max(map(site_count, points))
    count = max(1, min(max_points, len(points), affordable_points))
    chosen = np.linspace(len(points) - 1, 0, count).round().astype(int)
    return [
        _opening_block(plan, points[index], min(OPENING_UPDATES, updates // count))
        for index in chosen
    ]


def shortened_block(plan: Plan, point: Parameters, runs: int, steps: int) -> Block:
    """Return the block of a point's first runs, cut after that many steps."""
    return replace(plan.block(point, range(runs)), max_steps=steps, average_over=1, following=None)


def tally_of(plan: Plan, block: Block) -> Tally:
    """Make the block's runs in this process, and leave the global generators as they were."""
    with _keeping_global_generators():
        return run_block(plan.engine, block, new_stop_flag()).tally


def _opening_block(plan: Plan, point: Parameters, updates: int = OPENING_UPDATES) -> Block:
    steps = max(1, updates // site_count(point))
    runs = min(OPENING_RUNS, steps)
    return shortened_block(plan, point, runs, min(steps // runs, plan.max_steps))


def _is_repeatable(block: Block) -> bool:
    """Return whether two makings of the block agree.

    A draw from a global generator seldom shows in so few steps, but it moves that generator on.
    A model that seeds the generator itself leaves it in the same state both times.
    """
    results = []
    states = [_global_states()]
    for _ in range(2):
        results.append(run_block(MESA, block, new_stop_flag()).tally)
        states.append(_global_states())
    moves_on = any(
        before != between != after for before, between, after in zip(*states, strict=True)
    )
    return results[0] == results[1] and not moves_on


def _global_states() -> tuple[Any, Any]:
    return random.getstate(), pickle.dumps(np.random.get_state(legacy=False))


@contextmanager
def _keeping_global_generators() -> Iterator[None]:
    """A script may have seeded them for its runs."""
    python_state = random.getstate()
    numpy_state = np.random.get_state(legacy=False)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
