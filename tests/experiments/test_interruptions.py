"""Tests that kill or interrupt real sweep processes, and check that finished work is kept."""

import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from spatial_pgg import load_results
from spatial_pgg.experiments.storage.store import read_store

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals"),
]

ENDLESS = "spatial_pgg sweep --r 4,5 --w 0 --runs 1000000000 --workers 2 --out out"


def stored_runs():
    return load_results("out").runs.sum() if Path("out/results.sqlite").exists() else 0


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("engine", ["fast", "mesa"])
def test_a_sweep_that_is_killed_and_resumed_ends_with_the_same_bytes(engine, start, until, pgg):
    command = f"sweep --r 4,5 --w 0.3 --engine {engine} --workers 2"
    moments = random.Random(1)
    for kill in range(20):
        before, process = stored_runs(), start(f"spatial_pgg {command} --runs 1e9 --out out")
        if kill % 4 == 3:  # at any moment of starting up, too
            time.sleep(moments.uniform(0, 2))
        else:
            until(lambda before=before: stored_runs() > before)
            time.sleep(moments.uniform(0, 0.3))
        helpers = process.children(recursive=True)
        process.kill()
        assert process.wait() == -signal.SIGKILL
        until(lambda helpers=helpers: all(map(is_gone, helpers)))
        assert stored_runs() >= before
    command += f" --runs {read_store(Path('out/results.sqlite')).least_runs + 10}"
    pgg(f"{command} --out out")
    pgg(f"{command} --out whole --seed {load_results('out').attrs['seed']}")
    assert Path("out/results.csv").read_bytes() == Path("whole/results.csv").read_bytes()


@pytest.mark.parametrize("engine", ["fast", "mesa"])
def test_ctrl_c_writes_the_partial_table_and_says_how_to_go_on(engine, start, until):
    process = start(f"{ENDLESS} --engine {engine}")
    until(stored_runs)
    for each in (process, *process.children()):  # as a terminal does
        each.send_signal(signal.SIGINT)
    _, errors = process.communicate()
    assert process.returncode == 130
    assert errors.splitlines()[-1].endswith("to go on, run the same command.")
    assert ("--engine fast" in errors) == (engine == "mesa")
    assert "Traceback" not in errors
    assert pd.read_csv("out/results.csv").runs.sum() > 0


def test_ctrl_c_ends_a_compiled_run_that_would_take_days(until):
    script = (
        "import os, threading, signal, spatial_pgg as pgg;"
        "pgg.sweep(r=4, runs=1, engine='fast');"
        "threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start();"
        "pgg.sweep(size=1000, r=4, delta=0, max_steps=10**9, engine='fast')"
    )
    ended = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert ended.stderr.endswith("KeyboardInterrupt\n")


def test_a_dead_worker_ends_the_sweep_with_its_work_kept(start, until):
    process = start(ENDLESS)
    kept = until(stored_runs)
    next(child for child in process.children() if "popen_loky" in " ".join(child.cmdline())).kill()
    _, errors = process.communicate()
    assert process.returncode == 1
    assert errors.splitlines()[-1].startswith("pgg: a worker process died")
    assert stored_runs() >= kept


def test_a_full_disk_ends_the_sweep_with_its_work_kept(start, pgg):
    import resource

    pgg("sweep --r 4,5 --w 0 --runs 10 --engine fast --out out")
    process = start(
        f"{ENDLESS} --engine fast",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (17_000, 17_000)),
    )
    _, errors = process.communicate()
    assert process.returncode == 1
    assert "free space" in errors.splitlines()[-1]
    assert stored_runs() >= 20
