"""Make the runs that an experiment still lacks, while showing a progress bar and advice."""

import sys
from collections.abc import Callable, Iterable
from contextlib import closing

from tqdm.auto import tqdm

from ..notices import flush_notices
from ..parameters import FROZEN_NOTE
from ..values.limits import DEFAULT_MAX_STEPS
from .plan import Plan
from .rehearsal import never_fixes
from .runner import FinishedBlock, Ledger, run_missing, runs_done
from .workers.pool import Pool


def run_with_progress(
    plan: Plan,
    ledger: Ledger,
    pool: Pool,
    progress: bool | str,
    keep: Callable[[FinishedBlock | None], None],
) -> None:
    """Make the runs that the ledger (the record of finished runs) lacks, and add them to it.

    `progress` says whether to show a bar and advice. If it is a string, it also labels the bar.
    `keep` is called with each finished block of runs, and regularly with None in between.
    """
    flush_notices()
    total = plan.runs * len(plan.distinct)
    done = runs_done(plan, ledger)
    if progress:
        for note in _notes(plan, 1 - done / total, pool):
            print(note, file=sys.stderr)
    bar = tqdm(
        desc=progress if isinstance(progress, str) else None,
        total=total,
        initial=done,
        unit=" runs" if plan.engine.samples else " points",
        disable=not progress or done == total,
        smoothing=0,
        mininterval=0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 5,
    )
    with bar, closing(run_missing(plan, ledger, pool)) as blocks:
        for block in blocks:
            keep(block)
            bar.update(len(block.runs) if block else 0)


def _notes(plan: Plan, share_left: float, pool: Pool) -> Iterable[str]:
    """Yield the notes to print before the runs start, such as advice to use a faster engine."""
    if plan.model is None or plan.model.is_plain_game:
        if any(point.is_frozen for point in plan.points):
            yield FROZEN_NOTE
        one_each = sum(
            plan.engine.guessed_seconds(point, plan.max_steps) for point in plan.distinct
        )
        seconds = one_each * plan.runs * share_left / pool.capacity()
        yield from plan.engine.advice(plan.points, seconds)
    elif (
        share_left
        and plan.max_steps == DEFAULT_MAX_STEPS
        and plan.window == 1
        and never_fixes(plan)
    ):
        yield (
            "This rule keeps changing strategies even when all players have the same one, so each"
            f" run takes all {DEFAULT_MAX_STEPS:,} steps. To measure the long-run share of"
            " cooperators sooner, try --max-steps 200 --average-over 100."
        )
