"""Check the settings of a sweep and collect them in a `Plan`, before any work starts.

A *point* is one combination of parameter values. A *level* is a long-run share of cooperators. It
is measured in place of the chance of fixation if there is mutation or `average_over` exceeds 1.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ..custom.description import CustomModel, Description
from ..engines import MESA, engine_named
from ..engines.interface import Block, Engine, TraceRequest
from ..errors import InputError, UnknownParameter, closest_name, short_repr
from ..ownership.edits import comparable_edits, notes_on_ignored_edits
from ..parameters import ALWAYS_IN_KEY, DECLARED, SWEEPABLE, Parameters
from ..population.network import Network
from ..values.checks import check_seed, check_whole
from ..values.declarations import Parameter
from ..values.kinds import Kinds
from ..values.limits import DEFAULT_MAX_STEPS, DEFAULT_RUNS, MAX_COUNT
from .columns import COLUMNS, TRACE_COLUMNS
from .points import expand_points

_OPTIONS = (
    "engine",
    "runs",
    "max_steps",
    "seed",
    "workers",
    "executor",
    "scheduler",
    "out",
    "progress",
    "model",
    "points",
    "every",
    "largest_component",
    "average_over",
)
# A parameter of a user's model may not have any of these names.
RESERVED_NAMES = [*_OPTIONS, *TRACE_COLUMNS, *(column.name for column in COLUMNS)]


@dataclass(frozen=True)
class Plan:
    """The checked settings of a sweep, a trace or a threshold search."""

    points: tuple[Parameters, ...]  # one for each row of the table; a point may be repeated
    engine: Engine
    runs: int  # for each point; always 1 for the exact engine
    max_steps: int
    seed: int
    seed_was_drawn: bool = False
    model: CustomModel | None = None  # a user's model; None if the plan was loaded from a folder
    custom: Description | None = None  # a summary of that model; present in a loaded plan too
    trace_request: TraceRequest | None = None  # which steps a trace records; None for a sweep
    average_over: int = 1
    # The table shows the parameters that the user named, even if they have their default values.
    given_names: set[str] = field(default_factory=set)
    notes: tuple[str, ...] = ()  # notes about the model that are known before any run
    # What runs have revealed about a user's rules; see ownership/findings.py. This is normally
    # stored with the runs. If an older folder lacks it, a few runs are repeated to fill this field.
    findings: frozenset[str] = frozenset()
    # A user's edits to agents.py or model.py. Each worker checks that its copy has the same edits.
    edits: Mapping[str, str] = field(default_factory=comparable_edits)
    is_repeatable: bool = True  # whether the same seed gives the same results

    @cached_property
    def distinct(self) -> list[Parameters]:
        """The points in order, without repeats."""
        return list(dict.fromkeys(self.points))

    @cached_property
    def networks(self) -> dict[str, Network]:
        """The networks that the points use, by name."""
        return {point.network.name: point.network for point in self.points if point.network}

    @cached_property
    def shown_parameters(self) -> set[str]:
        """The built-in parameters that get a column: the basic ones, and any that were given."""
        return self.given_names.union(*(point.plain() for point in self.distinct)) & DECLARED.keys()

    @property
    def kinds(self) -> Kinds | None:
        """The kinds of player, if the model is a user's game."""
        return self.points[0].kinds

    @property
    def has_built_in_rules(self) -> bool:
        """Whether players start and learn by the built-in rules, as they do in a plain game."""
        return self.custom is None or self.custom.has_built_in_rules

    @property
    def window(self) -> int:
        """How many of a run's final steps its result is averaged over; 1 for the exact engine."""
        return self.average_over if self.engine.samples else 1

    def is_level(self, point: Parameters) -> bool:
        """Return whether the point's result is a long-run level, not a chance of fixation."""
        return self.window > 1 or point.mutation > 0

    @cached_property
    def has_levels(self) -> bool:
        return any(map(self.is_level, self.distinct))

    @property
    def has_sampled_levels(self) -> bool:
        """Whether any level is simulated, and so may not have settled by the end of the runs."""
        return self.engine.samples and self.has_levels

    def plain(self, point: Parameters) -> dict[str, Any]:
        """Return the point's parameter values by name, as the table shows them."""
        return point.plain(self.custom.defaults if self.custom else None, self.shown_parameters)

    def frame(self, points: Iterable[Parameters]) -> pd.DataFrame:
        """Return a table of the points' parameter values, with a row for each point.

        A cell is empty if its parameter does not apply. `w_l` is also empty on a network where
        each group shares its goods equally, because w_L then varies with the group's size.
        """
        return pd.DataFrame(map(self.plain, points)).astype({"w_l": float})

    def table_attrs(self) -> dict[str, Any]:
        """Return the `attrs` that a sweep's table and a trace's table have in common.

        `seed` and `max_steps` are always present. `average_over`, `model` (the name of a user's
        model), `kinds` (of a game) and `unread` (the settings that a game does not ask for) are
        present only if they apply.
        """
        attrs: dict[str, Any] = {"seed": self.seed, "max_steps": self.max_steps}
        if self.window > 1:
            attrs["average_over"] = self.window
        if self.custom:
            attrs["model"] = self.custom.name
            if self.custom.unread:
                attrs["unread"] = list(self.custom.unread)
        if self.kinds:
            attrs["kinds"] = self.kinds.record()
        return attrs

    def block(self, point: Parameters, runs: range) -> Block:
        """Return the task of making these runs of a point, in the form that an engine takes.

        The block's random stream depends only on the seed and the point, so a point's results do
        not depend on the rest of the sweep.
        """
        digest = hashlib.sha256(f"{self.seed} {point_key(point)}".encode()).digest()
        stream = int.from_bytes(digest[:16])
        return Block(
            point,
            stream,
            runs,
            max_steps=self.max_steps,
            model=self.model,
            trace_request=self.trace_request,
            average_over=self.window,
            edits=self.edits,
        )


def point_key(point: Parameters) -> str:
    """Return the text that identifies a point in random streams and in stored results."""
    return json.dumps(point.key())


def make_plan(
    values: Mapping[str, Any],
    *,
    engine: str = MESA.name,
    runs: int = DEFAULT_RUNS,
    max_steps: int = DEFAULT_MAX_STEPS,
    average_over: int = 1,
    seed: int | None = None,
    model: type | None = None,
    own: Mapping[str, Any] | None = None,
    points: Any = None,
) -> Plan:
    """Check a sweep's settings and return its plan. Raise InputError if any is invalid.

    `values` maps each built-in parameter to a value or a list of values. `own` does the same for
    the parameters that a user's model adds.
    """
    chosen = engine_named(engine)
    runs = check_whole("runs", runs, 1, MAX_COUNT)
    max_steps = check_whole("max_steps", max_steps, 1, MAX_COUNT)
    average_over = check_window(average_over, max_steps)
    custom = model_for(chosen, model)
    declared = check_custom_parameters(custom, own or {})
    given = {name: values.get(name) for name in SWEEPABLE} | dict(own or {})
    named = {name for name, value in given.items() if value is not None}
    all_points = tuple(expand_points(given, points, custom, chosen.largest))
    chosen.check_points(all_points, custom)
    return Plan(
        engine=chosen,
        runs=runs if chosen.samples else 1,
        max_steps=max_steps,
        average_over=average_over,
        seed=check_seed(seed),
        seed_was_drawn=seed is None,
        model=custom,
        custom=custom.description if custom else None,
        notes=() if chosen.takes_models else notes_on_ignored_edits(chosen.name),
        given_names=named - declared.keys() - {"w", *ALWAYS_IN_KEY},
        points=all_points,
    )


def check_window(average_over: Any, max_steps: int) -> int:
    """Return `average_over` as an integer. Raise InputError unless it is from 1 to `max_steps`."""
    window = check_whole("average_over", average_over, 1, MAX_COUNT)
    if window > max_steps:
        raise InputError(
            f"average_over is {window:,} steps, but a run has only {max_steps:,}; raise max_steps"
        )
    return window


def model_for(engine: Engine, model: Any) -> CustomModel | None:
    """Return the user's model that the engine should run, or None for the built-in rules.

    The fast and exact engines have fixed rules. They run a user's game, but reject a subclass, and
    ignore edits to agents.py and model.py.
    """
    if model is None and not engine.takes_models:
        return None
    custom = CustomModel.of(model, RESERVED_NAMES)
    if custom:
        custom.follows_edits = engine.takes_models
    if custom and not custom.is_plain_game and not engine.takes_models:
        if not custom.is_subclass:
            return None
        if custom.game:
            raise InputError(
                f"model {model.__name__} needs the engine {MESA!r}: it extends or changes a game,"
                f" and {engine!r} can run a game only as @game made it"
            )
        raise InputError(
            f"model {model.__name__} needs the engine {MESA!r}: {engine!r} has fixed rules"
        )
    return custom


def check_custom_parameters(
    model: CustomModel | None, given: Mapping[str, Any]
) -> dict[str, Parameter]:
    """Return the parameters that a user's model adds, by name.

    Raise UnknownParameter if `given` has any other name, or a name in `RESERVED_NAMES`.
    """
    declared = model.parameters if model else {}
    for name in given:
        if (name in SWEEPABLE and name not in declared) or name in RESERVED_NAMES:
            raise UnknownParameter(
                f"{name} is a built-in name, so it cannot be a model's own parameter; give it as an"
                " ordinary option where one exists, and otherwise rename it or leave it out"
            )
        if name not in declared:
            owner = model.cls.__name__ if model else "the paper's model"
            near = closest_name(name, [*declared, *SWEEPABLE, *_OPTIONS])
            home = "function" if model and model.game else "__init__"
            raise UnknownParameter(
                f"{owner} has no parameter {short_repr(name)}; the nearest name is {near!r}. A"
                f" model's own parameter is a keyword of its {home} with a plain default, like"
                " fine=0.2"
            )
    return declared
