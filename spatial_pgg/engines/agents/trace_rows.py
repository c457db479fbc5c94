"""Collects the time series of one run of a Mesa model, as rows for `pgg trace`."""

from typing import Any

from ..interface import TraceRequest
from .custom_stepper import CustomStepper, Row
from .stepper import AgentStepper


class TraceRows:
    """The rows of one run of the built-in model. If `request` is None, there are no rows."""

    def __init__(self, run: AgentStepper, request: TraceRequest | None) -> None:
        self._run = run
        self._is_wanted = request is not None
        self._every = request.every if request else None
        self._rows: list[dict[str, Any]] = []

    def observe(self, step: int) -> None:
        """Add a row for the run's current state, if one is due after that many steps."""
        if self._every and step % self._every == 0:
            self._rows.append({"step": step} | self._run.reports())

    def due_among(self, steps: range) -> range:
        """Return the steps in `steps` at which a row is due."""
        if not self._every:
            return range(0)
        first_due = steps.start + -steps.start % self._every
        return range(first_due, steps.stop, self._every)

    def add_skipped(self, steps: range, shares: list[float]) -> None:
        """Add rows for steps that the run skipped, given the share of cooperators at each."""
        for step, share in zip(steps, shares, strict=True):
            self._rows.append({"step": step, "cooperation": share})

    def finish(self, last_step: int) -> list[dict[str, Any]]:
        """Return the rows before `last_step`, followed by a row for that step."""
        if not self._is_wanted:
            return []
        earlier = [row for row in self._rows if row["step"] < last_step]
        return [*earlier, {"step": last_step} | self._reports_at(last_step)]

    def _reports_at(self, last_step: int) -> dict[str, Any]:
        return self._run.reports()


class CustomTraceRows(TraceRows):
    """The rows of one run of a user's model.

    A run is *at rest* once the built-in rules could change nothing more. A user's model is then
    run for some extra steps, and its time series is cut back to the last step in which anything
    happened. That step is known only afterwards, so a row is kept for every step at rest.
    """

    _run: CustomStepper

    def __init__(self, run: CustomStepper, request: TraceRequest | None) -> None:
        super().__init__(run, request)
        self._at_rest: dict[int, Row] = {}  # by step

    def observe(self, step: int) -> None:
        super().observe(step)
        if self._is_wanted and self._run.is_at_rest:
            self._at_rest[step] = self._run.last_row()

    def _reports_at(self, last_step: int) -> dict[str, Any]:
        if last_step in self._at_rest:
            return self._run.checked_row(self._at_rest[last_step])
        return self._run.reports()
