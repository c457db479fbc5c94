"""Say how a single run ended, in the sentence that `pgg run` prints."""

from collections.abc import Callable

from ..experiments.single_run import SingleRun
from ..parameters import FROZEN_NOTE
from .labels import percent


def describe_outcome(run: SingleRun, max_steps: int, window: int) -> str:
    """Return a sentence on how the run ended. `window` is the value of `--average-over`."""
    point, steps = run.point, run.steps
    as_text = percent if point.kinds else "{:.1%}".format
    has_ended = not run.stepper.running
    if window > 1 and (steps == max_steps or has_ended):
        level = run.level(max_steps, window)
        by_kind = _by_kind(run, lambda kind: run.level(max_steps, window, kind))
        return (
            f"Over the last {window:,} of {max_steps:,} steps, {as_text(level)} cooperate on"
            f" average{by_kind}."
        )
    if has_ended and (winner_holds := _winner_holds(run)):
        place = "network" if point.network else "lattice"
        return f"{winner_holds} the whole {place} after {steps:,} steps."
    if point.is_frozen and not run.model:
        return FROZEN_NOTE
    after = "After" if point.mutation or window > 1 or has_ended else "Unfinished after"
    by_kind = _by_kind(run, lambda kind: run.shares_of(kind)[-1])
    return f"{after} {steps:,} steps: {as_text(run.shares[-1])} cooperate{by_kind}."


def _winner_holds(run: SingleRun) -> str:
    """Return words such as "Defectors hold" if one strategy or kind has every site, or else ""."""
    if kinds := run.point.kinds:
        winners = (name for name in kinds.names if run.shares_of(name)[-1] == 1)
        return next((f"The kind {name} holds" for name in winners), "")
    return {1.0: "Cooperators hold", 0.0: "Defectors hold"}.get(run.shares[-1], "")


def _by_kind(run: SingleRun, share_of: Callable[[str], float]) -> str:
    """Return a game's shares in brackets, or "" for another model."""
    kinds = run.point.kinds
    if not kinds:
        return ""
    return f" ({', '.join(f'{name} {percent(share_of(name))}' for name in kinds.names)})"
