"""The runs of a sweep, one by one and step by step."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..engines import engine_named
from ..engines.interface import Following
from ..errors import InputError, WorkError
from ..files.output import as_path, write_csv
from ..notices import shows_progress, temporarily_set
from ..parameters import parameters_among
from ..values.checks import check_whole
from ..values.limits import DEFAULT_MAX_STEPS, DEFAULT_RUNS, MAX_COUNT, MAX_TRACE_ROWS
from .plan import Plan, make_plan
from .progress import fill
from .rehearsal import rehearsed
from .runner import Finished
from .statistics.tally import Tally
from .storage.traces import TABLE, new_trace
from .table import notes_on_runs, warn_of_notes
from .workers.opening import open_pool
from .workers.pool import Pool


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
    """Follow the runs that `sweep` makes with the same arguments.

    The table has the parameters, `run`, `step`, `cooperation` and the model's reporters: a row for
    each run's start, every `every`-th step and its end, or without `every` for its end alone. With
    `average_over`, `run_level` is the run's mean share over that many last steps.
    """
    values = parameters_among(locals())
    options: Any = {"engine": engine, "runs": runs, "max_steps": max_steps, "seed": seed}
    options["average_over"] = average_over
    with temporarily_set(shows_progress, progress):
        plan = followed(make_plan(values, **options, model=model, own=own, points=points), every)
    folder = None if out is None else as_path("out", out)
    with open_pool(plan.engine, workers, executor) as pool:
        if folder is not None:
            return warn_of_notes(trace_into(folder, plan, pool, progress))
        plan = rehearsed(plan)
        blocks: list[Finished] = []
        fill(plan, {}, pool, progress, lambda block: blocks.append(block) if block else None)
        return warn_of_notes(_table(plan, blocks))


def followed(plan: Plan, every: Any) -> Plan:
    """The limit is on the rows that runs of full length would give, so it is known in advance."""
    engine_named(plan.engine.name, must_sample=True)
    every = None if every is None else check_whole("every", every, 1, MAX_COUNT)
    rows = (
        len(plan.distinct) * plan.runs * (1 if every is None else -(-plan.max_steps // every) + 1)
    )
    if rows > MAX_TRACE_ROWS:
        remedy = (
            "ask for fewer runs" if every is None else "raise every, or lower max_steps or runs"
        )
        raise InputError(
            f"this trace could reach {rows:,} rows, and the limit is {MAX_TRACE_ROWS:,}; {remedy}"
        )
    return replace(plan, following=Following(every))


def trace_into(folder: Path, plan: Plan, pool: Pool, progress: bool) -> pd.DataFrame:
    """However it ends, the table is left with the finished runs, in order."""
    plan = rehearsed(plan, is_stored=True)
    blocks: list[Finished] = []

    def keep(block: Finished | None) -> None:
        if block:
            blocks.append(block)
            writer.add(_rows(plan, [block]), block.versions)

    try:
        with new_trace(folder, plan) as writer:
            fill(plan, {}, pool, progress, keep)
    except BaseException:
        if blocks:
            with suppress(WorkError, MemoryError):  # the first error is the one to report
                write_csv(folder / TABLE, _table(plan, blocks))
        raise
    table = _table(plan, blocks)
    write_csv(folder / TABLE, table)
    return table


def _table(plan: Plan, blocks: list[Finished]) -> pd.DataFrame:
    assert plan.following is not None
    place = {point: index for index, point in enumerate(plan.distinct)}
    table = _rows(plan, sorted(blocks, key=lambda block: (place[block.point], block.runs.start)))
    tallies = dict.fromkeys(plan.distinct, Tally())
    for block in blocks:
        tallies[block.point] += block.tally
    notes = [*plan.notes, *notes_on_runs(tallies.values())]
    table.attrs.update(
        seed=plan.seed, max_steps=plan.max_steps, every=plan.following.every, notes=notes
    )
    if plan.window > 1:
        table.attrs["average_over"] = plan.window
    if plan.custom:
        table.attrs["model"] = plan.custom.name
    return table


def _rows(plan: Plan, blocks: list[Finished]) -> pd.DataFrame:
    parts: list[Any] = [block.rows for block in blocks]
    parameters = plan.frame(block.point for block in blocks)
    repeated = parameters.take(np.repeat(np.arange(len(parts)), list(map(len, parts))))
    return pd.concat([repeated.reset_index(drop=True), pd.concat(parts, ignore_index=True)], axis=1)
