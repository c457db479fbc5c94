"""Tests of running sweeps on threads, processes, a caller's executor and a Dask cluster."""

import json
import re
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import FunctionType

import numpy as np
import pandas as pd
import pytest
from distributed import Client

from spatial_pgg import load_results, sweep, trace
from spatial_pgg.cli import run as run_command
from spatial_pgg.custom import description
from spatial_pgg.experiments import runner
from spatial_pgg.experiments.storage.store import read_store
from spatial_pgg.experiments.workers import cluster
from tests.example_games import LONERS_FILE

SMALL = {"size": 4, "r": [5, 6, 7], "w": 0.3, "runs": 100, "seed": 1, "progress": False}


@pytest.mark.parametrize("engine", ["mesa", "fast", "exact"])
def test_one_worker_or_two_give_one_table(engine):
    one, two = (sweep(**SMALL, engine=engine, workers=workers) for workers in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_a_borrowed_executor_gets_a_bounded_number_of_blocks_and_stays_open():
    waiting, futures = [], []

    class Watching(ThreadPoolExecutor):
        def submit(self, *task):
            futures.append(super().submit(*task))
            waiting.append(sum(not future.done() for future in futures))
            return futures[-1]

    with Watching(2) as executor:
        for _ in range(2):
            sweep(**SMALL | {"r": range(30), "runs": 3}, executor=executor)
    assert len(waiting) >= 60
    assert max(waiting) <= 4


@pytest.mark.slow
def test_a_script_with_no_main_guard_and_its_own_player_works():
    Path("script.py").write_text(
        "from spatial_pgg import Player, PublicGoodsModel, sweep\n"
        "class Saint(Player):\n"
        "    def payoff(self): return 100 * self.strategy\n"
        "class Saints(PublicGoodsModel): player_class = Saint\n"
        "print(*sweep(r=0, delta=1, runs=20, seed=1, workers=2, model=Saints).fixed_c)\n"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "20\n"


@pytest.fixture
def scheduler(start, until):
    """Start a local Dask scheduler, and return its process with `address` and `add_worker`."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    process = start(f"dask scheduler {local} --port 0 --scheduler-file dask.json", **quiet)
    until(lambda: Path("dask.json").exists() and Path("dask.json").read_text().endswith("}"))
    process.address = json.loads(Path("dask.json").read_text())["address"]
    process.add_worker = lambda: start(
        f"dask worker {process.address} {local} --nthreads 1 --no-nanny", **quiet
    )
    return process


@pytest.mark.slow
def test_a_model_and_its_helpers_reach_dask_workers_that_lack_their_files(scheduler, pgg):
    scheduler.add_worker()
    Path("mine").mkdir()
    Path("mine/bonuses.py").write_text("def bonus(player): return 2 * player.strategy\n")
    Path("mine/rule.py").write_text(
        "import bonuses\nfrom spatial_pgg import Player, PublicGoodsModel\n"
        "class Own(Player):\n    def payoff(self): return super().payoff() + bonuses.bonus(self)\n"
        "class Model(PublicGoodsModel): player_class = Own\n"
    )
    common = "--model mine/rule.py --size 3 --w 0.3 --delta 0.1 --seed 1"
    for place, where in (("here", "--workers 1"), ("there", f"--scheduler {scheduler.address}")):
        pgg(f"sweep {common} --r 4 --runs 20 --out {place} {where}")
        pgg(f"trace {common} --r 4 --runs 20 --out {place} {where}")
        Path(place, "threshold").write_text(pgg(f"threshold {common} --max-runs 100 {where}"))
    for name in ("results.csv", "trace.csv", "threshold"):
        assert Path("here", name).read_bytes() == Path("there", name).read_bytes()


@pytest.mark.slow
def test_a_game_gives_the_same_table_here_in_processes_and_on_dask(scheduler, pgg):
    scheduler.add_worker()
    for engine, where in (
        ("mesa", "--workers 2"),
        *((engine, f"--scheduler {scheduler.address}") for engine in ("mesa", "fast", "exact")),
    ):
        common = f"sweep --size 3 --r 3 --set sigma=0.5,1 --runs 20 --seed 1 --engine {engine}"
        tables = []
        for options in ("--workers 1", where):
            pgg(f"{common} {options} --out out --model", LONERS_FILE)
            tables.append(Path("out/results.csv").read_text(encoding="utf-8"))
            shutil.rmtree("out")
        assert tables[0] == tables[1] and "share_L" in tables[0]


@pytest.mark.slow
def test_a_worker_on_another_python_is_refused_a_model_and_lives_on(
    scheduler, pgg, monkeypatch, capsys
):
    worker = scheduler.add_worker()
    monkeypatch.setattr(description, "_PYTHON", "3.9")
    common = f"sweep --size 3 --r 4 --w 0.3 --runs 5 --scheduler {scheduler.address}"
    fine = str(Path(__file__).parents[2] / "examples/rules/fine.py")
    assert run_command([*common.split(), "--model", fine]) == 2
    assert "your model was loaded in Python 3.9" in capsys.readouterr().err
    assert worker.poll() is None
    pgg(common)


def wait_for_a_block(until):
    until(lambda: Path("out/results.sqlite").exists() and load_results("out").runs.sum())


@pytest.mark.slow
def test_dask_gives_the_same_table_even_if_a_worker_is_killed(scheduler, start, until, pgg):
    workers = [scheduler.add_worker() for _ in range(2)]
    with Client(scheduler.address, set_as_default=False) as client:
        client.wait_for_workers(2)
        for engine, executor in [("fast", client), ("mesa", client.get_executor())]:
            table = sweep(**SMALL, engine=engine, executor=executor)
            pd.testing.assert_frame_equal(table, sweep(**SMALL, engine=engine), check_exact=True)

    command = "sweep --r 4,5 --w 0.3 --engine fast --runs 200000 --seed 1"
    process = start(f"spatial_pgg {command} --scheduler {scheduler.address} --out out")
    wait_for_a_block(until)
    workers[0].kill()
    assert load_results("out").runs.sum() < 400_000
    _, errors = process.communicate()
    assert process.returncode == 0, errors
    pgg(f"{command} --out here")
    assert Path("out/results.csv").read_bytes() == Path("here/results.csv").read_bytes()


@pytest.mark.slow
def test_a_scheduler_with_no_workers_or_one_that_dies_is_reported(
    scheduler, start, until, pgg, monkeypatch
):
    monkeypatch.setattr(cluster, "MAX_WAIT_SECONDS", 2)
    command = f"sweep --engine fast --runs 100000000 --scheduler {scheduler.address} --out out"
    assert "has had no worker" in pgg(command, code=1)
    scheduler.add_worker()
    process = start(f"spatial_pgg {command}")
    wait_for_a_block(until)
    scheduler.kill()
    _, errors = process.communicate()
    assert process.returncode == 1
    assert "Traceback" not in errors
    assert "Finished work is kept" in errors.splitlines()[-1]


def test_an_unreachable_scheduler_gets_one_line(pgg, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        assert "cannot reach a Dask scheduler" in pgg(f"sweep --scheduler {address}", code=2)
    assert not Path("results").exists()


def test_a_missing_extra_gets_one_line(pgg, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in pgg("sweep --scheduler tcp://127.0.0.1:8786", code=2)


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_stopping_a_sweep_stops_its_blocks_on_the_workers(how, scheduler, start, until):
    scheduler.add_worker()
    endless = "--size 60 --r 4 --w 0.9999999 --delta 0 --max-steps 1e9"
    process = start(f"spatial_pgg sweep {endless} --scheduler {scheduler.address}")
    with Client(scheduler.address) as client:

        def busy():
            return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

        until(busy)
        process.send_signal(how)
        until(lambda: not busy())


def test_the_workers_versions_go_on_record(monkeypatch):
    monkeypatch.setattr(runner, "current_versions", lambda: {"numpy": "0.1"})
    sweep(size=3, r=4, runs=2, out="out", progress=False)
    trace(size=3, r=4, runs=2, out="out", progress=False)
    records = [json.loads(Path("out", name).read_text()) for name in ("run.json", "trace.json")]
    for record in (*records, read_store(Path("out/results.sqlite")).record):
        assert [each["numpy"] for each in record["versions"]] == [np.__version__, "0.1"]


@pytest.mark.slow
def test_a_scheduler_or_worker_without_the_package_gets_one_line(scheduler, pgg):
    def hide():
        # A plain module is not a package, so no submodule can be found in it.
        sys.modules["spatial_pgg"] = type(sys)("spatial_pgg")
        for name in [name for name in sys.modules if name.startswith("spatial_pgg.")]:
            del sys.modules[name]

    hide = FunctionType(hide.__code__, {"sys": sys, "__name__": "elsewhere"})
    scheduler.add_worker()
    with Client(scheduler.address) as client:
        client.wait_for_workers(1)
        for who, run in (("worker", client.run), ("scheduler", client.run_on_scheduler)):
            run(hide)
            said = pgg(f"threshold --scheduler {scheduler.address}", code=2)
            assert re.search(f"the Dask {who}.* lacks this release of spatial-pgg", said)
