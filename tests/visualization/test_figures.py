import numpy as np
import pytest

from spatial_pgg import sweep
from spatial_pgg.experiments import single_run
from spatial_pgg.parameters import Parameters
from spatial_pgg.visualization.fixation import fixation_figure


def table_of(**settings):
    return sweep(**settings, engine="fast", runs=30, seed=1, progress=False)


def test_the_figure_shows_the_tables_numbers():
    table = table_of(r=[4, 5, 6], w=0.3)
    (axes,) = fixation_figure(table).axes
    points, _, (bars,) = axes.containers[0]
    assert list(points.get_ydata()) == table.rho.tolist()
    ends = np.array(bars.get_segments())[:, :, 1]
    np.testing.assert_allclose(ends, table[["rho_low", "rho_high"]])
    lines = {line.get_linestyle(): line.get_xydata() for line in axes.lines}
    assert lines["--"][0, 0] == table.r_star[0]
    assert lines[":"][0, 1] == 0.5
    assert lines["-"][[0, -1], 1] == pytest.approx(table.rho_theory[[0, 2]].tolist())


@pytest.mark.parametrize(
    ("swept", "title"),
    [({"w": [0, 0.5]}, "common weight"), ({"size": [3, 4]}, "side"), ({}, "synergy")],
)
def test_the_axis_is_what_was_swept(swept, title):
    assert fixation_figure(table_of(r=5, **swept)).axes[0].get_xlabel().startswith(title)


def test_a_crowded_figure_says_what_it_leaves_out():
    figure = fixation_figure(table_of(size=[3, 4], r=[4, 5], w=np.linspace(0, 0.9, 10)))
    assert len(figure.axes) == 2
    assert "28 of 40 points" in figure.get_suptitle()


def test_a_long_run_keeps_few_frames_from_first_to_last(monkeypatch):
    monkeypatch.setattr(single_run, "MOST_FRAMES", 10)
    run = single_run.SingleRun(Parameters.checked(size=30), "fast", seed=1)
    for _ in range(50):
        run.step()
    assert [frame.mean() for frame in run.frames()] == [*run.shares[::8], run.shares[-1]]
