"""What a sweep is to compute, checked in full before any work starts."""

import hashlib
import inspect
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..engines import MESA, engine_named
from ..engines.interface import Engine
from ..errors import InputError, refusal
from ..parameters import DECLARED, Parameters, linked_weights
from ..population.lattice import Lattice
from ..theory.weak_selection import r_star_at, transition_width
from ..values.checks import check_seed, check_whole
from ..values.limits import EXPERIMENT_SIZE, MAX_COUNT, MAX_FACTOR, MAX_POINTS, MAX_STEPS, RUNS

R_VALUES = 9  # in a range that the sweep chooses itself
# r is last, so that a curve's rows stand together in the table.
_AXES = [*(name for name in DECLARED if name != "r"), "r"]
_AXES.insert(_AXES.index("w_l"), "w")


@dataclass(frozen=True)
class Plan:
    points: tuple[Parameters, ...]
    engine: Engine
    runs: int  # a point; the exact engine's one solution counts as its one run
    max_steps: int
    seed: int
    seed_was_drawn: bool = False
    model: type | None = None  # a custom model; results that were loaded have only its name
    model_name: str | None = None

    def stream(self, point: Parameters) -> int:
        """Where a point's random numbers begin. Nothing else about the sweep bears on it."""
        digest = hashlib.sha256(f"{self.seed} {point_key(point)}".encode()).digest()
        return int.from_bytes(digest[:16])


def point_key(point: Parameters) -> str:
    return json.dumps(point.key())


def make_plan(
    values: Mapping[str, Any],
    *,
    engine: str = MESA.name,
    runs: int = RUNS,
    max_steps: int = MAX_STEPS,
    seed: int | None = None,
    model: type | None = None,
) -> Plan:
    """`values` maps parameters, and `w`, to a value or a list."""
    chosen = engine_named(engine)
    runs = check_whole("runs", runs, 1, MAX_COUNT)
    model = _custom(model, chosen)
    return Plan(
        engine=chosen,
        runs=runs if chosen.samples else 1,
        max_steps=check_whole("max_steps", max_steps, 1, MAX_COUNT),
        seed=check_seed(seed),
        seed_was_drawn=seed is None,
        model=model,
        model_name=_fingerprint(model) if model else None,
        points=tuple(dict.fromkeys(_points(values, chosen))),
    )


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


def _points(values: Mapping[str, Any], engine: Engine) -> Iterator[Parameters]:
    axes = {name: _listed(name, values[name]) for name in _AXES if values.get(name) is not None}
    count = math.prod(map(len, axes.values())) * (1 if "r" in axes else R_VALUES)
    if count > MAX_POINTS:
        raise InputError(f"a sweep takes at most {MAX_POINTS:,} points, not {count:,}")
    if "initial" in axes:
        axes["initial"] = [DECLARED["initial"].check(start) for start in axes["initial"]]
    for combination in itertools.product(*axes.values()):
        given = linked_weights(dict(zip(axes, combination, strict=True)))
        point = Parameters.checked(largest=engine.largest, default_size=EXPERIMENT_SIZE, **given)
        yield from [point] if "r" in axes else map(point.at, r_range(point))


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


def _custom(model: Any, engine: Engine) -> type | None:
    if model is None:
        return None
    from ..model import PublicGoodsModel  # Mesa takes a second to import; other engines skip it

    if not (isinstance(model, type) and issubclass(model, PublicGoodsModel)):
        raise refusal("model", model, "PublicGoodsModel or a subclass of it")
    if model is PublicGoodsModel:
        return None
    if not engine.takes_models:
        raise InputError(
            f"model {model.__name__} needs the engine {MESA!r}: {engine!r} has fixed rules"
        )
    return model


def _fingerprint(model: Any) -> str:
    """The name and a hash of the user's code, so that an edited rule does not resume old runs."""
    digest = hashlib.sha256()
    for cls in (*model.__mro__, *model.player_class.__mro__):
        if cls.__module__.partition(".")[0] in ("spatial_pgg", "mesa", "builtins", "typing"):
            continue
        for name, member in sorted(vars(cls).items()):
            function = getattr(member, "fget", getattr(member, "__func__", member))
            if inspect.isfunction(function):
                digest.update(f"{name} {_code_text(function.__code__)}".encode())
            elif isinstance(member, int | float | str) and not name.startswith("__"):
                digest.update(f"{name} {member!r}".encode())
    return f"{model.__name__}-{digest.hexdigest()[:12]}"


def _code_text(part: Any) -> str:
    if inspect.iscode(part):
        return repr((part.co_code, part.co_names, [_code_text(inner) for inner in part.co_consts]))
    return repr(sorted(map(repr, part)) if isinstance(part, frozenset) else part)
