"""What differs between Mesa 3.3 and 3.5."""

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
    def __init__(self, rows: Any, ahead: int) -> None:
        self.rows, self.ahead = rows, ahead

    def __getitem__(self, step: int) -> Any:
        return self.rows[step + self.ahead]

    def get(self, step: int, default: Any) -> Any:
        return self.rows.get(step + self.ahead, default)


class Model(mesa.Model):
    """Mesa's `reset_rng` leaves `random` alone, and its resets forget an integer seed."""

    rng: np.random.Generator

    def __init__(self, rng: Any) -> None:
        super().__init__(rng=_portable_seed(rng))
        self._first_random = self.random.getstate()
        self._first_rng = self.rng.bit_generator.state

    def register_agent(self, agent: Any) -> None:
        """Register an agent. Mesa 3.3 numbers agents in a global that keeps every model alive."""
        if hasattr(mesa.Agent, "_ids"):
            mesa.Agent._ids.pop(self, None)
            self._last_agent_id = getattr(self, "_last_agent_id", 0) + 1
            agent.unique_id = self._last_agent_id
        super().register_agent(agent)

    @property
    def datacollector(self) -> Any:
        """After n steps, `batch_run` before Mesa 3.5 reads row n − 1 as the last.

        That is the last but one if the start has a row, so it alone is shown the rows one earlier.
        """
        collector = self._collector
        caller = sys._getframe(1).f_globals.get("__name__")
        if caller != "mesa.batchrunner" or hasattr(collector, "_collection_steps"):
            return collector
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
        """Seed both generators as the constructor does; without a seed, replay them."""
        if rng is None:
            self.rng.bit_generator.state = self._first_rng
            self.reset_randomizer()
        else:
            rng = _portable_seed(rng)
            self.rng = np.random.default_rng(rng)
            self.reset_randomizer(rng if isinstance(rng, int) else _seed_from(self.rng))
            self._first_rng = self.rng.bit_generator.state

    def reset_randomizer(self, seed: int | None = None) -> None:
        """In place, because the model's sets of agents share `random`."""
        if seed is not None:
            self._first_random = random.Random(seed).getstate()
        self.random.setstate(self._first_random)

    def _has_scheduled_events(self) -> bool:
        """Return whether anything but the next step is scheduled, which Mesa 3.5 allows."""
        return len(getattr(self, "_event_list", ())) > 1

    @contextmanager
    def _clock_at_zero(self) -> Iterator[None]:
        """Mesa counts a step before it runs it. Mesa 3.5 keeps its `time` in `_time`."""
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
    """NumPy's integers seed another stream in Mesa 3.3 and raise in 3.5; Python's work in both."""
    return check_whole("rng", rng, 0, 2**256) if isinstance(rng, Real | str) else rng


def _seed_from(rng: np.random.Generator) -> int:
    return int(rng.integers(np.iinfo(np.int32).max))
