"""A user's game: the loners' game against plain C, the building of tables, and memory."""

import inspect
import subprocess
import time
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from examples.games.loners import loners
from spatial_pgg import game
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.experiments.points import one_point
from spatial_pgg.games.table import question_count
from spatial_pgg.population import population_of

from .measure import (
    ROUNDS,
    compiled_c_program,
    neighbors_as_text,
    ns_per_update,
    sweep_in_subprocess,
    timed_sweep,
)

# All three kinds survive at this point, so most updates on the lattice have work to do.
POINT = {"r": 3, "sigma": 1, "delta": 2, "income": "summed"}
NETWORK = "scale_free(1000, 4)"
# With weaker selection no kind takes over the network early, and C's exponentials stay finite.
ON_THE_NETWORK = {"network": NETWORK, "delta": 0.01}


@game(cooperating=["C", "P"], others=["D", "L"])
def four_kinds(me: str, group: Counter[str], *, r: float, part: float) -> float:
    goods = r * (group["C"] + group["P"])
    return 1 if me == "L" else part * goods - (group["P"] if me == "D" else 1)


def compare_with_c(program: Path, settings: dict[str, Any], runs: int, steps: int) -> str:
    """Return a line that compares the time per update. Each sweep builds its table anew."""
    settings = POINT | settings
    point = one_point(CustomModel(loners), settings)
    population = population_of(point)
    text = neighbors_as_text(population) if point.network else ""
    numbers = int(point.rule == "fermi"), point.r, settings["sigma"], point.delta, runs, steps
    command = [str(each) for each in (program, *numbers, point.size or 0)]
    c = fast = float("inf")
    for _ in range(ROUNDS):
        _, updates, seconds = map(
            float, subprocess.check_output(command, input=text, text=True).split()
        )
        c = min(c, 1e9 * seconds / updates)
        timed = timed_sweep(model=loners, **settings, runs=runs, max_steps=steps, workers=1)
        fast = min(fast, ns_per_update(*timed, population.sites))
    return f"C {c:6.1f} ns an update, fast {fast:5.1f}: {c / fast:4.1f}×"


def time_a_table(model: type, settings: dict[str, Any]) -> str:
    custom = CustomModel(model)
    point = one_point(custom, settings)
    began = time.perf_counter()
    custom.table_at(point)
    seconds = time.perf_counter() - began
    assert custom.game is not None
    return f"{question_count(custom.game, point):9,} earnings in {seconds:.3f} s"


def main() -> None:
    warnings.simplefilter("ignore")  # The runs are cut short on purpose.
    with compiled_c_program("plain_loners") as program:
        for rule in ("fermi", "death_birth"):
            for name, place, runs, steps in (
                ("200×200", {"size": 200}, 1, 2000),
                ("1000×1000", {"size": 1000}, 1, 100),
                (NETWORK, ON_THE_NETWORK, 200, 200),
            ):
                line = compare_with_c(program, place | {"rule": rule}, runs, steps)
                print(f"{rule:11} {name:19} {line}", flush=True)
    timed = timed_sweep(
        model=loners,
        **POINT,
        rule="fermi",
        engine="mesa",
        size=50,
        runs=1,
        max_steps=100,
        workers=1,
    )
    print(f"fermi       50×50 on Mesa       {ns_per_update(*timed, 2500):,.0f} ns an update")

    for model, place in (
        (four_kinds, {"neighborhood": "von_neumann"}),
        (four_kinds, {"neighborhood": "moore"}),
        (loners, {"network": NETWORK}),
    ):
        print(f"table of {model.__name__}, {place}: {time_a_table(model, place)}", flush=True)

    for settings in (
        {"size": 1000, "max_steps": 100},
        {"size": 2000, "max_steps": 40},
        {"size": 5000, "max_steps": 10},
        {"size": 4, "engine": "exact", "delta": 0.2},
        {"network": "ring(12)", "engine": "exact", "delta": 0.2},
    ):
        seconds, megabytes = sweep_in_subprocess(
            model=inspect.getfile(loners), **POINT | settings, rule="fermi", runs=1, workers=1
        )
        print(f"{settings}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
