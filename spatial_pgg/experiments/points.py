"""Expand an experiment's parameter values into points.

A *point* is one combination of parameter values. The points come from a grid, from a list that the
user gives, or from both. In this module an *axis* is the list of one parameter's values in the
grid. A *row*, or *sample*, is one entry of the user's list.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..custom.description import CustomModel
from ..custom.presets import Presets
from ..errors import InputError, closest_name, invalid_value, short_repr
from ..files.networks import as_network, with_network
from ..parameters import DISPLAY_ORDER, SWEEPABLE, Parameters, check_start, expand_common_weight
from ..population import population_of
from ..population.network import Network
from ..theory.weak_selection import r_star_at, transition_width
from ..values.declarations import NAMED_STARTS
from ..values.kinds import Kinds
from ..values.limits import (
    EXPERIMENT_SIZE,
    FAST_CAPACITY,
    MAX_FACTOR,
    MAX_POINTS,
    MODEL_SIZE,
    Capacity,
)

DEFAULT_R_COUNT = 9  # how many values of r a sweep tries if none is given
# These are the grid's axes, in the order of the table's columns. `expand_points` appends the
# parameters of a user's model, and then r.
_AXES = [name for name in DISPLAY_ORDER if name != "r"]
_AXES.insert(_AXES.index("w_l"), "w")


def expand_points(
    values: Mapping[str, Any], samples: Any, model: CustomModel | None, largest: Capacity
) -> list[Parameters]:
    """Return a point for each sample and each combination of the values in `values`.

    `samples` is the user's `points` argument, or None. `largest` is the engine's limit on the
    population size. A value that is repeated on an axis counts once, but a repeated sample gives
    repeated points.
    """
    own = model.parameters if model else {}
    presets = model.presets if model else Presets()
    # r varies fastest, so that the rows of a curve against r are adjacent in the table.
    names = [name for name in (*_AXES, *own, "r") if values.get(name) is not None]
    axes = {name: _as_list(name, values[name]) for name in names}
    rows = [{}] if samples is None else _check_samples(samples, [*SWEEPABLE, *own])
    networks: list[Network] = []
    if "network" not in own:
        networks, axes, rows = _load_networks(axes, rows, largest)
        if preset_network := presets.values.get("network"):
            networks.append(preset_network)
    if "initial" in axes:
        axes["initial"] = _check_starts(axes["initial"], networks, model.kinds if model else None)
    _check_point_count(axes, rows)
    points: list[Parameters] = []
    for number, row in enumerate(rows, 1):
        if twice := row.keys() & axes.keys():
            raise InputError(f"{min(twice)} is given both in the points and as a separate setting")
        try:
            points += dict.fromkeys(_points_for_row(row, axes, model, largest))
        except InputError as error:
            if not row:
                raise error from None
            raise InputError(f"point {number}: {error}") from None
    return points


def one_point(
    model: CustomModel | None,
    values: Mapping[str, Any],
    largest: Capacity = FAST_CAPACITY,
    default_size: int = MODEL_SIZE,
) -> Parameters:
    """Check one value for each parameter of the model, and return the point."""
    own = model.parameters if model else {}
    given = expand_common_weight(values)
    own_values = {name: given.pop(name) for name in own if name in given}
    point = Parameters.checked(
        default_size=default_size,
        kinds=model.kinds if model else None,
        **with_network(given, largest),
    )
    return point.with_own(own_values, own)


def point_for(
    model: CustomModel | None,
    values: Mapping[str, Any],
    largest: Capacity,
    default_size: int = MODEL_SIZE,
) -> Parameters:
    """Return one point, with the model's own defaults for the values that are not given."""
    return one_point(model, _with_presets(model, values), largest, default_size)


def _with_presets(model: CustomModel | None, values: Mapping[str, Any]) -> Mapping[str, Any]:
    return model.presets.with_defaults(values) if model else values


def default_r_values(point: Parameters) -> list[float]:
    """Return round values of r around r*, spread widely enough for ρ to rise visibly.

    If r* is infinite, unknown or too large, the values are multiples of half the group size.
    A user's game has no r*, and gets round values that reach a little above the group size.
    """
    if point.kinds:
        step = max(1, round(population_of(point).group_size / 4)) / 2
        return [index * step for index in range(3, DEFAULT_R_COUNT + 3)]
    point = replace(point, mutation=0.0)
    r_star = r_star_at(point)
    if not r_star <= MAX_FACTOR / 2:
        group_size = round(population_of(point).group_size)
        return [index * group_size / 2 for index in range(1, DEFAULT_R_COUNT + 1)]
    half = DEFAULT_R_COUNT // 2
    half_range = min(0.1 * r_star, 4 * transition_width(point))
    # Under strong selection ρ rises farther from r*, so the range must widen with δ.
    half_range = max(half_range, 0.2 * min(point.delta, 1) * r_star)
    decade = 10.0 ** math.floor(math.log10(half_range / half))
    step = decade * min((1, 2, 2.5, 5, 10), key=lambda unit: abs(unit * decade * half - half_range))
    middle = round(r_star / step)
    return [round((middle + index) * step, 12) for index in range(-half, half + 1)]


def _check_starts(starts: list[Any], networks: list[Network], kinds: Kinds | None) -> list[Any]:
    """Check the values of `initial`, and return them as a list of starts.

    A list with a 0 or 1 for each node of a network is taken as one start, which gives each node's
    strategy. It is not read as starting shares, because a sweep over those would only repeat the
    shares 0 and 1. In a game, so is a list with the name of a kind for each node.
    """
    are_strategies = all(isinstance(x, Real | np.bool_) and x in (0, 1) for x in starts)
    are_names = kinds and all(isinstance(x, str) and x not in NAMED_STARTS for x in starts)
    if (are_strategies or are_names) and any(len(starts) == each.sites for each in networks):
        starts = [starts]
    return [check_start(start, kinds) for start in starts]


def _check_point_count(axes: dict[str, list[Any]], rows: list[Mapping[str, Any]]) -> None:
    """Raise InputError if the sweep would have too many points."""
    count = sum(1 if "r" in axes or row.get("r") is not None else DEFAULT_R_COUNT for row in rows)
    count *= math.prod(map(len, axes.values()))
    if count > MAX_POINTS:
        raise InputError(f"a sweep takes at most {MAX_POINTS:,} points, not {count:,}")


def _load_networks(
    axes: dict[str, list[Any]], rows: list[Mapping[str, Any]], largest: Capacity
) -> tuple[list[Network], dict[str, list[Any]], list[Mapping[str, Any]]]:
    """Return the networks, the axes and the rows, with each `network` value loaded.

    Each network is loaded once. If two different networks have the same name, the second gets part
    of its hash added to the name.
    """
    made: dict[Any, Network | None] = {}
    by_name: dict[str, Network] = {}

    def network_of(value: Any) -> Network | None:
        key = value if isinstance(value, str) else id(value)
        if key not in made:
            network = as_network(value, largest)
            if network and by_name.setdefault(network.name, network) != network:
                network = replace(network, name=f"{network.name}-{network.digest[:8]}")
            made[key] = network
        return made[key]

    if "network" in axes:
        axes = axes | {"network": list(map(network_of, axes["network"]))}
    rows = [
        {**row, "network": network_of(row["network"])} if "network" in row else row for row in rows
    ]
    return [network for network in made.values() if network], axes, rows


def _points_for_row(
    row: Mapping[str, Any],
    axes: dict[str, list[Any]],
    model: CustomModel | None,
    largest: Capacity,
) -> Iterator[Parameters]:
    """Yield a point for each combination of the axes, with default values of r if none is given."""
    ignores_r = model and "r" in model.unread_settings
    for combination in itertools.product(*axes.values()):
        given = _with_presets(model, {**row, **dict(zip(axes, combination, strict=True))})
        point = one_point(model, given, largest, EXPERIMENT_SIZE)
        if given.get("r") is None and not ignores_r:
            yield from map(point.at, default_r_values(point))
        else:
            yield point


def _check_samples(samples: Any, known: list[str]) -> list[Mapping[str, Any]]:
    """Return the user's `points` argument as a list of rows, which may use only `known` names."""
    allowed = "a DataFrame or a list of dictionaries, with the parameters' names"
    if isinstance(samples, pd.DataFrame):
        if samples.columns.has_duplicates:
            raise InputError("the points have two columns with the same name")
        samples = samples.head(MAX_POINTS + 1).to_dict("records")
    if isinstance(samples, str | bytes | Mapping) or not isinstance(samples, Iterable):
        raise invalid_value("points", samples, allowed)
    rows = list(itertools.islice(samples, MAX_POINTS + 1))
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise invalid_value("points", samples, allowed)
    for name in dict.fromkeys(name for row in rows for name in row):
        if name not in known:
            raise InputError(
                f"{short_repr(name)} in the points is not a parameter; the nearest is"
                f" {closest_name(name, known)!r}"
            )
    return rows


def _as_list(name: str, value: Any) -> list[Any]:
    """Return a parameter's values as a list. A pattern or a graph counts as a single value."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]
    if getattr(value, "ndim", None) == 0:
        return [value.item()]  # type: ignore[attr-defined]
    if (name == "initial" and _is_square_array(value)) or (
        name == "network" and hasattr(value, "adj")
    ):
        return [value]
    # This list is too long to sweep over, so it must give each node's starting strategy.
    if name == "initial" and hasattr(value, "__len__") and len(value) > MAX_POINTS:  # type: ignore[arg-type]
        return [value]
    values = list(itertools.islice(value, MAX_POINTS + 1))
    if not values:
        raise invalid_value(name, value, "a value or a list of values")
    if len(values) > MAX_POINTS:
        raise InputError(f"a sweep takes at most {MAX_POINTS:,} points; {name} alone has more")
    return values


def _is_square_array(value: Any) -> bool:
    try:
        return np.ndim(value) == 2 and len(set(np.shape(value))) == 1
    except ValueError:  # NumPy rejects a list that mixes several kinds of start.
        return False
