"""The front door of experiments."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm.auto import tqdm

from ..errors import WorkError
from ..files.output import as_path, write_csv, write_json
from ..parameters import FROZEN_NOTE, parameters_among
from ..values.limits import MAX_STEPS, RUNS
from .plan import Plan, make_plan
from .runner import Finished, Ledger, run_missing, runs_done
from .storage.results import RECORD, STORE, TABLE, continued, locked
from .storage.store import StoreWriter
from .table import make_table
from .workers.opening import open_pool
from .workers.pool import Pool


def sweep(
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
    runs: int = RUNS,
    max_steps: int = MAX_STEPS,
    seed: int | None = None,
    engine: str = "mesa",
    workers: int | None = 1,
    executor: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = True,
    model: type | None = None,
) -> pd.DataFrame:
    """Measure ρ at every combination of the parameters, each a value or a list.

    Parameters default to the model's, except that `size` is 5 and `r` is a range around r*.
    `w` sets `w_l` and `w_r` together. `workers=None` uses all cores; `executor` may be a
    `concurrent.futures.Executor` or a Dask Client. With `out`, results are stored in that folder
    as they arrive, and a later call computes only what is missing. `model` is a subclass of
    `PublicGoodsModel`. The seed, given or drawn, is in the table's `attrs["seed"]`.
    """
    values = parameters_among(locals())
    plan = make_plan(values, engine=engine, runs=runs, max_steps=max_steps, seed=seed, model=model)
    folder = None if out is None else as_path("out", out)
    with open_pool(plan.engine, workers, executor) as pool:
        if folder is not None:
            return sweep_into(folder, plan, pool, progress)
        ledger: Ledger = {}
        _fill(plan, ledger, pool, progress, lambda block: None)
        return make_table(plan, ledger)


def sweep_into(folder: Path, plan: Plan, pool: Pool, progress: bool | str) -> pd.DataFrame:
    """Run what the folder lacks. However that ends, the table of what is done is written."""
    if not (folder / STORE).exists():
        continued(folder, plan)  # a stranger's folder is refused before it gets a lock file
    with locked(folder):
        plan, ledger, record = continued(folder, plan)
        try:
            with closing(StoreWriter(folder / STORE, record)) as store:
                write_json(folder / RECORD, record)
                _fill(plan, ledger, pool, progress, store.add)
        except BaseException:
            if (folder / STORE).exists():
                with suppress(WorkError):  # the first error is the one to report
                    write_csv(folder / TABLE, make_table(plan, ledger))
            raise
        table = make_table(plan, ledger)
        write_csv(folder / TABLE, table)
        return table


def _fill(
    plan: Plan,
    ledger: Ledger,
    pool: Pool,
    progress: bool | str,
    keep: Callable[[Finished | None], None],
) -> None:
    """`progress` may be a label for the bar."""
    total, done = plan.runs * len(plan.points), runs_done(plan, ledger)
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
    if any(point.w_r == 1 for point in plan.points):
        yield FROZEN_NOTE
    if plan.model is None:
        one_each = sum(plan.engine.guessed_seconds(point, plan.max_steps) for point in plan.points)
        seconds = one_each * plan.runs * share_left / pool.capacity()
        yield from plan.engine.advice(plan.points, seconds)
