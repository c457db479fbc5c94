"""Tests of results folders that are shared, remote, read-only or left by a stopped sweep.

The drives' errors are simulated.
"""

import errno
import fcntl
import os
import sqlite3
from contextlib import closing, nullcontext
from importlib import import_module
from pathlib import Path, PurePosixPath, PureWindowsPath

import numpy as np
import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import load_results
from spatial_pgg.experiments import runner
from spatial_pgg.experiments.storage import store, writer
from spatial_pgg.experiments.storage.drives import sqlite_uri


def sweep(**settings):
    defaults = {"size": 3, "r": 4, "runs": 50, "seed": 1, "engine": "fast", "out": "out"}
    return spatial_pgg.sweep(**defaults | settings, progress=False)


def interrupted(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("order", [1, -1])
def test_values_that_differ_by_rounding_continue_the_stored_ones(order):
    first, second = [np.arange(0, 0.4, 0.1), [0, 0.1, 0.2, 0.3]][::order]
    stored = sweep(w_l=first)
    pd.testing.assert_frame_equal(sweep(w_l=[*second, 0.4])[:4], stored, check_exact=True)


def test_an_extension_that_was_stopped_can_be_dropped_again(monkeypatch):
    table = sweep()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(runner, "run_block", interrupted)
        sweep(r=[4, 5], runs=10**9)
    with pytest.raises(ValueError, match="runs 50, not 49; ask for at least as many"):
        sweep(runs=49)
    pd.testing.assert_frame_equal(sweep(), table)
    pd.testing.assert_frame_equal(load_results("out"), table)


def test_a_stopped_full_reproduction_can_continue_as_a_quick_one(pgg, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(runner, "run_block", interrupted)
        pgg("reproduce --full --only 4 --out out", code=130)
    pgg("reproduce --quick --only 1 --out out")
    assert not Path("out/figure4.png").exists()


def test_a_sweep_that_finds_anothers_work_stops_and_leaves_the_folder_whole(monkeypatch):
    def with_a_rival(*task, run_block=runner.run_block):
        monkeypatch.setattr(runner, "run_block", run_block)
        sweep(runs=70)
        return run_block(*task)

    sweep(runs=10)
    module = import_module("spatial_pgg.experiments.sweep")
    monkeypatch.setattr(module, "locked", nullcontext)  # as if on another machine
    monkeypatch.setattr(runner, "run_block", with_a_rival)
    with pytest.raises(RuntimeError, match="another sweep is writing to out"):
        sweep()
    pd.testing.assert_frame_equal(load_results("out"), sweep(runs=70, out=None))
    assert pd.read_csv("out/results.csv").runs.tolist() == [70]


def test_a_folder_that_holds_runs_twice_opens_and_goes_on():
    for runs in (20, 50):
        sweep(runs=runs)
    for runs in (30, 40):
        sweep(r=[4, 5], runs=runs, out="rival")
    with closing(sqlite3.connect("out/results.sqlite")) as connection, connection:
        connection.execute("ATTACH 'rival/results.sqlite' AS rival")
        connection.execute("INSERT INTO blocks SELECT * FROM rival.blocks")
    assert load_results("out").runs.tolist() == [50, 40]
    table = sweep(r=[4, 5], runs=60)
    pd.testing.assert_frame_equal(table, sweep(r=[4, 5], runs=60, out=None))
    pd.testing.assert_frame_equal(table, load_results("out"))


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b\r.db"), "file:////server/share/a%20b/r.db"),
        (PureWindowsPath(r"\\?\UNC\server\share\r.db"), "file:////server/share/r.db"),
        (PureWindowsPath(r"C:\me\r.db"), "file:///C:/me/r.db"),
        (PurePosixPath("/a?b#c%/r.db"), "file:///a%3Fb%23c%25/r.db"),
    ],
)
def test_a_path_becomes_a_uri_without_a_host(path, uri):
    assert sqlite_uri(path) == uri
    with pytest.raises(sqlite3.OperationalError, match="unable to open"):  # not "invalid authority"
        sqlite3.connect(f"{uri}?mode=rw", uri=True)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_without_locks_results_are_read_and_writing_is_refused_by_name(code, monkeypatch):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    table = sweep()
    monkeypatch.setattr(fcntl, "flock", flock)
    pd.testing.assert_frame_equal(load_results("out"), table)
    with pytest.raises(ValueError, match="its file system has no locks"):
        sweep(runs=60)


def test_a_read_only_store_is_read_and_writing_is_refused_by_name(monkeypatch):
    table = sweep()
    for module in (store, writer):
        read_only = lambda path: sqlite3.connect(f"file:{path}?mode=ro", uri=True)  # noqa: E731
        monkeypatch.setattr(module, "connect", read_only)
    pd.testing.assert_frame_equal(load_results("out"), table)
    with pytest.raises(RuntimeError, match="it is read-only"):
        sweep(runs=60)
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(ValueError, match="is read-only; copy the folder"):
        sweep(runs=60)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (sqlite3.SQLITE_IOERR_LOCK, "no locks"),
        (sqlite3.SQLITE_IOERR_READ, "its drive reports an error"),
        (sqlite3.SQLITE_READONLY_ROLLBACK, "read-only"),
    ],
)
def test_a_drives_error_is_not_called_damage(code, cause, monkeypatch):
    def fail(_):
        error = sqlite3.OperationalError()
        error.sqlite_errorcode = code
        raise error

    sweep()
    monkeypatch.setattr(store, "connect", fail)
    with pytest.raises(ValueError, match=f"^cannot read .*{cause}"):
        load_results("out")
