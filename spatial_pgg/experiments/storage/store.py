"""results.sqlite: the plan and every finished block. docs/formats.md describes it."""

import json
import sqlite3
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing
from dataclasses import fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ...custom.description import Description
from ...engines import ENGINES
from ...errors import InputError
from ...parameters import ALWAYS_IN_KEY, DECLARED, Parameters
from ...population.network import Network
from ...values.pattern import Pattern
from ..plan import Plan, point_key
from ..runner import DoneRuns, Finished, Ledger
from ..statistics.tally import SET_FIELDS, Tally
from .drives import connect, explain_drive_error

FORMAT = 4
APPLICATION_ID = 0x53504747  # "SPGG"

_TALLY_FIELDS = {each.name for each in fields(Tally)}
_LATER_SUMS = {"drawn", "drawn_squared", "moved", "moved_times_drawn", "doubts"}  # from format 2
_LATER_SUMS |= {"mixed", "shift", "shift_squared"}  # from format 3
_LATER_SUMS |= {"findings"}  # from format 4


class _References(NamedTuple):
    """What a stored point refers to."""

    patterns: dict[str, Pattern]
    networks: dict[str, Network]  # by name, and by hash
    defaults: dict[str, Any]  # of a user's model

    @classmethod
    def of(cls, record: dict[str, Any]) -> "_References":
        patterns = {name: Pattern.from_rows(rows) for name, rows in record["patterns"].items()}
        stored = record.get("networks", {})
        networks = {name: Network.from_record(name, each) for name, each in stored.items()}
        networks |= {network.digest: network for network in networks.values()}
        return cls(patterns, networks, record.get("model_defaults", {}))


def has_format_3_settings(plan: Plan) -> bool:
    """Return whether the plan uses a setting that the first formats cannot hold."""
    return bool(plan.shown_parameters - set(ALWAYS_IN_KEY)) or plan.window > 1


def plan_record(plan: Plan) -> dict[str, Any]:
    starts = {point.initial for point in plan.points}
    patterns = sorted((start for start in starts if isinstance(start, Pattern)), key=repr)
    # The earliest format that suffices is written, so that earlier releases can still read it.
    version = 4 if plan.custom else 3 if has_format_3_settings(plan) else 1
    record = {
        "format": version,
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
    if plan.model:
        record |= {"model_defaults": plan.model.defaults, "model_parts": plan.model.parts}
        record |= {"notes": plan.notes} if plan.notes else {}
        record |= {"findings": sorted(plan.findings)} if plan.findings else {}
    return record


def _plan_from_record(record: dict[str, Any], references: _References) -> Plan:
    custom = None
    if label := record["model"]:
        name = label.rpartition("-")[0]
        custom = Description(name, references.defaults, record.get("model_parts"), record["format"])
    return Plan(
        points=tuple(_point_from_values(values, references) for values in record["points"]),
        engine=ENGINES[record["engine"]],
        custom=custom,
        findings=frozenset(record.get("findings", ())),
        notes=tuple(record.get("notes", ())),
        average_over=record.get("average_over", 1),
        given_names=record["points"][0].keys() - references.defaults.keys() - set(ALWAYS_IN_KEY),
        **{name: record[name] for name in ("runs", "max_steps", "seed")},
    )


def _point_from_values(stored: dict[str, Any], references: _References) -> Parameters:
    patterns, networks, defaults = references
    values = {name: stored[name] for name in DECLARED.keys() & stored.keys() - defaults.keys()}
    values["initial"] = patterns.get(stored["initial"], stored["initial"])
    if values.get("network"):
        values["network"] = networks[values["network"]]
    own = [(name, stored[name]) for name in sorted(defaults) if stored[name] != defaults[name]]
    return replace(Parameters.checked(**values), own=tuple(own))


def _point_from_key(key: list[Any], references: _References) -> Parameters:
    first = dict(zip(ALWAYS_IN_KEY, key, strict=False))
    others = key[-1] if len(key) > len(ALWAYS_IN_KEY) else {}
    return _point_from_values(references.defaults | first | others, references)


def tally_record(tally: Tally) -> dict[str, Any]:
    """Return a tally as it is stored: one flat dictionary, with fractions written as text."""
    sums: dict[str, Any] = {}
    for name, value in vars(tally).items():
        if name == "totals":
            sums |= value
        elif value or name not in _LATER_SUMS:  # an earlier release cannot read the later names
            sums[name] = sorted(value) if name in SET_FIELDS else value
    return {name: str(x) if isinstance(x, Fraction) else x for name, x in sums.items()}


def tally_from_record(sums: dict[str, Any]) -> Tally:
    """Return the tally that `tally_record` stored."""
    values: dict[str, Any] = {"totals": {}}
    for name, stored in sums.items():
        value: Any = Fraction(stored) if isinstance(stored, str) else stored
        if name in _TALLY_FIELDS:
            values[name] = frozenset(value) if name in SET_FIELDS else value
        else:
            values["totals"][name] = value
    return Tally(**values)


def with_checksum(record: Any) -> tuple[str, int]:
    text = json.dumps(record)
    return text, zlib.crc32(text.encode())


def _records(connection: sqlite3.Connection, table: str) -> Iterator[Any]:
    for text, checksum in connection.execute(f"SELECT record, checksum FROM {table}"):
        if zlib.crc32(text.encode()) != checksum:
            raise ValueError("a record does not match its checksum")
        yield json.loads(text)


class StoredSweep(NamedTuple):
    plan: Plan
    ledger: Ledger  # what is done of it
    record: dict[str, Any]  # the plan as it was written
    blocks: list[Finished]
    block_count: int  # of blocks in the store, with any that are there twice

    @property
    def least_runs(self) -> int:
        """What a sweep has to ask for, to include every run that was made."""
        return max((done.spans[-1].stop for done in self.ledger.values() if done.spans), default=0)


def read_plan(path: Path) -> dict[str, Any]:
    """Return the plan's record alone, without checking the rest of the store."""
    with closing(connect(path)) as connection:
        (record,) = _records(connection, "plan")
    return record


def recall_stored_theory(record: dict[str, Any]) -> None:
    if record.get("theory") and record["format"] <= FORMAT:
        from ...theory.meeting import recall_theory  # its libraries would delay other sweeps

        recall_theory(record["theory"])


def read_store(path: Path) -> StoredSweep:
    try:
        with closing(connect(path)) as connection:
            connection.execute("BEGIN")  # one consistent view, while a sweep may be writing
            _check_header(path, connection)
            (record,) = _records(connection, "plan")
            stored = list(_records(connection, "blocks"))
        recall_stored_theory(record)
        references = _References.of(record)
        plan = _plan_from_record(record, references)
        points = {point_key(point): point for point in plan.points}
        blocks: dict[Parameters, list[Finished]] = {point: [] for point in plan.points}
        for key, start, stop, sums in stored:
            # A second sweep on one folder may have replaced the plan with one of fewer points.
            point = points.get(json.dumps(key)) or _point_from_key(key, references)
            block = Finished(point, range(start, stop), tally_from_record(sums))
            blocks.setdefault(point, []).append(block)
    except InputError:
        raise
    except (sqlite3.Error, ValueError, KeyError, TypeError, AttributeError) as error:
        if cause := explain_drive_error(error):
            raise InputError(f"cannot read {path}: {cause}") from None
        raise InputError(
            f"{path} is damaged ({error}); restore it, or use another folder"
        ) from None
    ledger = {point: DoneRuns() for point in blocks}
    kept = [block for each in blocks.values() for block in _without_overlaps(each)]
    for block in kept:
        ledger[block.point].add(block.runs, block.tally)
    unplanned = blocks.keys() - set(plan.points)
    plan = replace(plan, points=(*plan.points, *(each for each in blocks if each in unplanned)))
    return StoredSweep(plan, ledger, record, kept, len(stored))


def _without_overlaps(blocks: list[Finished]) -> list[Finished]:
    """The blocks that cover the most runs, each once. Two sweeps may have made the same."""
    blocks = sorted(blocks, key=lambda block: (block.runs.stop, block.runs.start))
    stops = [block.runs.stop for block in blocks]
    clear_before = [bisect_right(stops, block.runs.start) for block in blocks]
    covered = [0]  # at best, by the first so many
    for block, earlier in zip(blocks, clear_before, strict=True):
        covered.append(max(covered[-1], covered[earlier] + len(block.runs)))
    chosen, count = [], len(blocks)
    while count:
        if covered[count] == covered[count - 1]:
            count -= 1
        else:
            chosen.append(blocks[count - 1])
            count = clear_before[count - 1]
    return chosen[::-1]


def _check_header(path: Path, connection: sqlite3.Connection) -> None:
    if connection.execute("PRAGMA application_id").fetchone() != (APPLICATION_ID,):
        raise ValueError("it is not a store of results")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, newer than this release's {FORMAT}; upgrade spatial-pgg"
        )
    if connection.execute("PRAGMA integrity_check").fetchone() != ("ok",):
        raise ValueError("SQLite's integrity check fails")
