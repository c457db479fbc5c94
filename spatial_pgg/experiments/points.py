"""The points of an experiment: a grid of values, a given list, or both."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, nearest, refusal, shown
from ..parameters import DECLARED, SWEPT, Parameters, linked_weights
from ..population.lattice import Lattice
from ..theory.weak_selection import r_star_at, transition_width
from ..values.kinds import Parameter
from ..values.limits import EXPERIMENT_SIZE, MAX_FACTOR, MAX_POINTS

R_VALUES = 9  # in a range that the sweep chooses itself
_AXES = [name for name in DECLARED if name != "r"]
_AXES.insert(_AXES.index("w_l"), "w")


def expanded(
    values: Mapping[str, Any], samples: Any, own: Mapping[str, Parameter], largest: int
) -> list[Parameters]:
    """Each sample with each combination of the values. Only a repeated sample is repeated."""
    # r is last, so that a curve's rows stand together in the table.
    names = [name for name in (*_AXES, *own, "r") if values.get(name) is not None]
    axes = {name: _listed(name, values[name]) for name in names}
    if "initial" in axes:
        axes["initial"] = [DECLARED["initial"].check(start) for start in axes["initial"]]
    rows = [{}] if samples is None else _rows(samples, [*SWEPT, *own])
    curves = sum(1 if "r" in axes or row.get("r") is not None else R_VALUES for row in rows)
    if (count := curves * math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"a sweep takes at most {MAX_POINTS:,} points, not {count:,}")
    points: list[Parameters] = []
    for number, row in enumerate(rows, 1):
        if twice := row.keys() & axes.keys():
            raise InputError(f"{min(twice)} is given both in the points and beside them")
        try:
            points += dict.fromkeys(_grid(row, axes, own, largest))
        except InputError as error:
            raise InputError(f"point {number}: {error}") if row else error from None
    return points


def one_point(values: Mapping[str, Any], own: Mapping[str, Parameter], **limits: int) -> Parameters:
    given = linked_weights(values)
    theirs = {name: given.pop(name) for name in own if name in given}
    return Parameters.checked(**limits, **given).with_own(theirs, own)


def r_range(point: Parameters) -> list[float]:
    """Round values of r about r*, over which ρ visibly rises."""
    r_star = r_star_at(point)
    if r_star > MAX_FACTOR / 2:
        return [index * Lattice.of(point).group_size / 2 for index in range(1, R_VALUES + 1)]
    half = R_VALUES // 2
    # Under strong selection the crossing leaves r*, so the range does not shrink any further.
    reach = max(min(0.1 * r_star, 4 * transition_width(point)), 0.2 * min(point.delta, 1) * r_star)
    decade = 10.0 ** math.floor(math.log10(reach / half))
    step = decade * min((1, 2, 2.5, 5, 10), key=lambda unit: abs(unit * decade * half - reach))
    middle = round(r_star / step)
    return [round((middle + index) * step, 12) for index in range(-half, half + 1)]


def _grid(
    row: Mapping[str, Any], axes: dict[str, list[Any]], own: Mapping[str, Parameter], largest: int
) -> Iterator[Parameters]:
    for combination in itertools.product(*axes.values()):
        given = {**row, **dict(zip(axes, combination, strict=True))}
        point = one_point(given, own, largest=largest, default_size=EXPERIMENT_SIZE)
        yield from map(point.at, r_range(point)) if given.get("r") is None else [point]


def _rows(samples: Any, known: list[str]) -> list[Mapping[str, Any]]:
    allowed = "a DataFrame or a list of dictionaries, with the parameters' names"
    if isinstance(samples, pd.DataFrame):
        if samples.columns.has_duplicates:
            raise InputError("the points have two columns of one name")
        samples = samples.head(MAX_POINTS + 1).to_dict("records")
    if isinstance(samples, str | bytes | Mapping) or not isinstance(samples, Iterable):
        raise refusal("points", samples, allowed)
    rows = list(itertools.islice(samples, MAX_POINTS + 1))
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise refusal("points", samples, allowed)
    for name in dict.fromkeys(name for row in rows for name in row):
        if name not in known:
            raise InputError(
                f"the points name {shown(name)}, which is no parameter; the nearest is"
                f" {nearest(name, known)!r}"
            )
    return rows


def _listed(name: str, value: Any) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]
    if getattr(value, "ndim", None) == 0:
        return [value.item()]  # type: ignore[attr-defined]
    if name == "initial" and _is_grid(value):
        return [value]
    values = list(itertools.islice(value, MAX_POINTS + 1))
    if not values:
        raise refusal(name, value, "a value or a list of values")
    if len(values) > MAX_POINTS:
        raise InputError(f"a sweep takes at most {MAX_POINTS:,} points; {name} alone has more")
    return values


def _is_grid(value: Any) -> bool:
    try:
        return np.ndim(value) == 2
    except ValueError:  # a list of starts of several kinds
        return False
