"""The exact engine, which solves the Markov chain of a small population and makes no runs."""

import math
from typing import Any

from ..errors import InputError
from ..parameters import Parameters
from ..values.limits import EXACT_CAPACITY, MAX_EXACT_STATES, MIN_SIZE
from .interface import Answer, Block, Engine, StopFlag, check_stop

STATES_PER_SECOND = 100_000  # a rough speed of the solver


class ExactEngine(Engine):
    name = "exact"
    largest = EXACT_CAPACITY
    samples = False

    def run(self, block: Block, stop: StopFlag) -> Answer:
        from ..games.payoffs import payoffs
        from ..theory.exact import exact_rho, exact_shares

        point = block.point
        if point.kinds is None:
            return exact_rho(point, on_iteration=lambda: check_stop(stop))
        table = block.table()
        shares = exact_shares(
            point,
            lambda codes: point.delta * payoffs(table, point, codes),
            lambda: check_stop(stop),
        )
        return point.kinds.by_name(shares.tolist())

    def check_game_size(self, point: Parameters, tables: Any) -> None:
        from ..population import site_count

        if _state_count(point) > MAX_EXACT_STATES:
            kinds = len(point.code_strategies)
            nodes = int(math.log(MAX_EXACT_STATES, kinds))
            lattices = (
                Parameters.checked(size=n, kinds=point.kinds)
                for n in range(MIN_SIZE, EXACT_CAPACITY.side + 1)
            )
            side = max(
                each.size or 0 for each in lattices if _state_count(each) <= MAX_EXACT_STATES
            )
            raise InputError(
                f"{kinds} kinds on {site_count(point)} sites are too many for the engine 'exact',"
                f" whose limit is {MAX_EXACT_STATES:,} states; with {kinds} kinds it takes a size"
                f" of up to {side}, or a network of up to {nodes} nodes"
            )

    def has_rule(self, name: str) -> bool:
        return True  # The chain is built from the rule's declaration, so any rule works.

    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        return _state_count(point) / STATES_PER_SECOND


def _state_count(point: Parameters) -> float:
    """Return about how many states the chain has, once a lattice's symmetric states are merged."""
    from ..population import site_count

    sites = site_count(point)
    symmetries = 1 if point.network else 8 * sites  # Each shift has 8 rotations and reflections.
    return len(point.code_strategies) ** sites / symmetries
