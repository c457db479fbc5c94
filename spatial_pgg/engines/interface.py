"""The interface that all engines share: an `Engine` takes a `Block` and returns `Outcomes`.

A *point* is one set of parameter values, and a *block* is some of the runs at one point. ρ is the
mean share of cooperators at the end of a run.
"""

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
    from ..games.table import Table, Tables
    from .stepper import Stepper

# A request to cancel work. It is an array of one element, so that compiled code can read it too.
StopFlag: TypeAlias = "NDArray[np.bool_]"


@dataclass(frozen=True)
class TraceRequest:
    """A request for a *trace*: a table of each run's state over time.

    Each run gives a row for its start, for each `every`-th step and for its end. If `every` is
    None, it gives a row for its end alone.
    """

    every: int | None


@dataclass(frozen=True)
class Block:
    """One unit of work for an engine: consecutive runs at one point."""

    point: Parameters
    stream: int  # the point's seed; with a run's index, it gives that run's random numbers
    runs: range  # the indices of these runs among the point's runs
    max_steps: int
    model: CustomModel | None = None  # a user's model, to run in place of the built-in one
    trace_request: TraceRequest | None = None  # set for a trace
    # A run's result is its mean share of cooperators over this many last steps, the *window*.
    average_over: int = 1
    edits: Mapping[str, str] = field(default_factory=dict)  # edits to agents.py and model.py

    @property
    def every(self) -> int | None:
        """The steps between a trace's rows, or None if there is no trace or only its last row."""
        return self.trace_request.every if self.trace_request else None

    def table(self) -> Table:
        """Return the earnings of the user's game at this point."""
        assert self.model is not None
        return self.model.table_at(self.point)


@dataclass(frozen=True)
class Outcomes:
    """What an engine found in a block of runs.

    Attributes:
        measured: For each quantity by name, an array with one entry for each run. The estimates
            of ρ use these:

            - `cooperators`: the number of cooperators at the end.
            - `drift`: the part of the change in the share of cooperators that is not due to
              chance. The expected starting share plus this estimates ρ (docs/estimates.md).
            - `earlier_half`, `later_half`: the cooperators, summed over each half of the window.
              They are needed only if the window is longer than one step.
            - `drawn_influence`, `first_influence`: the number of cooperators (on a network, the
              sum of their degrees) in the start that was drawn, and the same number after the
              model's constructor has run. They are needed only for a user's model.

            Any other quantity, such as `steps`, is summed and stored under its name, and a column
            in experiments/columns.py can show its mean.
        doubts: Warnings about a user's model, for its author.
        findings: What the runs showed about that model's rules, such as that they can bring back
            an extinct strategy. ownership/findings.py lists the possible values.
        of_kinds: For a user's game, each kind's measurements by the kind's name: `count`, its
            number of players at the end, and `earlier_half` and `later_half` as above.
        rows: For a trace, the columns `run`, `step`, `cooperation` and the model's reporters.
    """

    measured: Mapping[str, NDArray[Any]]
    doubts: frozenset[str] = frozenset()
    findings: frozenset[str] = frozenset()
    rows: pd.DataFrame | None = None
    of_kinds: Mapping[str, Mapping[str, NDArray[Any]]] = field(default_factory=dict)


# A simulation gives `Outcomes`. The exact engine gives ρ, or for a game each kind's share by name.
Answer: TypeAlias = Outcomes | float | dict[str, float]


class Engine(ABC):
    """A way to find out how runs end, either by simulating them or by solving for ρ."""

    name: str
    largest: Capacity  # the largest populations that it accepts
    samples = True  # whether it simulates runs; if not, it solves for ρ
    needs_processes = False  # whether it holds the GIL, so that threads would not speed it up
    takes_models = False  # whether it can run a user's subclass; all can run a user's game

    @abstractmethod
    def run(self, block: Block, stop: StopFlag) -> Answer:
        """Return the outcomes of the block's runs, or the exact result if the engine makes no runs.

        Another thread can set `stop[0]` to cancel the work. Any answer must then be discarded.
        """

    @abstractmethod
    def guessed_seconds(self, point: Parameters, max_steps: int) -> float:
        """Return a rough estimate of the seconds that one run takes on one core."""

    @abstractmethod
    def has_rule(self, name: str) -> bool:
        """Return whether the engine implements the update rule of that name."""

    def check_points(self, points: Sequence[Parameters], model: CustomModel | None = None) -> None:
        """Raise InputError if the engine cannot run any of the points, or a game is not pure."""
        method = f"the engine {self.name!r}"
        rules = set()
        for point in points:
            rules.add(point.rule)
            if not self.takes_models:
                point.check_without_agents(method)
        for name in sorted(rules):
            if not self.has_rule(name):
                raise RULES[name].missing_from(method)
        if model and model.tables:
            for point in {(x.network, x.size, x.neighborhood): x for x in points}.values():
                self.check_game_size(point, model.tables)
            model.tables.check_purity(points)

    def check_game_size(self, point: Parameters, tables: Tables) -> None:
        """Raise InputError if a user's game is too large for this engine in that population."""
        tables.check_size(point)

    def new_stepper(
        self,
        point: Parameters,
        seed: int,
        model: CustomModel | None = None,
        is_resumable: bool = False,
    ) -> Stepper:
        """Return a new run, as an object that makes one step at a time (see stepper.py).

        `is_resumable` asks for a run whose states can be saved and resumed, as on the web page.
        """
        raise NotImplementedError(f"the engine {self.name!r} makes no runs")

    def advice(self, points: Sequence[Parameters], seconds: float) -> Iterable[str]:
        """Return tips for speeding up a sweep of the built-in model that will take `seconds`."""
        return ()

    def __repr__(self) -> str:
        return repr(self.name)


def kind_measurements(count: Any, earlier_half: Any, later_half: Any) -> dict[str, Any]:
    """Return one kind's entry in `Outcomes.of_kinds`."""
    return {"count": count, "earlier_half": earlier_half, "later_half": later_half}


def new_stop_flag() -> StopFlag:
    import numpy as np

    return np.zeros(1, np.bool_)


def check_stop(stop: StopFlag) -> None:
    """Raise CancelledError if the flag is set."""
    if stop[0]:
        raise CancelledError
