"""Convert plans, points and tallies to the JSON records that are stored, and back.

A *plan* holds a sweep's settings, a *point* is one set of parameter values, and a *tally* holds
sums over runs. docs/formats.md describes the records.
"""

from dataclasses import fields, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ...custom.description import Description
from ...engines import ENGINES
from ...parameters import ALWAYS_IN_KEY, DECLARED, Parameters
from ...population.network import Network
from ...values.kinds import Kinds
from ...values.pattern import Pattern
from ..plan import Plan
from ..statistics.tally import SET_FIELDS, Tally

_TALLY_FIELDS = {each.name for each in fields(Tally)}
# Earlier releases cannot read a record that has these sums, so they are left out if zero or empty.
_LATER_SUMS = {"drawn", "drawn_squared", "moved", "moved_times_drawn", "doubts"}  # from format 2
_LATER_SUMS |= {"mixed", "shift", "shift_squared"}  # from format 3
_LATER_SUMS |= {"findings"}  # from format 4
_LATER_SUMS |= {"of_kinds", "survivors"}  # from format 5


class References(NamedTuple):
    """The starting patterns, networks and defaults that stored points refer to."""

    patterns: dict[str, Pattern]
    networks: dict[str, Network]  # by name, and by hash
    defaults: dict[str, Any]  # the defaults of the parameters that a user's model adds
    kinds: Kinds | None  # the kinds of player, if that model is a game

    @classmethod
    def of(cls, record: dict[str, Any]) -> "References":
        """Read the references from a plan's record."""
        patterns = {name: Pattern.from_rows(rows) for name, rows in record["patterns"].items()}
        stored = record.get("networks", {})
        networks = {name: Network.from_record(name, each) for name, each in stored.items()}
        networks |= {network.digest: network for network in networks.values()}
        kinds = Kinds.from_record(record.get("kinds"))
        return cls(patterns, networks, record.get("model_defaults", {}), kinds)


def has_format_3_settings(plan: Plan) -> bool:
    """Return whether the plan uses a setting that storage formats 1 and 2 cannot hold."""
    return bool(plan.shown_parameters - set(ALWAYS_IN_KEY)) or plan.window > 1


def _earliest_format(plan: Plan) -> int:
    """Return the earliest format that can hold the plan, so that earlier releases can read it."""
    if plan.custom:
        return 5 if plan.kinds else 4
    return 3 if has_format_3_settings(plan) else 1


def plan_record(plan: Plan) -> dict[str, Any]:
    """Return the plan as it is stored."""
    starts = {point.initial for point in plan.points}
    patterns = sorted((start for start in starts if isinstance(start, Pattern)), key=repr)
    record = {
        "format": _earliest_format(plan),
        "engine": plan.engine.name,
        "model": plan.model.label if plan.model else None,
        "runs": plan.runs,
        "max_steps": plan.max_steps,
        "seed": plan.seed,
        "points": [plan.plain(point) for point in plan.points],
        "patterns": {pattern.name: pattern.rows() for pattern in patterns},
    }
    if plan.window > 1:
        record["average_over"] = plan.window
    if plan.networks:
        record["networks"] = {name: network.record() for name, network in plan.networks.items()}
    if plan.kinds:
        record["kinds"] = plan.kinds.record()
    if plan.custom and plan.custom.has_built_in_rules:
        record |= {"built_in_rules": True, "unread": list(plan.custom.unread)}
    if plan.model:
        record["model_defaults"] = plan.model.defaults
        record["model_parts"] = plan.model.parts
        if plan.notes:
            record["notes"] = plan.notes
        if plan.findings:
            record["findings"] = sorted(plan.findings)
    return record


def plan_from_record(record: dict[str, Any], references: References) -> Plan:
    """Return the plan that `plan_record` stored. A user's model is only described, not loaded."""
    custom = None
    if label := record["model"]:
        name = label.rpartition("-")[0]
        custom = Description(
            name,
            references.defaults,
            parts=record.get("model_parts"),
            stored_format=record["format"],
            unread=tuple(record.get("unread", ())),
            has_built_in_rules=record.get("built_in_rules", False),
        )
    return Plan(
        points=tuple(_point_from_values(values, references) for values in record["points"]),
        engine=ENGINES[record["engine"]],
        custom=custom,
        findings=frozenset(record.get("findings", ())),
        notes=tuple(record.get("notes", ())),
        average_over=record.get("average_over", 1),
        given_names=record["points"][0].keys() - references.defaults.keys() - set(ALWAYS_IN_KEY),
        runs=record["runs"],
        max_steps=record["max_steps"],
        seed=record["seed"],
    )


def _point_from_values(stored: dict[str, Any], references: References) -> Parameters:
    """Return the point for a dictionary of stored parameter values."""
    patterns, networks, defaults, kinds = references
    values = {name: stored[name] for name in DECLARED.keys() & stored.keys() - defaults.keys()}
    values["initial"] = patterns.get(stored["initial"], stored["initial"])
    if values.get("network"):
        values["network"] = networks[values["network"]]
    own = [(name, stored[name]) for name in sorted(defaults) if stored[name] != defaults[name]]
    return replace(Parameters.checked(**values, kinds=kinds), own=tuple(own))


def point_from_key(key: list[Any], references: References) -> Parameters:
    """Return the point whose `Parameters.key` is `key`."""
    first = dict(zip(ALWAYS_IN_KEY, key, strict=False))
    others = key[-1] if len(key) > len(ALWAYS_IN_KEY) else {}
    return _point_from_values(references.defaults | first | others, references)


def tally_record(tally: Tally) -> dict[str, Any]:
    """Return a tally as it is stored: one dictionary, with fractions written as text."""
    sums: dict[str, Any] = {}
    for name, value in vars(tally).items():
        if name == "totals":
            sums |= value
        elif name == "of_kinds" and value:
            sums[name] = {kind: tally_record(each) for kind, each in value.items()}
        elif value or name not in _LATER_SUMS:
            sums[name] = sorted(value) if name in SET_FIELDS else value
    return {name: str(x) if isinstance(x, Fraction) else x for name, x in sums.items()}


def tally_from_record(sums: dict[str, Any]) -> Tally:
    """Return the tally that `tally_record` stored."""
    values: dict[str, Any] = {"totals": {}}
    for name, stored in sums.items():
        value: Any = Fraction(stored) if isinstance(stored, str) else stored
        if name == "of_kinds":
            values[name] = {kind: tally_from_record(each) for kind, each in value.items()}
        elif name in _TALLY_FIELDS:
            values[name] = frozenset(value) if name in SET_FIELDS else value
        else:
            values["totals"][name] = value
    return Tally(**values)
