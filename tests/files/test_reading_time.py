"""Tests that the work of reading a file grows no faster than the file's size.

The work is measured in lines of Python run, so the speed of the machine does not matter.
"""

import contextlib
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spatial_pgg.errors import InputError
from spatial_pgg.files.experiment import read_experiment
from spatial_pgg.files.patterns import read_pattern
from spatial_pgg.files.points import read_points

PIECES = [*'01a.,;=#"[]{ \n\t', "r", "r=", "a.", '"0:99999:1",', "1e-999", "r\n", "# r\n", "\r\n"]
pieces = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)


@pytest.mark.slow
@pytest.mark.parametrize("read", [read_pattern, read_experiment, lambda x: read_points(x, {})])
@settings(max_examples=40)
@given(head=pieces, repeated=pieces, tail=pieces)
def test_the_work_grows_no_faster_than_the_file(read, head, repeated, tail):
    Path("file").write_text(head + repeated * 1000 + tail)
    # The constant allows for two ranges of the greatest length.
    allowed = 300 * Path("file").stat().st_size + 700_000

    def count(*_):
        nonlocal allowed
        allowed -= 1
        assert allowed > 0
        return count

    sys.settrace(count)
    try:
        with contextlib.suppress(InputError):
            read(Path("file"))
    finally:
        sys.settrace(None)
