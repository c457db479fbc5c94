"""Compare the fast engine with plain C and Mesa, on one core, at r*, w = 0.3 and δ = 0.01."""

import subprocess
from pathlib import Path

from spatial_pgg import critical_r
from spatial_pgg.parameters import NEIGHBOR_COUNT

from .measure import (
    ROUNDS,
    compare_with_network_c,
    compiled_c_program,
    ns_per_update,
    sweep_in_subprocess,
    timed_sweep,
)

# For each lattice size: the number of runs of the C program, and a step limit that keeps it short.
WORK = {5: (20_000, 40_000), 20: (60, 40_000), 100: (1, 2000)}
WEIGHT, DELTA = 0.3, 0.01
CLASSIC = {"rule": "fermi", "income": "summed", "delta": 2, "r": 4}


def at_r_star(size: int, neighborhood: str = "von_neumann") -> dict:
    """Return the settings of a sweep with one point, where r is the threshold r*."""
    r = critical_r(size=size, neighborhood=neighborhood, w_l=WEIGHT, w_r=WEIGHT)
    return {"size": size, "neighborhood": neighborhood, "r": r, "w": WEIGHT, "delta": DELTA}


def compare(program: Path, size: int, neighborhood: str) -> None:
    """Print the time per update of the Mesa model, the C program and the fast engine.

    All three simulate the same process, so their times per run have the same ratios. If all runs
    finish, a last column compares the times that C and the fast engine need for the same error.
    """
    point, (runs, max_steps) = at_r_star(size, neighborhood), WORK[size]
    arguments = (size, NEIGHBOR_COUNT[neighborhood], point["r"], WEIGHT, DELTA, runs, max_steps)
    printed = subprocess.check_output([program, *map(str, arguments)], text=True)
    _, c_se, updates, c_seconds = map(float, printed.split())

    row, seconds = timed_sweep(**point, runs=15 * runs, max_steps=max_steps)
    few = {"runs": max(1, runs // 50), "max_steps": 30 if size == 100 else max_steps}
    mesa = ns_per_update(*timed_sweep(**point, **few, engine="mesa"), size**2)
    c, fast = 1e9 * c_seconds / updates, ns_per_update(row, seconds, size**2)
    line = f"{neighborhood:12}{size:4} {mesa:9,.0f} {c:7.0f} {fast:7.1f}"
    line += f" {c / fast:7.1f}× {mesa / fast:7.0f}×"
    if not row.unfinished:
        line += f" {c_seconds * c_se**2 / (seconds * row.rho_se**2):12,.0f}×"
    print(line, flush=True)


def time_forty_steps(size: int, runs: int) -> float:
    """Return the nanoseconds per update in the first 40 steps on a Moore lattice."""
    return ns_per_update(*timed_sweep(**at_r_star(size, "moore"), runs=runs, max_steps=40), size**2)


def main() -> None:
    print("ns an update:         Mesa       C    fast   C/fast Mesa/fast  C/fast at equal error")
    with compiled_c_program("plain") as program:
        for neighborhood in NEIGHBOR_COUNT:
            for size in WORK:
                compare(program, size, neighborhood)

    for size, max_steps in [(200, 2000), (1000, 60)]:
        line = compare_with_network_c(CLASSIC | {"size": size}, 1, max_steps)
        print(f"Fermi, {size}×{size}: {line}", flush=True)

    small = large = float("inf")
    for _ in range(ROUNDS):
        small, large = min(small, time_forty_steps(100, 400)), min(large, time_forty_steps(2000, 1))
    print(f"Moore: {small:.1f} ns at 100×100, {large:.1f} at 2000×2000: {large / small:.2f}×")

    for size, runs in [(5, 1_500_000), (20, 6000)]:
        one, two = (
            timed_sweep(**at_r_star(size), runs=runs, workers=workers)[1] for workers in (1, 2)
        )
        print(f"two cores against one, {size}×{size}: {one / two:.2f}×", flush=True)

    for title, settings in {
        "5×5, 200,000 runs": at_r_star(5) | {"runs": 200_000},
        "5×5, 2,000,000 runs": at_r_star(5) | {"runs": 2_000_000},
        "1000×1000, 200 steps": at_r_star(1000) | {"runs": 1, "max_steps": 200},
        "2000×2000 Moore, 40 steps": at_r_star(2000, "moore") | {"runs": 1, "max_steps": 40},
        "5000×5000 Moore, 10 steps": at_r_star(5000, "moore") | {"runs": 1, "max_steps": 10},
        "5000×5000 Fermi, 40 steps": CLASSIC | {"size": 5000, "runs": 1, "max_steps": 40},
        "exact 5×5, one point": at_r_star(5) | {"engine": "exact"},
        "exact 5×5, mutation 0.05": at_r_star(5) | {"engine": "exact", "mutation": 0.05},
        "exact 5×5, 4 points, 2 cores": {"r": [4, 5, 6, 7], "engine": "exact", "workers": 2},
    }.items():
        seconds, megabytes = sweep_in_subprocess(**settings)
        print(f"{title:30}{seconds:6.2f} s {megabytes:6.0f} MB", flush=True)
