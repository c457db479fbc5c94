"""The two halves of the window are summed alike, step by step or many steps at once."""

from hypothesis import given
from hypothesis import strategies as st

from spatial_pgg.engines.window import add_to_halves


@given(st.data(), st.integers(1, 30))
def test_a_run_that_ends_early_keeps_its_last_state(data, max_steps):
    window = data.draw(st.integers(1, max_steps))
    counts = data.draw(st.lists(st.integers(0, 99), min_size=1, max_size=max_steps + 1))
    halves = [0, 0]
    for step, count in enumerate(counts):
        add_to_halves(halves, count, step, step, max_steps, window)
    add_to_halves(halves, counts[-1], len(counts), max_steps, max_steps, window)
    in_window = (counts + counts[-1:] * max_steps)[: max_steps + 1][-window:]
    assert halves == [sum(in_window[: window // 2]), sum(in_window[window // 2 :])]
