"""Make one run step by step for `pgg run`, and record its time series and frames for pictures."""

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

MAX_FRAMES = 200
FRAME_SIDE = 500  # Frames of a larger lattice keep only evenly spaced rows and columns.


class Frame(NamedTuple):
    """The strategies at one step, for a picture. A large population is kept only in part."""

    step: int
    strategies: NDArray[np.uint8]
    links: Network | None  # the links among the drawn nodes, if a user's rule has changed any


class SingleRun:
    """One run, with its reported values at every step and a limited number of frames.

    Whenever there are more than `MAX_FRAMES` frames, every second one is dropped, so the frames
    stay evenly spaced.
    """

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
        self._stride = 1  # the number of steps between frames

    @property
    def steps(self) -> int:
        return len(self._rows) - 1

    @property
    def shares(self) -> list[float]:
        """The share of cooperators at the start and after each step."""
        return [row["cooperation"] for row in self._rows]

    def step(self) -> None:
        self.stepper.step()
        self._rows.append(self.stepper.reports())
        if self.steps % self._stride == 0:
            self._frames.append(self._frame())
            if len(self._frames) > MAX_FRAMES:
                self._frames = self._frames[::2]
                self._stride *= 2

    def finish(self) -> None:
        """Drop any final steps that only checked that a user's rule had stopped acting."""
        _, last = self.stepper.last_steps(self.steps)
        del self._rows[last + 1 :]
        del self._frames[last // self._stride + 1 :]

    def level(self, max_steps: int, window: int) -> float:
        """Return the mean share of cooperators over the last `window` of `max_steps` steps.

        A run that ended early keeps its last share for the remaining steps.
        """
        halves = [0.0, 0.0]
        shares = self.shares
        for step, share in enumerate(shares):
            add_to_halves(halves, share, step, step, max_steps, window)
        add_to_halves(halves, shares[-1], len(shares), max_steps, max_steps, window)
        return sum(halves) / window

    def frames(self) -> list[Frame]:
        """Return the frames from the start up to and including the current state."""
        frames = list(self._frames)
        if self.steps % self._stride != 0:
            frames.append(self._frame())
        return frames

    def series(self) -> pd.DataFrame:
        """Return a table of the reported values, with a row for each step."""
        return pd.DataFrame(self._rows).rename_axis("step").reset_index()

    def _frame(self) -> Frame:
        strategies, links = self.stepper.strategies, self.stepper.links
        if self.point.network:
            links = links and links.subnetwork(self.drawn, "part")
            return Frame(self.steps, strategies[self.drawn].astype(np.uint8), links)
        every = math.ceil(self.point.size / FRAME_SIDE)
        return Frame(self.steps, strategies[::every, ::every].astype(np.uint8), None)


def _nodes_to_draw(network: Network) -> NDArray[np.integer]:
    """Return the indices of the nodes to draw: up to `MAX_NODES_DRAWN`, nearest to node 0."""
    nearest = breadth_first_order(network.adjacency, 0, return_predecessors=False)
    return np.sort(nearest[:MAX_NODES_DRAWN])
