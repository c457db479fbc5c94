"""The window: the last steps of a run, over which its number of cooperators is averaged.

The two halves of the window are summed separately, so that a trend can be detected. The Mesa
engine, the fast engine and `pgg run` all compute these sums with the function below.
"""

from typing import Any


def add_to_halves(
    halves: Any, cooperators: float, first_step: int, last_step: int, max_steps: int, window: int
) -> None:
    """Add `cooperators` to `halves` once for each of the given steps that is in the window.

    `halves` holds two sums, for the earlier and the later half of the window. The given steps run
    from `first_step` to `last_step`, both included, and step 0 is the start. A run that ends early
    keeps its last state, so all its remaining steps can be added in one call.
    """
    last_before_window = max_steps - window
    if last_step > last_before_window:
        last_of_earlier = last_before_window + window // 2
        earlier = min(last_step, last_of_earlier) - max(first_step - 1, last_before_window)
        later = last_step - max(first_step - 1, last_of_earlier)
        halves[0] += cooperators * max(0, earlier)
        halves[1] += cooperators * max(0, later)
