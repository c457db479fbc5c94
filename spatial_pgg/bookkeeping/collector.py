"""The model's data collector, which records one row for the start and one after each step."""

from collections.abc import Callable, Iterator, KeysView, Mapping, ValuesView
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from inspect import isfunction
from typing import Any

import mesa

from ..errors import InputError
from .neighbors import Neighbors
from .player import PlayerBookkeeping


def _refreshing_property(name: str) -> Any:
    """Return a property that replaces one of the attributes in which Mesa's collector keeps rows.

    Until the run begins, reading the property first records the start row again.
    """

    def read(collector: "StepCollector") -> Any:
        if name not in collector._kept:
            raise AttributeError(name)
        if collector.awaiting is not None:
            collector.collect(collector.awaiting)
        return collector._kept[name]

    def write(collector: "StepCollector", value: Any) -> None:
        collector._kept[name] = value

    return property(read, write)


@contextmanager
def holding_reporter_errors(model: Any) -> Iterator[None]:
    """Keep an error from the block in `model._reporter_error`, if `model._holds_reporter_errors`.

    Otherwise the error is raised as usual. An experiment raises a kept error later, and only if it
    needs the row that the failed reporter was to fill.
    """
    model._reporter_error = None
    try:
        yield
    except Exception as error:
        if not model._holds_reporter_errors:
            raise
        model._reporter_error = error


class StepCollector(mesa.DataCollector):
    """A `mesa.DataCollector` whose first row is the state just before the first update.

    A subclass or a script may still change the start after the collector is made. So the start row
    is recorded afresh each time that it is read, until the run begins.
    """

    model_vars = _refreshing_property("model_vars")
    _agent_records = _refreshing_property("_agent_records")
    _collection_steps = _refreshing_property("_collection_steps")

    def __init__(
        self, model: Any, model_reporters: Mapping[str, Any], agent_reporters: Mapping[str, Any]
    ) -> None:
        self._kept: dict[str, Any] = {}  # the values behind the three properties above
        self.awaiting: Any = None  # the model until its run begins, and then None
        # The collector holds only the names of a user's reporters, since lambdas cannot be pickled.
        of_model = {name: partial(_of_model, name) for name in model.model_reporters}
        of_agents = {name: partial(agent_report, name) for name in model.agent_reporters}
        super().__init__({**model_reporters, **of_model}, {**agent_reporters, **of_agents})
        # Skip Mesa's validation, which would wrap a reporter's error in another error.
        self._validated = True
        self.awaiting = model

    def collect(self, model: Any) -> None:
        """Add a row for the model's current state. Before the run begins, replace the start row."""
        if self.awaiting is None:
            with holding_reporter_errors(model):
                super().collect(model)
            return
        self.awaiting = None
        try:
            self.collect_again(model)
        finally:
            self.awaiting = model

    def collect_again(self, model: Any) -> None:
        """Replace the last row with one for the model's current state."""
        for values in (*self.model_vars.values(), getattr(self, "_collection_steps", [])):
            del values[-1:]
        self.collect(model)


def _of_model(name: str, model: Any) -> Any:
    """Return the value of the model reporter called `name`.

    As in Mesa, a reporter is an attribute's name, a function of the model, a list of a function and
    its arguments, or a bound method.
    """
    reporter: Callable[..., Any] | str | list[Any] = model.model_reporters[name]
    if isinstance(reporter, str):
        return getattr(model, reporter)
    if isinstance(reporter, list):
        return reporter[0](*reporter[1])
    if isfunction(reporter) or isinstance(reporter, partial):
        return reporter(model)
    return reporter()


def agent_report(name: str, agent: Any) -> Any:
    """Return a copy of the value of the agent reporter called `name`."""
    reporter = agent.model.agent_reporters[name]
    try:
        if isinstance(reporter, str):
            value = getattr(agent, reporter)
        elif isinstance(reporter, list):
            value = reporter[0](agent, *reporter[1])
        else:
            value = reporter(agent)
    except AttributeError:
        if isinstance(agent, PlayerBookkeeping):
            raise
        return None  # An agent that is not a player may lack the reported attribute.
    return _snapshot(name, value)


def _snapshot(name: str, value: Any) -> Any:
    """Return a copy of the reporter's value. Agents in lists, sets and dicts are not copied."""
    if isinstance(value, str | int | float | mesa.Agent | mesa.Model):
        return value
    if isinstance(value, mesa.agent.AgentSet | Neighbors | ValuesView | KeysView):
        value = list(value)
    if type(value) in (list, tuple, set):
        return type(value)(_snapshot(name, item) for item in value)
    if type(value) is dict:
        return {key: _snapshot(name, item) for key, item in value.items()}
    try:
        return deepcopy(value)
    except TypeError as error:
        raise InputError(
            f"the reporter {name!r} returns a value that cannot be recorded: {error}"
        ) from None
