"""Make short trial runs of a user's model before an experiment starts.

This *rehearsal* shows which methods and settings the model leaves unused, and whether the same
seed gives the same results. A *block* is a batch of runs at one point. An *opening* is a block with
only the first few steps of the first few runs.
An *update* is one player's chance to change strategy, and a step has as many updates as players.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from ..engines import MESA
from ..engines.agents.global_generators import global_generator_states
from ..engines.interface import Block, new_stop_flag
from ..ownership.findings import Finding
from ..ownership.usage import Usage
from ..ownership.usage_note import usage_note
from ..parameters import Parameters
from ..population import site_count
from ..values.limits import MAX_POINTS
from .plan import Plan
from .runner import run_block
from .statistics.tally import Tally

OPENING_UPDATES = 1500  # the most updates in one opening, unless a single step has more
OPENING_RUNS = 3
ALL_OPENINGS_UPDATES = 100_000  # the budget that the openings of all points share


def rehearse(plan: Plan, is_stored: bool = False) -> Plan:
    """Try out the plan's model, and return the plan with `notes` and `is_repeatable` updated.

    `is_stored` says that the results will be stored. The model's code and data are then hashed
    first, because running the model could change that data.
    """
    if plan.model is None:
        return plan
    # This import is late because Mesa takes a second to load.
    from ..engines.agents.custom_stepper import CustomStepper

    if is_stored:
        plan.model.hash_now()
    if plan.model.is_plain_game:
        return _with_note_on_unread_settings(plan, plan.model.unread_settings)
    # Which built-in methods are called depends only on the update rule and on whether there is
    # mutation, so one point for each case is enough.
    samples = {(point.rule, point.mutation > 0): point for point in plan.distinct}.values()
    with _keeping_global_generators():
        usages = [CustomStepper(point, 0, plan.model).usage() for point in samples]
        blocks = opening_blocks(plan, 2 * OPENING_UPDATES, max_points=2)
        is_repeatable = all(map(_is_repeatable, blocks))
    note = usage_note(list(filter(None, usages)), plan.distinct, is_unseeded=not is_repeatable)
    notes = (*plan.notes, note) if note else plan.notes
    return replace(plan, notes=notes, is_repeatable=is_repeatable)


def _with_note_on_unread_settings(plan: Plan, unread: tuple[str, ...]) -> Plan:
    """Return the plan with a note if it sets a parameter that the game's function does not take.

    A game needs no trial runs. It was checked when the plan was made, and its rules are built in.
    """
    note = usage_note([Usage(unread=frozenset(unread))], plan.distinct)
    return replace(plan, notes=(*plan.notes, note)) if note else plan


def never_fixes(plan: Plan) -> bool:
    """Return whether the model changes strategies even if all players cooperate, or all defect.

    It must do so in both states. Its runs then never reach fixation, so they last `max_steps`.
    """
    if plan.model is None or plan.model.is_plain_game or "initial" in plan.model.presets.supplied:
        return False
    starts = (replace(plan.points[0], initial=share) for share in (0.0, 1.0))
    # The user did not ask for these starts, so it is not an error if the model fails on them.
    with suppress(Exception):
        tallies = (run_in_process(plan, _opening_block(plan, start)) for start in starts)
        return all(Finding.LEFT_UNIFORM in tally.findings for tally in tallies)
    return False


def opening_blocks(
    plan: Plan, updates: int = ALL_OPENINGS_UPDATES, max_points: int = MAX_POINTS
) -> list[Block]:
    """Return an opening for each point, with about `updates` updates in all of them together.

    If `updates` is too few for one step at each point, or there are more than `max_points`
    points, only some evenly spaced points get an opening.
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
    """Return a block of the point's first `runs` runs, each cut off after `steps` steps."""
    return replace(
        plan.block(point, range(runs)), max_steps=steps, average_over=1, trace_request=None
    )


def run_in_process(plan: Plan, block: Block) -> Tally:
    """Make the block's runs in this process, and restore the global random generators.

    The exact engine makes no runs, so Mesa makes them in its place.
    """
    engine = plan.engine if plan.engine.samples else MESA
    with _keeping_global_generators():
        return run_block(engine, block, new_stop_flag()).tally


def _opening_block(plan: Plan, point: Parameters, updates: int = OPENING_UPDATES) -> Block:
    """Return a point's opening, with about `updates` updates and at least one step."""
    steps = max(1, updates // site_count(point))
    runs = min(OPENING_RUNS, steps)
    return shortened_block(plan, point, runs, min(steps // runs, plan.max_steps))


def _is_repeatable(block: Block) -> bool:
    """Run the block twice, and return whether the model seems to be repeatable.

    The results must agree, and the model must not draw from an unseeded global generator. Such a
    draw seldom changes the results of so few steps, so the generators' states are compared too. A
    model that seeds a global generator itself leaves the same state both times, and passes.
    """
    results = []
    states = [global_generator_states()]
    for _ in range(2):
        results.append(run_block(MESA, block, new_stop_flag()).tally)
        states.append(global_generator_states())
    moves_on = any(
        before != between != after for before, between, after in zip(*states, strict=True)
    )
    return results[0] == results[1] and not moves_on


@contextmanager
def _keeping_global_generators() -> Iterator[None]:
    """Restore the global random generators on exit, because a script may have seeded them."""
    python_state = random.getstate()
    numpy_state = np.random.get_state(legacy=False)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
