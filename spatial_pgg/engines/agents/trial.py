"""A block of runs through `mesa.batch_run`."""

from contextlib import suppress
from typing import Any

import mesa
import numpy as np

from ...model import PublicGoodsModel
from ...population.lattice import site_count
from ...population.starts import initial_share
from ...values.limits import TRAPPING
from ..interface import Block, Outcomes, StopFlag, check_stop
from ..traps import skip_through_trap
from .remembering import Misremembered, RememberingModel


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
        point = self.block.point
        model = self.model_class(**point.keywords(), rng=self.run_seed)
        if self.block.model is None:
            model.datacollector = None
        steps, next_look = 0, 16
        while model.running and steps < self.block.max_steps:
            check_stop(self.stop)
            model.step()
            steps += 1
            if steps == next_look and _may_trap(self.block):
                next_look *= 2
                if skip_through_trap(model, self.block.max_steps - steps):
                    steps = self.block.max_steps
        drift = (model.cooperators - model._luck) / site_count(point) - initial_share(point)
        self.outcome = (model.cooperators, drift, steps)
        self.running = False
        self.datacollector.collect(self)


def batch_outcomes(block: Block, stop: StopFlag) -> Outcomes:
    if block.model is None and not _may_trap(block):
        with suppress(Misremembered):
            return _batch(RememberingModel, block, stop)
    return _batch(block.model or PublicGoodsModel, block, stop)


def _may_trap(block: Block) -> bool:
    return block.model is None and block.point.delta * block.point.cost > TRAPPING


def _batch(model_class: type, block: Block, stop: StopFlag) -> Outcomes:
    rows = mesa.batch_run(
        Trial,
        parameters={
            "model_class": [model_class],
            "block": [block],
            "stop": [stop],
            "run_seed": [block.stream + index for index in block.runs],
        },
        display_progress=False,
    )
    cooperators, drift, steps = zip(*(row["outcome"] for row in rows), strict=True)
    return Outcomes(np.array(cooperators), np.array(drift), np.array(steps))
