"""The result columns of a sweep's table, each declared once. docs/reference.md describes them.

`COLUMNS` defines the table, its CSV file and the printed summary. A user's model may not name a
parameter after a column. To show a new measurement of an engine, add a line such as

    Column("mean_peak", lambda result: result.mean("peak"))

To have `pgg sweep` print it too, set its `printed` field. docs/development.md has the other steps.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..engines import ENGINES
from ..values.kinds import Kinds, share_column

if TYPE_CHECKING:
    from .plan import Plan
    from .point_result import PointResult


class Contents(NamedTuple):
    """What kinds of result a table holds. They decide which columns its summary prints."""

    has_runs: bool  # False for the exact engine
    has_levels: bool  # long-run shares of cooperators, measured with `average_over` or mutation
    has_fixation: bool  # chances of fixation
    has_theory: bool  # values of ρ that the theory predicts
    has_custom_model: bool


@dataclass(frozen=True)
class Printed:
    """How a column appears in the summary that `pgg sweep` prints."""

    place: int  # the column's position, counted from the left
    heading: str
    text: Callable[[Any], str]  # returns the cell for a row of the table
    when: Callable[[Contents], bool] = lambda table: True


@dataclass(frozen=True)
class Column:
    """One column of the table."""

    name: str
    value: Callable[[PointResult], Any]
    applies: Callable[[Plan], bool] = lambda plan: True  # if False, the table leaves it out
    printed: tuple[Printed, ...] = ()  # the ways in which the summary may print the column


def _number(value: float, digits: int) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}f}"


def _rho_text(row: Any) -> str:
    return f"{row.rho:.5f}" if ENGINES[row.engine].samples else f"{row.rho:.8f}"


def _plain_mean_text(row: Any) -> str:
    error = "" if math.isnan(row.rho_plain_se) else f" ± {row.rho_plain_se:.3f}"
    return f"{row.rho_plain:.3f}{error}"


def _has_fixation_runs(table: Contents) -> bool:
    return table.has_runs and table.has_fixation


def _has_level_runs(table: Contents) -> bool:
    return table.has_runs and table.has_levels


_RHO = Printed(1, "rho", _rho_text, when=lambda table: table.has_fixation)
_LEVEL = Printed(1, "level", _rho_text, when=lambda table: not table.has_fixation)
_INTERVAL = Printed(
    2,
    "95% interval",
    lambda row: f"{row.rho_low:.5f} to {row.rho_high:.5f}",
    when=lambda table: table.has_runs,
)
_COEXISTING = Printed(3, "coexisting", lambda row: _number(row.coexisting, 0), _has_level_runs)
_SETTLED = Printed(
    4, "settled", lambda row: {True: "yes", False: "NO"}.get(row.settled, ""), _has_level_runs
)
_PLAIN_MEAN = Printed(5, "plain mean", _plain_mean_text, _has_fixation_runs)
_UNFINISHED = Printed(6, "unfinished", lambda row: str(row.unfinished), _has_fixation_runs)
_NEUTRAL = Printed(
    7,
    "neutral",
    lambda row: _number(row.rho_neutral, 5),
    when=lambda table: table.has_custom_model,  # A user's model may change the neutral value.
)
_THEORY = Printed(
    8,
    "theory",
    lambda row: _number(row.rho_theory, 5),
    when=lambda table: table.has_theory and table.has_fixation,
)
_VERDICT = Printed(
    9,
    "verdict",
    lambda row: row.verdict if isinstance(row.verdict, str) else "",
    when=lambda table: table.has_fixation,
)

# In the table, these columns follow those of the parameters, in this order.
COLUMNS = (
    Column("engine", lambda result: result.plan.engine.name),
    Column("runs", lambda result: result.runs),
    Column("rho", lambda result: result.rho.value, printed=(_RHO, _LEVEL)),
    Column("rho_se", lambda result: result.rho.se),
    Column("rho_low", lambda result: result.rho.low, printed=(_INTERVAL,)),
    Column("rho_high", lambda result: result.rho.high),
    Column("rho_plain", lambda result: result.plain_average[0], printed=(_PLAIN_MEAN,)),
    Column("rho_plain_se", lambda result: result.plain_average[1]),
    Column("rho_neutral", lambda result: result.neutral, printed=(_NEUTRAL,)),
    Column("rho_theory", lambda result: result.predicted_rho, printed=(_THEORY,)),
    Column("r_star", lambda result: result.r_star),
    Column("fixed_c", lambda result: result.fixations(cooperating=True)),
    Column("fixed_d", lambda result: result.fixations(cooperating=False)),
    Column(
        "unfinished",
        lambda result: 0 if result.is_level else result.unfixed,
        printed=(_UNFINISHED,),
    ),
    Column(
        "coexisting",
        lambda result: result.unfixed if result.is_level else math.nan,
        applies=lambda plan: plan.has_levels,
        printed=(_COEXISTING,),
    ),
    Column(
        "settled",
        lambda result: result.is_settled,
        applies=lambda plan: plan.has_sampled_levels,
        printed=(_SETTLED,),
    ),
    Column("mean_steps", lambda result: result.mean("steps")),
    Column("verdict", lambda result: result.verdict, printed=(_VERDICT,)),
)

# A trace's table has these columns instead of `COLUMNS`, followed by the model's reporters.
TRACE_COLUMNS = ("run", "step", "cooperation")


def columns_for(kinds: Kinds | None) -> list[Column]:
    """Return `COLUMNS`. For a user's game, add those about its kinds after the columns of ρ."""
    columns = list(COLUMNS)
    if kinds:
        of_kinds = [column for name in kinds.names for column in _share_columns(name)]
        of_kinds.append(Column("survivors", lambda result: result.survivors[0]))
        of_kinds.append(Column("agreement", lambda result: result.survivors[1]))
        place = [column.name for column in COLUMNS].index("rho_plain")
        columns[place:place] = of_kinds
    return columns


def _share_columns(kind: str) -> list[Column]:
    return [
        Column(share_column(kind), lambda result: result.share(kind).value),
        Column(f"{share_column(kind)}_se", lambda result: result.share(kind).se),
    ]
