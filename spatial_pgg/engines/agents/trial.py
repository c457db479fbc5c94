"""A block of runs through `mesa.batch_run`."""

from dataclasses import dataclass, field
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ...errors import WorkError
from ...model import PublicGoodsModel
from ...ownership.edits import comparable_edits
from ...population import site_count
from ...population.selection_strength import strength
from ...population.starts import initial_share
from ...values.limits import TRAPPING_STRENGTH
from ..interface import Block, Outcomes, StopFlag, check_stop
from ..window import add_to_halves
from .custom_stepper import CustomStepper, Row
from .fitness_cache import CachingModel
from .stepper import AgentStepper
from .traps import skip_through_trap


class Trial(mesa.Model):
    """One whole run as one step, collected once.

    Mesa versions differ in how `batch_run` seeds a model, counts its steps and picks its last row.
    A trial depends on none of these: it is seeded by `run_seed`, and `rng` goes unused.
    """

    def __init__(
        self, model_class: type, block: Block, stop: StopFlag, run_seed: int, rng: Any = None
    ) -> None:
        super().__init__(rng=0)
        self.model_class, self.block, self.stop, self.run_seed = model_class, block, stop, run_seed
        self.datacollector = mesa.DataCollector(model_reporters={"outcome": "outcome"})

    def step(self) -> None:
        block, point = self.block, self.block.point
        run: AgentStepper
        if block.model:
            run = CustomStepper(point, self.run_seed, block.model)
        else:
            run = AgentStepper(point, self.run_seed, self.model_class)
        model = run.model
        steps, rows = self._to_the_end(run)
        drift = (model.cooperators - model._luck) / site_count(point) - initial_share(point)
        earlier_half, later_half = self.halves
        measured = {
            "cooperators": model.cooperators,
            "drift": drift,
            "steps": steps,
            "earlier_half": earlier_half,
            "later_half": later_half,
        }
        self.outcome = _Outcome(measured, rows)
        if isinstance(run, CustomStepper):
            measured["drawn_influence"] = model._drawn_influence
            measured["first_influence"] = run.first_influence
            self.outcome.doubts, self.outcome.findings = run.doubts(), run.findings()
        self.running = False
        self.datacollector.collect(self)

    def _to_the_end(self, run: AgentStepper) -> tuple[int, list[dict[str, Any]]]:
        """The steps that it took, and the rows that the block asks for."""
        block, may_trap = self.block, _may_trap(self.block)
        every, length = block.every, (block.max_steps, block.average_over)
        steps, next_look, rows = 0, 16, []
        at_rest: dict[int, Row] = {}  # by step; any of these may turn out to be the last row
        self.halves = [0, 0]
        while run.running and steps < block.max_steps:
            check_stop(self.stop)
            if every and steps % every == 0:
                rows.append({"step": steps} | run.reports())
            if block.following and isinstance(run, CustomStepper) and run.is_at_rest:
                at_rest[steps] = run.last_row()
            run.step()
            steps += 1
            add_to_halves(self.halves, run.model.cooperators, steps, steps, *length)
            if may_trap and steps == next_look:
                next_look *= 2
                seen = range(steps + -steps % every, block.max_steps, every) if every else range(0)
                shares = skip_through_trap(run.model, range(steps, block.max_steps), seen)
                if shares is not None:
                    passed = zip(seen, shares, strict=True)
                    rows += ({"step": step, "cooperation": share} for step, share in passed)
                    steps = block.max_steps
        add_to_halves(self.halves, run.model.cooperators, steps + 1, block.max_steps, *length)
        steps, last_row = run.last_steps(steps)
        if block.following:
            rows = [row for row in rows if row["step"] < last_row]
            if isinstance(run, CustomStepper) and last_row in at_rest:
                rows.append({"step": last_row} | run.checked_row(at_rest[last_row]))
            else:
                rows.append({"step": last_row} | run.reports())
        return steps, rows


@dataclass
class _Outcome:
    measured: dict[str, float]
    rows: list[dict[str, Any]]
    doubts: set[str] = field(default_factory=set)
    findings: set[str] = field(default_factory=set)

    def __deepcopy__(self, memo: Any) -> "_Outcome":
        """Mesa copies what it collects, and this is never changed."""
        return self


def batch_outcomes(block: Block, stop: StopFlag) -> Outcomes:
    if comparable_edits() != block.edits:
        raise WorkError(
            "Player or PublicGoodsModel was changed here or on a worker, but not on both; put the"
            " change in a subclass, which is sent to workers, or use one worker"
        )
    if block.model is None and not block.point.network and not _has_very_strong_selection(block):
        return _batch(CachingModel, block, stop)
    return _batch(PublicGoodsModel, block, stop)


def _has_very_strong_selection(block: Block) -> bool:
    return strength(block.point) > TRAPPING_STRENGTH


def _may_trap(block: Block) -> bool:
    """Mutation leaves any trap, and a window needs every step."""
    is_plain = block.model is None and not block.point.mutation and block.average_over == 1
    return is_plain and _has_very_strong_selection(block)


def _batch(model_class: type, block: Block, stop: StopFlag) -> Outcomes:
    results = mesa.batch_run(
        Trial,
        parameters={
            "model_class": [model_class],
            "block": [block],
            "stop": [stop],
            "run_seed": [block.stream + index for index in block.runs],
        },
        display_progress=False,
    )
    outcomes = [result["outcome"] for result in results]
    measured = {
        name: np.array([outcome.measured[name] for outcome in outcomes])
        for name in outcomes[0].measured
    }
    runs = zip(block.runs, outcomes, strict=True)
    rows = [{"run": run} | row for run, outcome in runs for row in outcome.rows]
    return Outcomes(
        measured,
        doubts=frozenset().union(*(outcome.doubts for outcome in outcomes)),
        findings=frozenset().union(*(outcome.findings for outcome in outcomes)),
        rows=pd.DataFrame(rows) if block.following else None,
    )
