"""Fixtures and settings that all tests share."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from hypothesis import settings

from spatial_pgg.cli import run

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The tests already use every core.

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pgg(capsys):
    """Return a function that runs a `pgg` command in this process and checks its exit code.

    The function returns standard output if `code` is 0, and standard error otherwise.
    """

    def call(line, *more, code=0):
        capsys.readouterr()
        actual = run([*line.split(), *more])
        out, err = capsys.readouterr()
        assert actual == code, err
        if code == 2:
            assert len(err.splitlines()) == 1
        return err if code else out

    return call


@pytest.fixture
def start():
    """Return a function that starts `python -m …`. The process is killed when the test ends."""
    processes = []

    def launch(line, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(psutil.Popen([sys.executable, "-m", *line.split()], **pipes | options))
        return processes[-1]

    yield launch
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.communicate()


@pytest.fixture
def until():
    """Return a function that waits four minutes at most for a condition to become true."""

    def wait(condition):
        deadline = time.monotonic() + 240
        while time.monotonic() < deadline:
            began = time.thread_time()
            if result := condition():
                return result
            # A costly condition is tried less often, to leave the cores to the work it waits for.
            time.sleep(0.02 + min(2 * (time.thread_time() - began), 0.2))
        pytest.fail("the condition never came true")

    return wait
