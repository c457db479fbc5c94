"""Check whether a new sweep can continue the sweep that is stored in a folder.

A *plan* holds a sweep's settings. A *point* is one combination of parameter values.
"""

from dataclasses import replace
from typing import Any

from ...custom.description import CustomModel, Description
from ...custom.fingerprint import SHORTENED
from ...errors import short_repr
from ...parameters import DECLARED, Parameters
from ..plan import Plan
from .store import StoredSweep


def match_stored_points(plan: Plan, stored: Plan) -> Plan:
    """Return the plan, with stored points in place of those that differ only by rounding.

    So 0.3 and the 0.30000000000000004 that `arange` gives count as the same value.
    """

    def rounded(point: Parameters) -> tuple[Any, ...]:
        values = _comparable_values(plan, point).values()
        return tuple(float(f"{x:.13g}") if isinstance(x, float) else x for x in values)

    asked = set(plan.points)
    unasked = {rounded(point): point for point in stored.points if point not in asked}
    if not unasked:
        return plan
    known = set(stored.points)
    points = [
        point if point in known else unasked.get(rounded(point), point) for point in plan.points
    ]
    return replace(plan, points=tuple(points))


def find_conflict(stored: StoredSweep, plan: Plan) -> str | None:
    """Return why the plan cannot continue the stored sweep, or None if it can.

    The plan must keep the settings and include every run that was made. The text follows the words
    "holds a sweep with" in an error message.
    """
    for name in ("engine", "max_steps", "seed"):
        was, now = getattr(stored.plan, name), getattr(plan, name)
        if was != now:
            return f"{name} {was!r}, not {now!r}; keep that setting"
    if stored.plan.window != plan.window:
        return f"average_over {stored.plan.window}, not {plan.window}; keep that setting"
    if other_model := _model_conflict(stored.plan.custom, plan.model):
        return other_model
    wanted = set(plan.points)
    for point, done in stored.ledger.items():
        if done.spans and point not in wanted:
            difference = _describe_difference(point, plan)
            return f"{difference}, which the new sweep leaves out; include it"
    if stored.least_runs > plan.runs:
        return f"runs {stored.least_runs}, not {plan.runs}; ask for at least as many"
    return None


def _model_conflict(was: Description | None, model: CustomModel | None) -> str | None:
    """Return how the model differs from the stored one, `was`, or None if it does not."""
    now = model.description if model else None
    if was is None and now is None:
        return None
    if was is None or now is None or was.name != now.name:
        return f"{_describe_model(was)}, not {_describe_model(now)}; keep that setting"
    if was.parts is None or model is None:
        return None
    for name in sorted(was.parts.keys() | model.parts.keys()):
        # `parts` has a hash for each part of the model. Older formats hashed large objects
        # differently, so for an older folder any part that holds a large object is skipped.
        is_comparable = was.is_stored_in_full or SHORTENED not in model.parts.get(name, "")
        if is_comparable and was.parts.get(name) != model.parts.get(name):
            return (
                f"{_describe_model(was)} as it was before a change to {name} or to something that"
                " it uses; undo that change"
            )
    return None


def _describe_model(model: Description | None) -> str:
    if model is None:
        return "the paper's model"
    is_edited = model.name == "PublicGoodsModel"
    return "an edited agents.py or model.py" if is_edited else f"model {model.name!r}"


def _comparable_values(plan: Plan, point: Parameters) -> dict[str, Any]:
    """Return all the point's values by name, with the network itself in place of its name.

    Networks must be compared by their edges, because a file may have been renamed or edited.
    """
    values = point.plain(plan.custom.defaults if plan.custom else None, also=DECLARED)
    if point.network:
        values["network"] = point.network
    return values


def _describe_difference(point: Parameters, plan: Plan) -> str:
    """Return, as text, the values in which a stored point differs from the plan's nearest point."""
    stored = _comparable_values(plan, point)

    def differing_names(asked: Parameters) -> list[str]:
        values = _comparable_values(plan, asked)
        return [name for name, value in values.items() if value != stored.get(name)]

    fewest = min(map(differing_names, plan.points), key=len)
    texts = {name: short_repr(value) for name, value in stored.items() if value is not None}
    if point.network:
        texts["network"] = repr(point.network)
    return ", ".join(f"{name} {texts[name]}" for name in fewest if name in texts) or "other points"
