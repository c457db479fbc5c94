"""Compare the Mesa model with Mesa's pd_grid example, in updates per second at 50×50."""

import inspect
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from mesa.examples.advanced.pd_grid.model import PdGrid

from spatial_pgg import PublicGoodsModel

SIDE, STEPS, REPEATS = 50, 20, 5


def updates_per_second(make: Callable[[], Any]) -> float:
    """Return the best speed among several models, each newly built by `make`."""
    seconds = []
    for _ in range(REPEATS):
        model, began = make(), time.perf_counter()
        for _ in range(STEPS):
            model.step()
        seconds.append(time.perf_counter() - began)
    return SIDE**2 * STEPS / min(seconds)


def main() -> None:
    takes_size = "width" in inspect.signature(PdGrid).parameters
    assert takes_size or len(PdGrid().agents) == SIDE**2
    baseline = updates_per_second(
        partial(PdGrid, width=SIDE, height=SIDE) if takes_size else PdGrid
    )
    print(f"pd_grid      {baseline:9,.0f}")
    for neighborhood in ("von_neumann", "moore"):
        speed = updates_per_second(
            partial(PublicGoodsModel, size=SIDE, neighborhood=neighborhood, w_l=0.3, w_r=0.3)
        )
        print(f"{neighborhood:12} {speed:9,.0f}  {speed / baseline:.2f}×")
