"""One run, followed step by step."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order

from ..custom.description import CustomModel
from ..engines.interface import Engine
from ..engines.window import add_to_halves
from ..parameters import Parameters
from ..population.network import Network
from ..values.limits import MAX_NODES_DRAWN

MOST_FRAMES = 200
FRAME_SIDE = 500  # larger lattices are sampled down to it


class Frame(NamedTuple):
    step: int
    strategies: NDArray[np.uint8]
    links: Network | None  # those in use among the nodes drawn, if a rule has changed any


class SingleRun:
    """Keeps what is reported at every step, and evenly spaced frames however long the run grows."""

    def __init__(
        self, point: Parameters, engine: Engine, seed: int, model: CustomModel | None = None
    ) -> None:
        self.point = point
        self.model = model
        self.values = point.plain(model.defaults if model else None)
        self.drawn: Any = _nodes_to_draw(point.network) if point.network else None
        self.stepper = engine.new_stepper(point, seed, model)
        self._rows = [self.stepper.reports()]
        self._frames = [self._frame()]
        self._stride = 1

    @property
    def steps(self) -> int:
        return len(self._rows) - 1

    @property
    def shares(self) -> list[float]:
        return [row["cooperation"] for row in self._rows]

    def step(self) -> None:
        self.stepper.step()
        self._rows.append(self.stepper.reports())
        if self.steps % self._stride == 0:
            self._frames.append(self._frame())
            if len(self._frames) > MOST_FRAMES:
                self._frames = self._frames[::2]
                self._stride *= 2

    def finish(self) -> None:
        """Drop the last steps, if they were made only to see whether a user's rule moves on."""
        _, last = self.stepper.last_steps(self.steps)
        del self._rows[last + 1 :]
        del self._frames[last // self._stride + 1 :]

    def level(self, max_steps: int, window: int) -> float:
        """Return the mean share of cooperators over the last `window` of `max_steps` steps."""
        halves = [0.0, 0.0]
        shares = self.shares
        for step, share in enumerate(shares):
            add_to_halves(halves, share, step, step, max_steps, window)
        add_to_halves(halves, shares[-1], len(shares), max_steps, max_steps, window)
        return sum(halves) / window

    def frames(self) -> list[Frame]:
        """From the start to the state now."""
        frames = list(self._frames)
        if self.steps % self._stride != 0:
            frames.append(self._frame())
        return frames

    def series(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows).rename_axis("step").reset_index()

    def _frame(self) -> Frame:
        strategies, links = self.stepper.strategies, self.stepper.links
        if self.point.network:
            links = links and links.subnetwork(self.drawn, "part")
            return Frame(self.steps, strategies[self.drawn].astype(np.uint8), links)
        every = math.ceil(self.point.size / FRAME_SIDE)
        return Frame(self.steps, strategies[::every, ::every].astype(np.uint8), None)


def _nodes_to_draw(network: Network) -> NDArray[np.integer]:
    """Of a large network, those nearest to its first node."""
    nearest = breadth_first_order(network.adjacency, 0, return_predecessors=False)
    return np.sort(nearest[:MAX_NODES_DRAWN])
