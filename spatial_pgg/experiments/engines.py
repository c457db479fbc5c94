"""An engine turns a block of runs into a tally. Each imports its libraries when first used."""

import math
import time
from concurrent.futures import CancelledError
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters
from ..population.lattice import Lattice, site_count
from ..population.starts import initial_share
from ..values.limits import MAX_SIZE, MAX_SIZE_OF_AGENTS, MAX_SIZE_OF_CHAIN
from .statistics.tally import Tally

StopFlag = NDArray[np.bool_]  # one element, which compiled code can read too

LARGEST = {"mesa": MAX_SIZE_OF_AGENTS, "fast": MAX_SIZE, "exact": MAX_SIZE_OF_CHAIN}
_SECONDS_PER_CANDIDATE = {"mesa": 1.5e-6, "fast": 1.5e-9}
_SECONDS_PER_START = {"mesa": 2e-5, "fast": 1e-8}  # a site


@dataclass(frozen=True)
class Block:
    engine: str
    point: Parameters
    stream: int
    runs: range  # their indices among the point's runs
    max_steps: int
    model: type | None


def new_stop_flag() -> StopFlag:
    return np.zeros(1, np.bool_)


def check_stop(stop: StopFlag) -> None:
    if stop[0]:
        raise CancelledError


def run_block(block: Block, stop: StopFlag) -> tuple[Tally, float]:
    """The tally, and the seconds that it took."""
    began, point = time.perf_counter(), block.point
    if block.engine == "exact":
        from ..theory.exact import exact_rho

        # The drift estimate of infinitely many runs.
        rho = exact_rho(point, on_iteration=lambda: check_stop(stop))
        tally = Tally(runs=1, drift=Fraction(rho) - Fraction(initial_share(point)))
    elif block.engine == "fast":
        from ..kernel.simulate import simulate

        tally = Tally.of(
            site_count(point), *simulate(point, block.stream, block.runs, block.max_steps, stop)
        )
    else:
        from .trial import batch_outcomes

        tally = Tally.of(site_count(point), *batch_outcomes(block, stop))
    check_stop(stop)
    return tally, time.perf_counter() - began


def guessed_updates(point: Parameters, max_steps: int) -> float:
    """Roughly how long a run lasts without selection: the voter model's time to consensus."""
    share = initial_share(point)
    if share in (0, 1) or point.w_r == 1:
        return 0
    entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
    steps = 0.35 * entropy * site_count(point) * math.log(site_count(point)) / (1 - point.w_r)
    return site_count(point) * min(max(steps, 1), max_steps)


def guessed_seconds(engine: str, point: Parameters, max_steps: int) -> float:
    """For one run on one core, to within a small factor."""
    if engine == "exact":
        return 2.0 ** (site_count(point) - 24)
    candidates = Lattice.of(point).group_size * guessed_updates(point, max_steps)
    return _SECONDS_PER_CANDIDATE[engine] * candidates + _SECONDS_PER_START[engine] * site_count(
        point
    )
