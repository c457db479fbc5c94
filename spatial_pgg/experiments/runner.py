"""Make the runs that a plan still lacks, in blocks, on a pool of workers.

A *block* is a range of consecutive runs at one point (one set of parameter values). A worker
returns the block's *tally*, the sums over its runs. The *ledger* records, for each point, which
runs are done and their combined tally.
"""

import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import pandas as pd

from ..engines.interface import Block, Engine, Outcomes, StopFlag, check_stop
from ..errors import OUT_OF_MEMORY, InputError, WorkError
from ..files.output import current_versions
from ..parameters import Parameters
from ..population import site_count
from ..population.starts import initial_share
from .plan import Plan
from .statistics.tally import MAX_BLOCK_RUNS, Tally, run_results
from .workers.pool import Pool

# Blocks are sized to take about this long. A point's first block is shorter, because the time for a
# run is only a guess until a block has been timed.
FIRST_BLOCK_SECONDS = 0.05
BLOCK_SECONDS = 0.25
HEARTBEAT_SECONDS = 0.1


class FinishedBlock(NamedTuple):
    """A block of runs that has been computed."""

    point: Parameters
    runs: range
    tally: Tally
    rows: pd.DataFrame | None = None  # only for a trace
    versions: dict[str, str] | None = None  # the versions of the worker's libraries


class BlockResult(NamedTuple):
    """What a worker returns for a block."""

    tally: Tally
    rows: pd.DataFrame | None
    versions: dict[str, str]
    seconds: float


@dataclass
class DoneRuns:
    """Which of a point's runs are done, and their tally."""

    tally: Tally = field(default_factory=Tally)
    spans: list[range] = field(default_factory=list)  # sorted, with adjacent ranges merged

    def add(self, runs: range, tally: Tally) -> None:
        """Record more runs and their tally. Raise ValueError if any of them is recorded already."""
        spans: list[range] = []
        for span in sorted([*self.spans, runs], key=lambda span: span.start):
            if spans and span.start < spans[-1].stop:
                raise ValueError(f"run {span.start} is counted twice")
            if spans and span.start == spans[-1].stop:
                spans[-1] = range(spans[-1].start, span.stop)
            else:
                spans.append(span)
        self.spans, self.tally = spans, self.tally + tally

    def missing(self, runs: int) -> list[range]:
        """Return the ranges of unfinished runs with an index below `runs`.

        A gap before a finished run is included too, even if it lies beyond `runs`.
        """
        starts = [0, *(span.stop for span in self.spans)]
        stops = [*(span.start for span in self.spans), runs]
        return [gap for gap in map(range, starts, stops) if gap]


Ledger = dict[Parameters, DoneRuns]


def runs_done(plan: Plan, ledger: Ledger) -> int:
    """Return the number of finished runs, summed over the plan's points."""
    return sum(ledger[point].tally.runs for point in plan.distinct if point in ledger)


class _Backlog:
    """The runs that have not been sent to a worker yet, handed out in blocks.

    The points take turns, so that the table of an interrupted sweep has results for all of them.
    """

    def __init__(self, plan: Plan, ledger: Ledger) -> None:
        self._plan = plan
        self.waiting: deque[tuple[Parameters, list[range]]] = deque()
        for point in plan.distinct:
            done = ledger.setdefault(point, DoneRuns())
            if missing := done.missing(plan.runs):
                self.waiting.append((point, missing))
        self._last_timing: dict[Parameters, tuple[int, float]] = {}

    def record_time(self, block: Block, seconds: float) -> None:
        self._last_timing[block.point] = len(block.runs), seconds

    def next_block(self, capacity: int) -> Block:
        """Remove the next block from the backlog and return it.

        `capacity` is the number of blocks that the pool can run at once.
        """
        point, missing = self.waiting.popleft()
        runs = missing[0][: self._block_length(point, capacity)]
        rest = [missing[0][len(runs) :], *missing[1:]]
        if still_missing := [gap for gap in rest if gap]:
            self.waiting.append((point, still_missing))
        return self._plan.block(point, runs)

    def _block_length(self, point: Parameters, capacity: int) -> int:
        """Return the number of runs for the point's next block, aiming at a target duration."""
        plan = self._plan
        if point in self._last_timing:
            timed_runs, seconds = self._last_timing[point]
            # Longer blocks on a large cluster keep the scheduler's share of the work small.
            wanted_seconds = max(BLOCK_SECONDS, 0.02 * capacity)
            # After a small block, grow slowly: its few runs may all have been unusually short.
            max_growth = 2 if timed_runs < 16 else 8
            length = timed_runs * min(wanted_seconds / max(seconds, 1e-6), max_growth)
        else:
            length = FIRST_BLOCK_SECONDS / plan.engine.guessed_seconds(point, plan.max_steps)
        return max(1, min(int(length), MAX_BLOCK_RUNS))


def run_block(engine: Engine, block: Block, stop: StopFlag) -> BlockResult:
    """Compute a block and return its tally. This is the function that workers run."""
    began = time.perf_counter()
    answer = engine.run(block, stop)
    check_stop(stop)
    rows = None
    if isinstance(answer, Outcomes):
        sites = site_count(block.point)
        window = block.average_over
        rows = answer.rows
        tally = Tally.of(answer, sites, window, mutates=block.point.mutation > 0)
        if answer.of_kinds:
            tally = tally.with_kinds(answer, sites, window, block.point.mutation)
        if window > 1 and rows is not None:
            if "run_level" in (*rows, *dict(block.point.own)):
                raise InputError(
                    "a trace has its own column run_level; rename your reporter or parameter"
                )
            rows["run_level"] = run_results(answer, window)[rows.run - block.runs.start] / sites
    else:
        tally = _exact_tally(block.point, answer)
    return BlockResult(tally, rows, current_versions(), time.perf_counter() - began)


def _exact_tally(point: Parameters, answer: float | dict[str, float]) -> Tally:
    """Return the exact engine's answer, which is ρ or each kind's share, as a tally of one run.

    The tally's `drift` holds ρ minus the starting share of cooperators. In a kind's own tally,
    `count` holds its expected number of players.
    """
    of_kinds = {}
    if isinstance(answer, dict):
        assert point.kinds is not None
        for name, share in answer.items():
            of_kinds[name] = Tally(runs=1, count=Fraction(share) * site_count(point))
        answer = min(1.0, sum(answer[name] for name in point.kinds.cooperating))
    drift = Fraction(answer) - Fraction(initial_share(point))
    return Tally(runs=1, drift=drift, totals={"steps": 0}, of_kinds=of_kinds)


def run_missing(
    plan: Plan, ledger: Ledger, pool: Pool
) -> Generator[FinishedBlock | None, None, None]:
    """Make the missing runs, add them to the ledger, and yield each block as it finishes.

    While it waits, the generator yields None every `HEARTBEAT_SECONDS`, so that the caller can save
    its work or stop. At most two blocks for each worker are submitted at a time. Closing the
    generator abandons the submitted blocks.
    """
    backlog = _Backlog(plan, ledger)
    if plan.model and not isinstance(pool.executor, ThreadPoolExecutor):
        # Pickle the model now. Inside the executor, a failure might never reach the user.
        plan.model.pack()
    in_flight: dict[Future[BlockResult], Block] = {}
    try:
        while backlog.waiting or in_flight:
            capacity = pool.capacity()
            while backlog.waiting and len(in_flight) < 2 * capacity:
                block = backlog.next_block(capacity)
                in_flight[pool.executor.submit(run_block, plan.engine, block, pool.stop)] = block
            arrived, _ = wait(in_flight, HEARTBEAT_SECONDS, FIRST_COMPLETED)
            if not arrived:
                yield None
            # Failed blocks come last, so that the good ones are kept before an error is raised.
            for future in sorted(arrived, key=_has_failed):
                block = in_flight.pop(future)
                tally, rows, versions, seconds = future.result()
                backlog.record_time(block, seconds)
                ledger[block.point].add(block.runs, tally)
                yield FinishedBlock(block.point, block.runs, tally, rows, versions)
    except pool.loss_errors as error:
        if hasattr(error, "users_line"):  # The error came from a user's model, not from the pool.
            raise
        raise WorkError(_explain_loss(error)) from error
    finally:
        if pool.is_borrowed:
            for future in in_flight:
                future.cancel()


def _has_failed(future: Future[BlockResult]) -> bool:
    return future.cancelled() or future.exception() is not None


def _explain_loss(error: BaseException) -> str:
    """Return a message for the user that says why a block was lost."""
    if isinstance(error, BrokenExecutor):
        return (
            "a worker process died: it was killed or ran out of memory, or a script made its own"
            " process pool outside `if __name__ == '__main__':`"
        )
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    return f"a block of runs was lost ({type(error).__name__}: {error})"
