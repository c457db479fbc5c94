"""Tests of the notices and errors for typing mistakes and unusable paths on the command line."""

import errno
import os
from pathlib import Path

import pytest

from spatial_pgg import load_results
from spatial_pgg.cli import run

QUICK = "sweep --engine fast --size 3 --runs 2 --out out"


@pytest.mark.parametrize(
    ("flags", "notice", "column", "values"),
    [
        ("--w 0 --r 4 --r=5", "--r is repeated; only its last value, '5', is used.", "r", [5]),
        ("--w 0 --r 4 --delta 0,5", "--delta 0,5 is two values, 0 and 5, and", "delta", [0, 5]),
        ("--r 4 --w_l 0.1 --max_steps=9 --w-l 0.7", "--w-l is repeated", "w_l", [0.7]),
    ],
)
def test_what_may_be_a_slip_is_said_before_the_work(flags, notice, column, values, capsys):
    assert run(f"{QUICK} {flags}".split()) == 0
    assert capsys.readouterr().err.startswith(notice)
    assert load_results("out")[column].tolist() == values


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep --detla 1", "the nearest is --delta"),
        ("sweep --L 5", "the nearest is --size"),
        ("run —seed 5", "the nearest is --seed"),
        ("sweep --r 4 5", "commas and no spaces, as in --r 4,5"),
        ("theory --r 4, 5", "as in --r 4,5"),
        ("sweep --runs 10 000", "one number, written without spaces"),
        ("sweep --runs 10.000", "ambiguous; for thousands write 10000"),
        ("run --max-steps 40.000", "ambiguous"),
        ("sweep --w 0,5", "not 5 (--w 0,5 is two values"),
        ("sweep --out ~results", "unknown user's name after the ~"),
        ("plot ~results", "unknown user's name after the ~"),
        ("sweep --points ~results", "cannot read ~results"),
        *((f"{job} --out new/{'x' * 300}", "too long") for job in ("sweep", "run", "reproduce")),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(line, message, pgg):
    assert message in pgg(line, code=2)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("job", ["sweep --out", "trace --out", "run --out", "plot"])
def test_a_folder_without_permission(job, pgg, monkeypatch):
    """The error is simulated, since file permissions do not stop an administrator."""

    def stat(path, *more, real=os.stat, **options):
        if str(path).startswith("closed/"):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *more, **options)

    monkeypatch.setattr(os, "stat", stat)
    assert "'closed': Permission denied" in pgg(f"{job} closed", code=2)
