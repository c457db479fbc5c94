"""The fast engine, which simulates the same process as the Mesa model in code compiled by Numba.

Start reading at simulate.py. kinds/ runs a user's own game, and the other modules run the paper's.
docs/performance.md explains the methods. These terms recur:

- A *simulator* is a NamedTuple that holds one run's arrays and tables, and has compiled methods to
  update them. Each update rule has one for the lattice and one for networks (simulators.py).
- A *key* is one integer that packs the counts that determine a lattice site's payoff (keys.py).
- An *exponent* is δ · payoff, so that fitness is exp(exponent).
- A *switch* is an update that changes the player's strategy.
- *p* is the chance that the drawn player ends its update as a cooperator, and *p₀* is the same
  chance without selection.
- The *drift* is the sum of p − p₀ over a run's updates. It gives an estimate of ρ that has little
  noise under weak selection (docs/estimates.md).
- A variable named `state` is the random generator's 64-bit counter (primitives.py).
- A *lane* is one of the positions that a vector instruction or an unrolled loop handles at once.

Compiled code casts indices to unsigned integers, so that Numba skips its test for negative indices.
"""

from typing import Any

from ...parameters import Parameters
from ...values.limits import FAST_CAPACITY
from ..interface import Block, Engine, Outcomes, StopFlag
from ..stepper import Stepper


class FastEngine(Engine):
    name = "fast"
    largest = FAST_CAPACITY

    def run(self, block: Block, stop: StopFlag) -> Outcomes:
        from .kinds.simulate import simulate_game
        from .simulate import simulate

        return simulate_game(block, stop) if block.point.kinds else simulate(block, stop)

    def has_rule(self, name: str) -> bool:
        from .simulators import SIMULATORS

        return name in SIMULATORS

    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        from ..time_estimates import run_seconds

        return run_seconds(point, max_steps, per_candidate=1.5e-9, per_site=1e-8)

    def new_stepper(
        self, point: Parameters, seed: int, model: Any = None, is_resumable: bool = False
    ) -> Stepper:
        from .kinds.stepper import GameStepper
        from .stepper import CompiledStepper

        return GameStepper(point, seed, model) if model else CompiledStepper.at_start(point, seed)
