"""`trace`: lists the individual runs of a sweep, with their final states or their time series."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..docstrings import with_shared_arguments
from ..engines import engine_named
from ..engines.interface import TraceRequest
from ..errors import InputError, WorkError
from ..files.output import as_path, write_csv
from ..notices import shows_progress, temporarily_set
from ..parameters import parameters_among
from ..values.checks import check_whole
from ..values.limits import DEFAULT_MAX_STEPS, DEFAULT_RUNS, MAX_COUNT, MAX_TRACE_ROWS
from .plan import Plan, make_plan
from .progress import run_with_progress
from .rehearsal import rehearse
from .runner import FinishedBlock
from .statistics.tally import Tally
from .storage.traces import TABLE, new_trace
from .table import notes_on_runs, warn_of_notes
from .workers.open_pool import open_pool
from .workers.pool import Pool


@with_shared_arguments
def trace(
    *,
    size: int | Iterable[int] | None = None,
    neighborhood: str | Iterable[str] | None = None,
    r: float | Iterable[float] | None = None,
    w: float | Iterable[float] | None = None,
    w_l: float | Iterable[float] | None = None,
    w_r: float | Iterable[float] | None = None,
    delta: float | Iterable[float] | None = None,
    cost: float | Iterable[float] | None = None,
    initial: Any = None,
    network: Any = None,
    rule: str | Iterable[str] | None = None,
    income: str | Iterable[str] | None = None,
    mutation: float | Iterable[float] | None = None,
    every: int | None = None,
    runs: int = DEFAULT_RUNS,
    max_steps: int = DEFAULT_MAX_STEPS,
    average_over: int = 1,
    seed: int | None = None,
    engine: str = "mesa",
    workers: int | None = 1,
    executor: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    model: type | None = None,
    points: Any = None,
    **own: Any,
) -> pd.DataFrame:
    """Return the individual runs that `sweep` would average with the same arguments.

    Each of the model's parameters, from `size` to `mutation`, takes one value or a list of values.
    One combination is called a point.

    Args:
        r: The synergy factor, which multiplies what cooperators pay in. Default: nine values
            around the threshold r*.
        every: The number of steps between two rows of a run. The run's start and end also get a
            row. Default: a single row for each run, at its end.
        engine: 'mesa' runs Mesa agents, and 'fast' the same process compiled. Default: 'mesa'.
        out: A new folder in which the rows are stored as they arrive, in `trace.csv`; read that
            with `pandas.read_csv`. Default: nothing is stored.

    Returns:
        A DataFrame with the parameters, `run` (counted from 0 at each point), `step`,
        `cooperation` (the share of cooperators) and your model's reporters. With `average_over`,
        `run_level` is the run's mean share over that many final steps. `attrs["seed"]` holds the
        seed. A run has no rows after its end. So before you average over the runs at some step,
        carry forward the last row of each run that ended earlier.

    Raises:
        ValueError: If an argument is invalid, or the table could exceed 25 million rows.
        RuntimeError: If the work fails, as on a full disk. Finished runs in `out` are kept.

    Example:
        >>> rows = trace(size=10, r=5, runs=2, every=5, max_steps=10, seed=1, progress=False)
        >>> list(zip(rows.run, rows.step))
        [(0, 0), (0, 5), (0, 10), (1, 0), (1, 5), (1, 10)]
    """
    values = parameters_among(locals())
    with temporarily_set(shows_progress, progress):
        plan = make_plan(
            values,
            engine=engine,
            runs=runs,
            max_steps=max_steps,
            average_over=average_over,
            seed=seed,
            model=model,
            own=own,
            points=points,
        )
        plan = as_trace(plan, every)
    folder = None if out is None else as_path("out", out)
    with open_pool(plan.engine, workers, executor) as pool:
        if folder is not None:
            return warn_of_notes(trace_into(folder, plan, pool, progress))
        plan = rehearse(plan)
        blocks: list[FinishedBlock] = []
        run_with_progress(
            plan, {}, pool, progress, lambda block: blocks.append(block) if block else None
        )
        return warn_of_notes(_table(plan, blocks))


def as_trace(plan: Plan, every: Any) -> Plan:
    """Turn a sweep's plan into a trace's plan, which records a row every `every` steps.

    If `every` is None, only each run's end is recorded. Raise InputError if the trace could have
    too many rows. That check assumes that each run takes all `max_steps` steps.
    """
    engine_named(plan.engine.name, must_sample=True)
    if every is None:
        rows_per_run = 1
        remedy = "ask for fewer runs"
    else:
        every = check_whole("every", every, 1, MAX_COUNT)
        rows_per_run = math.ceil(plan.max_steps / every) + 1
        remedy = "raise every, or lower max_steps or runs"
    rows = len(plan.distinct) * plan.runs * rows_per_run
    if rows > MAX_TRACE_ROWS:
        raise InputError(
            f"this trace could reach {rows:,} rows, and the limit is {MAX_TRACE_ROWS:,}; {remedy}"
        )
    return replace(plan, trace_request=TraceRequest(every))


def trace_into(folder: Path, plan: Plan, pool: Pool, progress: bool) -> pd.DataFrame:
    """Make the plan's runs, store their rows in the folder, and return them.

    Even if the work is interrupted, the folder's table holds the finished runs in order.
    """
    plan = rehearse(plan, is_stored=True)
    blocks: list[FinishedBlock] = []

    def keep(block: FinishedBlock | None) -> None:
        if block:
            blocks.append(block)
            writer.add(_rows(plan, [block]), block.versions)

    try:
        with new_trace(folder, plan) as writer:
            run_with_progress(plan, {}, pool, progress, keep)
    except BaseException:
        if blocks:
            with suppress(WorkError, MemoryError):  # the first error is the one to report
                write_csv(folder / TABLE, _table(plan, blocks))
        raise
    table = _table(plan, blocks)
    write_csv(folder / TABLE, table)
    return table


def _table(plan: Plan, blocks: list[FinishedBlock]) -> pd.DataFrame:
    """Return the rows of all the blocks, sorted by point and run, with the notes in `attrs`."""
    assert plan.trace_request is not None
    place = {point: index for index, point in enumerate(plan.distinct)}
    table = _rows(plan, sorted(blocks, key=lambda block: (place[block.point], block.runs.start)))
    tallies = dict.fromkeys(plan.distinct, Tally())
    for block in blocks:
        tallies[block.point] += block.tally
    notes = [*plan.notes, *notes_on_runs(tallies.values())]
    table.attrs.update(plan.table_attrs(), every=plan.trace_request.every, notes=notes)
    return table


def _rows(plan: Plan, blocks: list[FinishedBlock]) -> pd.DataFrame:
    """Return the blocks' rows, each preceded by the parameters of its point."""
    parts: list[Any] = [block.rows for block in blocks]
    parameters = plan.frame(block.point for block in blocks)
    repeated = parameters.take(np.repeat(np.arange(len(parts)), list(map(len, parts))))
    return pd.concat([repeated.reset_index(drop=True), pd.concat(parts, ignore_index=True)], axis=1)
