"""The Mesa engine, which runs the model of agents.py and model.py, or a user's subclass of it.

trial.py makes whole runs. stepper.py and custom_stepper.py make one run step by step.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from ...ownership.overrides import RULE_METHODS
from ...parameters import Parameters
from ...values.limits import MESA_CAPACITY, TRAPPING_STRENGTH
from ..interface import Block, Engine, Outcomes, StopFlag
from ..stepper import Stepper

LONG_SECONDS = 120  # If a sweep will take longer than this, the fast engine is suggested.


class MesaEngine(Engine):
    name = "mesa"
    largest = MESA_CAPACITY
    needs_processes = True
    takes_models = True

    def run(self, block: Block, stop: StopFlag) -> Outcomes:
        from .trial import batch_outcomes

        return batch_outcomes(block, stop)

    def has_rule(self, name: str) -> bool:
        return name in RULE_METHODS

    def check_game_size(self, point: Parameters, tables: Any) -> None:
        """Accept any size, since the agents ask the game only about the groups that they meet."""

    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        from ..time_estimates import run_seconds

        return run_seconds(
            point, max_steps, per_candidate=5e-6 if point.kinds else 1.5e-6, per_site=2e-5
        )

    def new_stepper(
        self, point: Parameters, seed: int, model: Any = None, is_resumable: bool = False
    ) -> Stepper:
        from .custom_stepper import CustomStepper
        from .resumable_stepper import ResumableStepper
        from .stepper import AgentStepper

        if model is None:
            return AgentStepper(point, seed)
        return (ResumableStepper if is_resumable else CustomStepper)(point, seed, model)

    def advice(self, points: Sequence[Parameters], seconds: float) -> Iterable[str]:
        if any(point.delta * point.cost > TRAPPING_STRENGTH for point in points):
            yield (
                "Selection this strong can keep a run going until max_steps. If the sweep is slow,"
                " lower --max-steps or use --engine fast."
            )
        if seconds > LONG_SECONDS:
            yield (
                f"With Mesa agents this may take about {seconds / 60:,.0f} minutes. --engine fast"
                ' (engine="fast") simulates the same process hundreds of times faster.'
            )
