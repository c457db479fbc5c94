"""Measure how much storing slows a fast sweep, and how time and memory grow with its points."""

import tempfile

from .measure import sweep_in_subprocess, timed_sweep

REPEATS = 5


def main() -> None:
    sweep = {"w": [0, 0.3, 0.6], "runs": 40_000, "workers": 2}
    in_memory, stored = [], []
    # The folder must be on a disk, and /tmp may be in memory.
    with tempfile.TemporaryDirectory(dir=".") as folder:
        for repeat in range(REPEATS):
            in_memory.append(timed_sweep(**sweep)[1])
            stored.append(timed_sweep(**sweep, out=f"{folder}/{repeat}")[1])
        cost = min(stored) / min(in_memory) - 1
        print(f"in memory {min(in_memory):.2f} s, stored {min(stored):.2f} s: {cost:+.1%}")

        for points in (1000, 10_000):
            r = [4 + 2 * index / points for index in range(points)]
            seconds, megabytes = sweep_in_subprocess(r=r, out=f"{folder}/{points}")
            cost = seconds / sweep_in_subprocess(r=r)[0] - 1
            print(
                f"{points:6,} points of 200 runs: {seconds:5.1f} s {megabytes:4.0f} MB,"
                f" storing {cost:+.1%}"
            )
