"""The fast engine: the Mesa model's process, compiled. docs/performance.md explains how."""

from typing import Any

from ...parameters import Parameters
from ...values.limits import FAST_CAPACITY
from ..interface import Block, Engine, Outcomes, StopFlag
from ..stepper import Stepper


class FastEngine(Engine):
    name = "fast"
    largest = FAST_CAPACITY

    def run(self, block: Block, stop: StopFlag) -> Outcomes:
        from .simulate import simulate

        return simulate(block, stop)

    def has_rule(self, name: str) -> bool:
        from .games import GAMES

        return name in GAMES

    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        from ..time_estimates import run_seconds

        return run_seconds(point, max_steps, per_candidate=1.5e-9, per_site=1e-8)

    def new_stepper(
        self, point: Parameters, seed: int, model: Any = None, is_shown_live: bool = False
    ) -> Stepper:
        from .stepper import CompiledStepper

        return CompiledStepper.at_start(point, seed)
