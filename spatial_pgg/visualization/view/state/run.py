"""One run with a bounded history, which can be stepped, rewound and painted on."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ....engines.kernel.simulate import CompiledLattice
from ....model import PublicGoodsModel
from ....parameters import DECLARED, Parameters
from ....population.lattice import Site, site_count
from ....population.starts import draw_start
from .inspection import Inspection, inspect

HISTORY = 300
MOST_SERIES_POINTS = 600
LARGEST_FOR_AGENTS = 20  # beyond this side, full steps are the compiled engine's

Cells = NDArray[np.uint8]


@dataclass(frozen=True)
class Frame:
    strategies: Cells
    before: Cells  # one move earlier
    updates: int
    explanation: Inspection | None = None  # if the move was one update

    @property
    def time(self) -> float:
        return self.updates / self.strategies.size

    @property
    def cooperation(self) -> float:
        return int(np.count_nonzero(self.strategies)) / self.strategies.size


class Run:
    """Each move is seeded by the seed and the time, so going back and on again repeats it."""

    def __init__(self, point: Parameters, seed: int) -> None:
        self.point, self._seed = point, seed
        start = draw_start(point, np.random.default_rng(seed))
        self.history = deque([Frame(start, start, 0)], maxlen=HISTORY)
        self.cursor = 0
        self.series = [(0.0, self.frame.cooperation)]
        self._model: PublicGoodsModel | None = None
        self._in_model = start

    @property
    def frame(self) -> Frame:
        return self.history[self.cursor]

    @property
    def can_change(self) -> bool:
        return 0 < self.frame.cooperation < 1 and self.point.w_r < 1

    def agents(self) -> PublicGoodsModel:
        """The Mesa model at the frame on show. A large one is slow to make, so it waits."""
        strategies = self.frame.strategies
        if self._model is None:
            self._model = PublicGoodsModel(**self.point.keywords() | {"initial": strategies})
            self._model.datacollector = None  # its record would grow without end
        else:
            for site in np.flatnonzero(strategies != self._in_model):
                self._model.players[site].strategy = int(strategies.flat[site])
        self._in_model = strategies
        for name, parameter in DECLARED.items():
            if parameter.live:
                setattr(self._model, name, getattr(self.point, name))
        return self._model

    def step(self) -> None:
        strategies = self.frame.strategies
        if self.point.size > LARGEST_FOR_AGENTS:
            lattice = CompiledLattice(self.point, strategies, self._move_seed())
            lattice.step()
            strategies = lattice.strategies
        else:
            model = self._seeded_agents()
            model.step()
            strategies = self._in_model = model.strategies.astype(np.uint8)
        self._append(strategies, site_count(self.point))

    def update(self) -> Inspection:
        """One update by the agents; returns the drawn player's view just before it."""
        update = self._seeded_agents().update()
        strategies = self._in_model = self.frame.strategies.copy()
        strategies[update.site] = strategies[update.source]
        explanation = replace(inspect(self.agents(), update.site), copied=update.source)
        self._append(strategies, 1, explanation)
        return explanation

    def paint(self, sites: Iterable[Site], strategy: int, new_stroke: bool) -> None:
        """A stroke is one entry in the history, however many sites it crosses."""
        strategies = self.frame.strategies.copy()
        for site in sites:
            strategies[site] = strategy
        if not new_stroke and self.cursor > 0:
            self.cursor -= 1
        self._append(strategies, 0)

    def retune(self, point: Parameters) -> None:
        """The inspector then shows the new parameters at work, not the update just made."""
        self.point = point
        self.history[self.cursor] = replace(self.frame, explanation=None)

    def go_to(self, index: int) -> None:
        self.cursor = min(max(index, 0), len(self.history) - 1)

    def _move_seed(self) -> int:
        return self._seed << 64 | self.frame.updates

    def _seeded_agents(self) -> PublicGoodsModel:
        model = self.agents()
        model.random.seed(self._move_seed())
        return model

    def _append(
        self, strategies: Cells, updates: int, explanation: Inspection | None = None
    ) -> None:
        """A move from an earlier frame replaces all that followed it."""
        now = self.frame
        while len(self.history) > self.cursor + 1:
            self.history.pop()
        self.history.append(Frame(strategies, now.strategies, now.updates + updates, explanation))
        self.cursor = len(self.history) - 1

        del self.series[bisect_right(self.series, now.time, key=lambda entry: entry[0]) :]
        if not updates and self.series and self.series[-1][0] == now.time:
            self.series.pop()
        # The last point follows the run, and stays only once it is far enough from its neighbour.
        if len(self.series) > 1 and now.time - self.series[-2][0] < now.time / MOST_SERIES_POINTS:
            self.series.pop()
        self.series.append((self.frame.time, self.frame.cooperation))
        if len(self.series) > 2 * MOST_SERIES_POINTS:
            self.series = [*self.series[:-1:2], self.series[-1]]
