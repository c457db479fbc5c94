"""Tests of what `pgg run` and `pgg threshold` keep when they are interrupted."""

import json
import os
import re
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest

from spatial_pgg.experiments.search import Search
from spatial_pgg.experiments.single_run import SingleRun
from spatial_pgg.files import output

ENDLESS = "run --size 40 --delta 0 --w-r 0.99 --max-steps 1e9 --out out"


def saved_steps():
    steps = json.loads(Path("out/run.json").read_text())["steps"]
    assert pd.read_csv("out/series.csv").step.max() == steps
    assert Path("out/last_state.txt").exists()
    return steps


def test_a_run_writes_its_seed_first_and_survives_a_second_ctrl_c(pgg, monkeypatch):
    def step(run, real=SingleRun.step):
        seeds.append(json.loads(Path("out/run.json").read_text())["seed"])
        signal.raise_signal(signal.SIGINT) if run.steps == 3 else real(run)

    def write_csv(*what, real=output.write_csv):
        signal.raise_signal(signal.SIGINT)
        real(*what)

    seeds = []
    monkeypatch.setattr(SingleRun, "step", step)
    monkeypatch.setattr(output, "write_csv", write_csv)
    said = pgg(ENDLESS, code=130)
    assert f"Saving in out; seed {seeds[0]}" in said
    assert saved_steps() == 3


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_run_outlives_its_terminal_and_saves_on_the_way(start, until):
    terminal, line = os.openpty()
    process = start(f"spatial_pgg {ENDLESS}", stdout=line, stderr=line)
    os.close(line)
    # Wait for a save during the run. A killed process would leave only such a save.
    until(lambda: Path("out/series.csv").exists())
    on_the_way = len(pd.read_csv("out/series.csv")) - 1
    os.close(terminal)
    process.send_signal(signal.SIGHUP)
    process.wait()
    assert saved_steps() >= on_the_way > 0
    assert Path("out/run.png").exists()


@pytest.mark.parametrize("runs", [0, 2000])
def test_an_interrupted_threshold_gives_its_best_estimate_and_seed(runs, pgg, monkeypatch):
    def measure(search, *pair, real=Search._measure):
        if search.spent >= runs:
            raise KeyboardInterrupt
        return real(search, *pair)

    monkeypatch.setattr(Search, "_measure", measure)
    said = pgg("threshold --w 0.3 --tolerance 0.0001 --seed 7", code=130)
    assert said.endswith("runs; seed 7.\n")
    if runs:
        r, low, high = map(float, re.search(r"r = (\S+) \(95%: (\S+) to (\S+)\)", said).groups())
        assert abs(r - 4.9493) <= high - low < 0.1
    else:
        assert "no estimate yet" in said
