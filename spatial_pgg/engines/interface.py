"""What an engine is asked, and what it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from ..parameters import Parameters
from ..rules import RULES
from ..values.limits import Capacity

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    from ..custom.description import CustomModel
    from .stepper import Stepper

StopFlag: TypeAlias = "NDArray[np.bool_]"  # one element, which compiled code can read too


@dataclass(frozen=True)
class Following:
    """Asks for rows: of the start, each `every`-th step and the end, or of the end alone."""

    every: int | None


@dataclass(frozen=True)
class Block:
    point: Parameters
    stream: int
    runs: range  # their indices among the point's runs
    max_steps: int
    model: CustomModel | None = None
    following: Following | None = None
    average_over: int = 1  # the last steps, whose mean share is a run's result
    edits: Mapping[str, str] = field(default_factory=dict)  # of agents.py and model.py

    @property
    def every(self) -> int | None:
        return self.following.every if self.following else None


@dataclass(frozen=True)
class Outcomes:
    """What an engine found in a block of runs.

    Attributes:
        measured: For each quantity by name, an array with one entry for each run. The estimates
            of ρ use these:

            - `cooperators`: their number at the end.
            - `drift`: the drift estimate of docs/estimates.md, minus the expected starting share.
            - `earlier_half`, `later_half`: the cooperators, summed over each half of the window.
              They are needed only if the window is longer than one step.
            - `drawn_influence`, `first_influence`: the cooperators' influence as the start was
              drawn, and as the run began. They are needed only for a user's model.

            Any other quantity, such as `steps`, is summed and stored under its name, and a column
            in experiments/columns.py can show its mean.
        doubts: Warnings about a user's model, for its author.
        findings: What the runs showed about that model; see ownership/findings.py.
        rows: For a trace, the columns `run`, `step`, `cooperation` and the model's reporters.
    """

    measured: Mapping[str, NDArray[Any]]
    doubts: frozenset[str] = frozenset()
    findings: frozenset[str] = frozenset()
    rows: pd.DataFrame | None = None


class Engine(ABC):
    name: str
    largest: Capacity
    samples = True  # it makes runs; if not, it solves for ρ
    needs_processes = False  # threads would take turns at it
    takes_models = False  # it can run a user's subclass

    @abstractmethod
    def run(self, block: Block, stop: StopFlag) -> Outcomes | float:
        """The runs' outcomes, or ρ itself. Setting `stop[0]` makes the answer worthless."""

    @abstractmethod
    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        """For one run on one core, to within a small factor."""

    @abstractmethod
    def has_rule(self, name: str) -> bool:
        """Return whether the engine implements the update rule of that name."""

    def check_rules(self, points: Iterable[Parameters]) -> None:
        """Raise InputError if the engine lacks the update rule of any of the points."""
        for name in sorted({point.rule for point in points}):
            if not self.has_rule(name):
                raise RULES[name].missing_from(f"the engine {self.name!r}")

    def new_stepper(
        self,
        point: Parameters,
        seed: int,
        model: CustomModel | None = None,
        is_shown_live: bool = False,
    ) -> Stepper:
        """Return one run at its start. See `CustomStepper` for the meaning of `is_shown_live`."""
        raise NotImplementedError(f"the engine {self.name!r} makes no runs")

    def advice(self, points: Sequence[Parameters], seconds: float) -> Iterable[str]:
        """What to tell someone who is about to wait that long for the paper's model."""
        return ()

    def __repr__(self) -> str:
        return repr(self.name)


def new_stop_flag() -> StopFlag:
    import numpy as np

    return np.zeros(1, np.bool_)


def check_stop(stop: StopFlag) -> None:
    if stop[0]:
        raise CancelledError
