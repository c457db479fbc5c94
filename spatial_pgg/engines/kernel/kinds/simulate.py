"""Makes a block of whole runs of a user's game, all at one point, on the fast engine."""

from typing import Any

import numpy as np
import pandas as pd

from ....games.table import Table
from ....parameters import Parameters
from ....population import site_count
from ....population.starts import code_bounds, given_start, has_random_single_cooperator
from ....rules import death_birth, fermi
from ...interface import Block, Outcomes, StopFlag, kind_measurements
from ..simulate import row_count, schedule_of, traced_rows
from . import loops
from .arenas import LatticeArena, new_arena
from .lattice_fermi import LatticeFermi
from .rules import DeathBirth, Fermi

RULES: dict[str, Any] = {death_birth.RULE.name: DeathBirth, fermi.RULE.name: Fermi}


def new_rule(point: Parameters, table: Table) -> Any:
    """Return the point's compiled rule, with a new arena."""
    if point.rule not in RULES:
        raise point.update_rule.missing_from("the engine 'fast' for games")
    arena = new_arena(point, table)
    rule = RULES[point.rule].of(point, arena)
    if isinstance(rule, Fermi) and isinstance(arena, LatticeArena) and not arena.in_logs:
        return LatticeFermi.of(rule)
    return rule


def start_of(point: Parameters, given: Any) -> loops.Start:
    """Return the start with the `given` codes, or if that is None the point's random start."""
    if given is None:
        is_single = has_random_single_cooperator(point)
        return loops.Start(is_single, np.zeros(0, np.uint8), code_bounds(point))
    return loops.Start(False, given.flatten(), np.zeros(0))


def simulate_game(block: Block, stop: StopFlag) -> Outcomes:
    """Make the block's runs, and return their outcomes."""
    point, runs, every = block.point, len(block.runs), block.every
    kinds, sites = point.kinds, site_count(point)
    assert kinds is not None
    max_rows = row_count(block.max_steps, every) if every else 0
    results = loops.RunResults(
        steps=np.zeros(runs, np.int64),
        drift=np.zeros(runs),
        counts=np.zeros((runs, len(kinds)), np.int64),
        halves=np.zeros((runs, len(kinds), 2), np.int64),
        traced=np.zeros((runs, max_rows, len(kinds)), np.int32),
    )
    strategies = np.array(kinds.strategies)
    loops.run_many(
        new_rule(point, block.table()),
        strategies.astype(float),
        start_of(point, given_start(point)),
        schedule_of(point, block.max_steps, block.average_over, every or 0),
        np.uint64(block.stream % 2**64),
        block.runs.start,
        stop,
        results,
    )
    earlier, later = results.halves.T
    measured = {
        "cooperators": results.counts @ strategies,
        "drift": results.drift / sites,
        "steps": results.steps,
        "earlier_half": strategies @ earlier,
        "later_half": strategies @ later,
    }
    of_kinds = kinds.by_name(list(map(kind_measurements, results.counts.T, earlier, later)))
    rows = _rows(block, results) if block.trace_request else None
    return Outcomes(measured, rows=rows, of_kinds=of_kinds)


def _rows(block: Block, results: loops.RunResults) -> pd.DataFrame:
    """Return the rows of a trace, with the share of the cooperators and of each kind."""
    kinds, sites = block.point.kinds, site_count(block.point)
    assert kinds is not None
    run, step, counts = np.arange(len(block.runs)), results.steps, results.counts
    if block.every:
        run, row, step = traced_rows(results.steps, block.every)
        counts = results.traced[run, row].astype(np.int64)
    cooperation = counts @ kinds.strategies / sites
    columns = {"run": block.runs.start + run, "step": step, "cooperation": cooperation}
    return pd.DataFrame(columns | kinds.shares_by_column(list(counts.T / sites)))
