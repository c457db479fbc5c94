"""Make one run step by step for `pgg run`, and record its time series and frames for pictures."""

import numpy as np
import pandas as pd

from ..custom.description import CustomModel
from ..engines.interface import Engine
from ..engines.window import add_to_halves
from ..parameters import Parameters
from ..values.kinds import share_column
from .frames import Frame, frame_of, switch_codes

MAX_FRAMES = 200


class SingleRun:
    """One run, with its reported values at every step and a limited number of frames.

    A frame holds the data for one picture. Whenever there are more than `MAX_FRAMES` frames, every
    second one is dropped, so the frames stay evenly spaced. `color_by` names what the players are
    coloured by: one of `BUILT_IN_VIEWS`, or an agent reporter.
    """

    def __init__(
        self,
        point: Parameters,
        engine: Engine,
        seed: int,
        model: CustomModel | None = None,
        color_by: str = "strategy",
    ) -> None:
        self.point = point
        self.model = model
        self.values = point.plain(model.defaults if model else None)
        self.color_by = color_by
        self.stepper = engine.new_stepper(point, seed, model)
        self._rows = [self.stepper.reports()]
        self._before: np.ndarray | None = None  # the previous strategies, for "switched"
        self._has_dropped_steps = False
        self._frames = [self._frame()]
        self._stride = 1  # the number of steps between frames

    @property
    def steps(self) -> int:
        return len(self._rows) - 1

    @property
    def shares(self) -> list[float]:
        """The share of cooperators at the start and after each step."""
        return [row["cooperation"] for row in self._rows]

    def shares_of(self, kind: str) -> list[float]:
        """Return the share of one of a game's kinds, at the start and after each step."""
        return [row[share_column(kind)] for row in self._rows]

    def step(self) -> None:
        if self.color_by == "switched":
            self._before = self.stepper.strategies
        self.stepper.step()
        self._rows.append(self.stepper.reports())
        if self.steps % self._stride == 0:
            self._frames.append(self._frame())
            if len(self._frames) > MAX_FRAMES:
                self._frames = self._frames[::2]
                self._stride *= 2

    def finish(self) -> None:
        """Drop any extra steps that were made only to check that a user's model had finished."""
        _, last = self.stepper.last_steps(self.steps)
        self._has_dropped_steps = last < self.steps
        del self._rows[last + 1 :]
        del self._frames[last // self._stride + 1 :]

    def level(self, max_steps: int, window: int, kind: str | None = None) -> float:
        """Return the mean share of cooperators over the last `window` of `max_steps` steps.

        If a game's `kind` is given, return that kind's mean share instead. A run that ended early
        keeps its last share for the remaining steps.
        """
        halves = [0.0, 0.0]
        shares = self.shares_of(kind) if kind else self.shares
        for step, share in enumerate(shares):
            add_to_halves(halves, share, step, step, max_steps, window)
        add_to_halves(halves, shares[-1], len(shares), max_steps, max_steps, window)
        return sum(halves) / window

    def frames(self) -> list[Frame]:
        """Return the recorded frames, and a frame for the last step if that can still be drawn."""
        frames = list(self._frames)
        # `finish` drops steps from the record, but does not rewind the model. The dropped steps
        # changed no strategy, but they may have changed the other values that `color_by` can name.
        is_current = self.color_by == "strategy" or not self._has_dropped_steps
        if self.steps % self._stride != 0 and is_current:
            frames.append(self._frame())
        return frames

    def series(self) -> pd.DataFrame:
        """Return a table of the reported values, with a row for each step."""
        return pd.DataFrame(self._rows).rename_axis("step").reset_index()

    def _frame(self) -> Frame:
        if self.color_by == "strategy":
            values = self.stepper.strategies
        elif self.color_by == "switched":
            now = self.stepper.strategies
            values = now if self._before is None else switch_codes(self._before, now, self.point)
        else:
            values = self.stepper.player_values(self.color_by)
        return frame_of(self.point, self.steps, values, self.stepper.links)
