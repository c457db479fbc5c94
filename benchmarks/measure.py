"""Helpers that time sweeps and the C baselines, and measure peak memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spatial_pgg import sweep
from spatial_pgg.experiments.points import one_point
from spatial_pgg.population import Population, population_of

ROUNDS = 3  # The fastest round counts, since other load on the machine can only slow a program.

_SUBPROCESS_SCRIPT = """
import resource, sys, time, warnings
from spatial_pgg import {function} as function
warnings.simplefilter("ignore")
first, settings = {first!r}, {settings!r}
if "model" in settings:
    from spatial_pgg.custom.loading import load_model
    first["model"] = settings["model"] = load_model(settings["model"])
function(**first)
began = time.perf_counter()
function(**settings)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if sys.platform == "linux":  # There, ru_maxrss starts from the parent process's peak.
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(time.perf_counter() - began, peak / 1e6)
"""


def timed_sweep(**settings: Any) -> tuple[Any, float]:
    """Return the first row of a sweep's table, and the seconds taken, not counting compiling."""
    settings = {"engine": "fast", "seed": 1, "progress": False} | settings
    sweep(**settings | {"runs": 1, "max_steps": 1, "out": None})
    began = time.perf_counter()
    table = sweep(**settings)
    return table.iloc[0], time.perf_counter() - began


def ns_per_update(row: Any, seconds: float, sites: int) -> float:
    """Return the nanoseconds per update. The step in which a run reaches fixation counts half."""
    steps = row.mean_steps * row.runs - (row.fixed_c + row.fixed_d) / 2
    return 1e9 * seconds / (steps * sites)


def measure_in_subprocess(
    function: str, first: dict[str, Any], settings: dict[str, Any]
) -> tuple[float, float]:
    """Return the seconds and peak megabytes of a call to a public function, in a new process.

    An untimed call with the keywords `first` loads the compiled code beforehand. A `model` is given
    as the path of its file.
    """
    script = _SUBPROCESS_SCRIPT.format(function=function, first=first, settings=settings)
    printed = subprocess.check_output(
        [sys.executable, "-"], input=script, text=True, stderr=subprocess.DEVNULL
    )
    seconds, megabytes = map(float, printed.split())
    return seconds, megabytes


def sweep_in_subprocess(**settings: Any) -> tuple[float, float]:
    settings = {"engine": "fast", "seed": 1, "progress": False} | settings
    first = {"size": 3, "r": 4, "runs": 1, "engine": settings["engine"], "progress": False}
    if settings["engine"] == "fast" and "size" in settings:  # The compiled code varies by size.
        first = settings | {"runs": 1, "max_steps": 1, "out": None}
    return measure_in_subprocess("sweep", first, settings)


@contextmanager
def compiled_c_program(name: str) -> Iterator[Path]:
    """Compile the C file of that name in this folder, and yield the path of the program."""
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, name), Path(__file__).with_name(f"{name}.c")
        subprocess.check_call(["cc", "-O3", "-march=native", source, "-o", program, "-lm"])
        yield program


def neighbors_as_text(population: Population) -> str:
    """Return a population in the form that the C programs read."""
    lines = (" ".join(map(str, [len(near), *near])) for near in population.neighbor_lists())
    return "\n".join([str(population.sites), *lines])


def compare_with_network_c(settings: dict[str, Any], runs: int, max_steps: int) -> str:
    """Return a line that compares the time per update of plain_network.c and the fast engine."""
    point = one_point(None, settings)
    population = population_of(point)
    text = neighbors_as_text(population)
    kinds = int(settings.get("rule") == "fermi"), int(settings.get("income") == "summed")
    arguments = list(map(str, (*kinds, point.r, point.delta, runs, max_steps)))
    c = fast = float("inf")
    with compiled_c_program("plain_network") as program:
        for _ in range(ROUNDS):
            printed = subprocess.check_output([program, *arguments], input=text, text=True)
            _, updates, seconds = map(float, printed.split())
            c = min(c, 1e9 * seconds / updates)
            timed = timed_sweep(**settings, runs=5 * runs, max_steps=max_steps)
            fast = min(fast, ns_per_update(*timed, population.sites))
    return f"C {c:6.1f} ns an update, fast {fast:5.1f}: {c / fast:4.1f}×"
