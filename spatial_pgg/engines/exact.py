"""The exact engine, which solves the Markov chain of a small population and makes no runs."""

from ..parameters import Parameters
from ..values.limits import EXACT_CAPACITY
from .interface import Block, Engine, StopFlag, check_stop


class ExactEngine(Engine):
    name = "exact"
    largest = EXACT_CAPACITY
    samples = False

    def run(self, block: Block, stop: StopFlag) -> float:
        from ..theory.exact import exact_rho

        return exact_rho(block.point, on_iteration=lambda: check_stop(stop))

    def has_rule(self, name: str) -> bool:
        return True  # The chain is built from the rule's declaration, so any rule works.

    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        from ..population import site_count

        # The time doubles with each site. A lattice is faster, as symmetric states are merged.
        sites_in_one_second = 17 if point.network else 24
        return 2.0 ** (site_count(point) - sites_in_one_second)
