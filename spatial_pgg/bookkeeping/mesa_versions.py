"""A subclass of `mesa.Model` that works around the differences between Mesa 3.3 and 3.5."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from types import SimpleNamespace
from typing import Any

import mesa
import numpy as np

from ..values.checks import check_whole


class _Shifted:
    """A view of a list or dict of rows, in which index `step` gives row `step + ahead`."""

    def __init__(self, rows: Any, ahead: int) -> None:
        self.rows, self.ahead = rows, ahead

    def __getitem__(self, step: int) -> Any:
        return self.rows[step + self.ahead]

    def get(self, step: int, default: Any) -> Any:
        return self.rows.get(step + self.ahead, default)


class Model(mesa.Model):
    """A `mesa.Model` with workarounds for seeding, agent ids and the last row of `batch_run`.

    It overrides `reset_rng` and `reset_randomizer`. In Mesa, the first does not reset `random`, and
    neither remembers an integer seed for the next reset.
    """

    rng: np.random.Generator

    def __init__(self, rng: Any) -> None:
        super().__init__(rng=_portable_seed(rng))
        self._first_random = self.random.getstate()
        self._first_rng = self.rng.bit_generator.state

    def register_agent(self, agent: Any) -> None:
        """Add an agent to the model. Mesa calls this when the agent is created.

        Mesa 3.3 keeps its counters for agent ids in a global, which would keep every model in
        memory. So under that version the model numbers its agents itself.
        """
        if hasattr(mesa.Agent, "_ids"):
            mesa.Agent._ids.pop(self, None)
            self._last_agent_id = getattr(self, "_last_agent_id", 0) + 1
            agent.unique_id = self._last_agent_id
        super().register_agent(agent)

    @property
    def datacollector(self) -> Any:
        """The model's `mesa.DataCollector`, with a row for the start and one after each step.

        It records `cooperation`, `model_reporters` and `agent_reporters`, and you need not call
        `collect()`. Read it with `get_model_vars_dataframe()` or `get_agent_vars_dataframe()`. If
        you assign a collector of your own, the model collects it after each step, but not for the
        start.
        """
        collector = self._collector
        caller = sys._getframe(1).f_globals.get("__name__")
        if caller != "mesa.batchrunner" or hasattr(collector, "_collection_steps"):
            return collector
        # After n steps, `batch_run` before Mesa 3.5 reads row n − 1 as the final state. With a row
        # for the start, the final state is in row n. So `batch_run` gets a shifted view.
        columns = collector.model_vars.items()
        return SimpleNamespace(
            model_vars={name: _Shifted(rows, len(rows) - self.steps) for name, rows in columns},
            agent_reporters=collector.agent_reporters,
            _agent_records=_Shifted(collector._agent_records, 1),
        )

    @datacollector.setter
    def datacollector(self, collector: Any) -> None:
        self._collector = collector

    def reset_rng(self, rng: Any = None) -> None:
        """Reseed both random generators, `self.rng` and `self.random`.

        Args:
            rng: A seed or a NumPy generator, as for the constructor. With the default, None, both
                generators go back to the state that they had when they were last seeded.
        """
        if rng is None:
            self.rng.bit_generator.state = self._first_rng
            self.reset_randomizer()
        else:
            rng = _portable_seed(rng)
            self.rng = np.random.default_rng(rng)
            self.reset_randomizer(rng if isinstance(rng, int) else _seed_from(self.rng))
            self._first_rng = self.rng.bit_generator.state

    def reset_randomizer(self, seed: int | None = None) -> None:
        """Reseed `self.random`, or rewind it to its last seed if `seed` is None.

        The generator is changed in place, because the model's `AgentSet`s share it.
        """
        if seed is not None:
            self._first_random = random.Random(seed).getstate()
        self.random.setstate(self._first_random)

    def _has_scheduled_events(self) -> bool:
        """Return whether an event other than the next step is scheduled, as Mesa 3.5 allows."""
        return len(getattr(self, "_event_list", ())) > 1

    @contextmanager
    def _clock_at_zero(self) -> Iterator[None]:
        """Set the model's step count and time to zero for the duration of the block.

        Mesa counts a step before running it, so the start would otherwise be recorded as step 1.
        Mesa 3.5 keeps `time` in `_time`.
        """
        state = self.__dict__
        clock: dict[str, Any] = {
            name: state[name] for name in ("steps", "time", "_time") if name in state
        }
        state.update({name: 0 * now for name, now in clock.items()})
        try:
            yield
        finally:
            state.update(clock)


def _portable_seed(rng: Any) -> Any:
    """Return a numeric seed as a checked Python int, and a generator or None unchanged.

    A NumPy integer would give different random numbers in Mesa 3.3, and raise an error in Mesa 3.5.
    """
    return check_whole("rng", rng, 0, 2**256) if isinstance(rng, Real | str) else rng


def _seed_from(rng: np.random.Generator) -> int:
    return int(rng.integers(np.iinfo(np.int32).max))
