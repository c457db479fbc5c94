"""The fixed options that the page offers: speeds, tabs and networks."""

from typing import NamedTuple


class Speed(NamedTuple):
    frames_a_second: float
    steps_a_frame: int  # 0 means that each frame updates just one player


SPEEDS = {
    "1 update/s": Speed(1, 0),
    "2 steps/s": Speed(2, 1),
    "10 steps/s": Speed(10, 1),
    "60 steps/s": Speed(60, 1),
    "top speed": Speed(60, 10),
}
TABS = ("Lattice", "Theory", "Experiment", "Lessons")
NETWORKS = (
    "karate",
    "ring(60)",
    "star(30)",
    "complete(50)",
    "triangular(20)",
    "honeycomb(14)",
    "small_world(200, 4, 0.1)",
    "scale_free(200, 4)",
)
USERS_NETWORK = "own"  # the option for a network that was uploaded, or passed to the page
