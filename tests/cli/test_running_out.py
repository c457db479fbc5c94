"""A full disk or a lack of memory is reported in one line, and finished runs are kept."""

import resource
from pathlib import Path

import pandas as pd
import pytest

from spatial_pgg import trace
from spatial_pgg.experiments import runner
from spatial_pgg.files import output

TRACE = "trace --size 6 --r 4 --w 0 --runs 100 --max-steps 50 --every 1 --seed 1 --workers 1"


def assert_whole_runs_are_kept():
    kept = pd.read_csv("out/trace.csv")
    runs = kept.run.max() + 1
    whole = trace(size=6, r=4, w=0, runs=runs, max_steps=50, every=1, seed=1, progress=False)
    assert 0 < runs < 100
    pd.testing.assert_frame_equal(kept, whole)


def test_a_trace_that_fills_the_disk(start):
    """A limit on the size of files cuts a write short, as a full disk does."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    process = start(f"spatial_pgg {TRACE} --out out", preexec_fn=limit)
    _, said = process.communicate()
    assert process.returncode == 1 and "Traceback" not in said
    assert said.splitlines()[-1].startswith("pgg: cannot write out/trace.csv: File too large")
    assert sorted(path.name for path in Path("out").iterdir()) == ["trace.csv", "trace.json"]
    assert_whole_runs_are_kept()


@pytest.mark.parametrize(("module", "name"), [(runner, "run_block"), (output, "csv_text")])
def test_a_trace_that_runs_out_of_memory(module, name, pgg, monkeypatch):
    real, calls = getattr(module, name), []

    def failing(*arguments, **keywords):
        calls.append(name)
        if len(calls) > 1:
            raise MemoryError
        return real(*arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(module, name, failing)
        last_line = pgg(f"{TRACE} --out out", code=1).splitlines()[-1]
    assert last_line.startswith("pgg: out of memory") and "finished runs are kept" in last_line
    assert_whole_runs_are_kept()
