"""Tests of the figures of sweeps, traces and single runs, and of the printed summary."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from PIL.ImageSequence import Iterator

from spatial_pgg import PublicGoodsModel, critical_r, sweep
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.engines import FAST, MESA
from spatial_pgg.experiments import single_run
from spatial_pgg.experiments.statistics.crossing import find_crossing
from spatial_pgg.files.networks import as_network
from spatial_pgg.parameters import Parameters
from spatial_pgg.visualization import board_images, run_images
from spatial_pgg.visualization.network_layout import layout_of
from spatial_pgg.visualization.summary import summarize
from spatial_pgg.visualization.sweep_figure import sweep_figure
from spatial_pgg.visualization.traces import mean_series
from tests.subclasses import BecomesAStar


def table_of(**settings):
    return sweep(**settings, engine="fast", runs=30, seed=1, progress=False)


def test_the_figure_shows_the_tables_numbers():
    table = table_of(r=[4, 5, 6], w=0.3)
    (axes,) = sweep_figure(table).axes
    points, _, (bars,) = axes.containers[0]
    assert list(points.get_ydata()) == table.rho.tolist()
    ends = np.array(bars.get_segments())[:, :, 1]
    np.testing.assert_allclose(ends, table[["rho_low", "rho_high"]])
    lines = {line.get_linestyle(): line.get_xydata() for line in axes.lines}
    assert lines["--"][0, 0] == table.r_star[0]
    assert lines[":"][0, 1] == 0.5
    assert lines["-"][[0, -1], 1] == pytest.approx(table.rho_theory[[0, 2]].tolist())


def drawn_points(figure):
    return sum(len(bars[0].get_xdata()) for axes in figure.axes for bars in axes.containers)


@pytest.mark.parametrize(
    ("swept", "title", "scale"),
    [
        ({}, "synergy", "linear"),
        ({"w": [0, 0.5]}, "common weight", "linear"),
        ({"w_l": np.arange(101) / 100}, "organiser", "linear"),
        ({"size": [3, 4]}, "side", "linear"),
        ({"neighborhood": ["moore", "von_neumann"]}, "neighbourhood", "linear"),
        ({"initial": [0.1, 0.5, 0.9], "w": [0, 0.3, 0.6]}, "common weight", "linear"),
        ({"initial": np.arange(1, 10) / 10, "w": [0, 0.3, 0.6]}, "share of coop", "linear"),
        ({"initial": ["single", 0.5, np.eye(5)]}, "start", "linear"),
        ({"delta": [0.001, 0.01, 0.1, 1], "w": [0, 0.3, 0.6]}, "selection", "log"),
        ({"delta": [0, 0.001, 0.01, 0.1, 1]}, "selection", "symlog"),
        ({"size": [3, 4], "r": [4, 5], "w": np.linspace(0, 0.9, 10)}, "common weight", "linear"),
        ({"r": [3, 4, 5, 6], "w": np.linspace(0, 0.9, 10)}, "synergy", "linear"),
    ],
)
def test_the_axis_is_what_was_swept_and_every_point_is_drawn(swept, title, scale):
    table = table_of(**{"r": 5} | swept)
    figure = sweep_figure(table)
    assert figure.axes[0].get_xlabel().startswith(title)
    assert figure.axes[0].get_xscale() == scale
    assert drawn_points(figure) == len(table)


def test_two_parameters_at_one_r_make_a_heat_map_with_the_contour_of_r_star():
    table = table_of(r=5, w_l=np.linspace(0, 1, 11), w_r=np.linspace(0, 0.9, 10))
    cells, contour = sweep_figure(table).axes[0].collections
    assert cells.get_array().T.ravel().tolist() == (table.rho - 0.5).tolist()
    w_l, w_r = contour.get_paths()[0].vertices.T
    assert critical_r(size=5, w_l=w_l, w_r=w_r) == pytest.approx(5, abs=1e-3)


def test_many_curves_become_their_crossings():
    table = sweep(size=3, w=np.linspace(0, 0.9, 50), engine="exact", progress=False)
    (axes,) = sweep_figure(table).axes
    w, crossings = axes.containers[0][0].get_xydata().T
    assert len(w) == 50
    assert list(crossings) == pytest.approx(critical_r(size=3, w_l=w, w_r=w), rel=0.01)


def test_a_crossing_beyond_the_range_is_marked_at_its_end():
    table = sweep(size=3, r=[1, 2, 3, 4], w=np.linspace(0, 0.9, 13), engine="exact", progress=False)
    lines = sweep_figure(table).axes[0].lines
    assert next(line for line in lines if line.get_marker() == "^").get_ydata().tolist() == [4] * 13


def test_a_sample_is_drawn_against_each_parameter_or_in_its_plane():
    sample = pd.DataFrame(np.random.default_rng(1).random((20, 3)), columns=["w_l", "w_r", "r"])
    assert drawn_points(sweep_figure(table_of(points=sample))) == 3 * 20
    in_plane = sweep_figure(table_of(points=sample[["w_l", "w_r"]], r=5))
    assert len(in_plane.axes[0].collections[0].get_offsets()) == 20
    assert drawn_points(sweep_figure(table_of(points=sample[["w_l", "w_r"]]))) == 2 * 20


class Named(PublicGoodsModel):
    """A model with an extra parameter of each kind: text, None, boolean and number."""

    def __init__(self, *, tag="a", cap=None, on=False, gain=1.0, **settings):
        super().__init__(**settings)


_VALUES = {
    "size": [3, 4],
    "neighborhood": ["von_neumann", "moore"],
    "r": [0, 3, 5, 7, 1000],
    "w_l": [0, 0.2, 0.5, 1],
    "w_r": [0, 0.4, 1],
    "delta": [0, 0.01, 1],
    "initial": [0, 0.5, "single"],
    "tag": ["$x^", "b", "=c"],
    "cap": [None, 1, "high"],
    "on": [False, True],
    "gain": [-1, 0, 1, 2, 3, 4, 5, 6, 7],
}


@pytest.mark.slow
@settings(max_examples=40)
@given(st.sets(st.sampled_from(sorted(_VALUES)), max_size=3), st.booleans())
def test_any_sweep_has_a_figure_and_a_summary(names, is_unstarted):
    swept = {"size": 3, "r": 5} | {name: _VALUES[name] for name in sorted(names)}
    model = Named if names & {"tag", "cap", "on", "gain"} else None
    table = sweep(**swept, model=model, runs=3, max_steps=2, seed=1, progress=False)
    assert all(name in summarize(table) for name in names & {"tag", "cap", "on", "gain"})
    if is_unstarted:
        table[["rho", "rho_low", "rho_high"]] = np.nan
    figure = sweep_figure(table)
    figure.draw_without_rendering()
    is_plane = figure.axes[0].get_ylabel()[:3] not in ("coo", "$r$")
    assert is_plane or drawn_points(figure) >= len(table) / len(swept["r"] if "r" in names else "r")


def test_the_summary_says_that_one_interval_in_twenty_misses():
    table = sweep(r=[4.5, 5, 5.5], w=0.3, engine="fast", runs=500, seed=1, progress=False)
    found = find_crossing(table)
    assert "one in twenty" not in summarize(table.assign(r_star=found.r))
    assert "one in twenty" in summarize(table.assign(r_star=found.high + 0.001))


def test_the_mean_of_a_trace_carries_ended_runs_forward():
    rows = {"run": [0, 0, 1, 1, 1, 1], "step": [0, 1, 0, 2, 4, 5], "x": [0.4, 1, 0.6, 0.5, 0.2, 0]}
    series = mean_series(pd.DataFrame(rows), "x", every=2)
    assert series.step.tolist() == [0, 2, 4, 5]
    assert series["mean"].tolist() == pytest.approx([0.5, 0.75, 0.6, 0.5])
    assert series.high[0] == pytest.approx(0.5 + 12.706205 * 0.1)


def test_a_long_run_keeps_few_frames_from_first_to_last(monkeypatch):
    monkeypatch.setattr(single_run, "MAX_FRAMES", 10)
    run = single_run.SingleRun(Parameters.checked(size=30), FAST, seed=1)
    for _ in range(50):
        run.step()
    assert [frame.values.mean() for frame in run.frames()] == [*run.shares[::8], run.shares[-1]]


def test_a_runs_pictures_show_the_links_in_use():
    ring = as_network("ring(10)")
    point = Parameters.checked(network=ring)
    run = single_run.SingleRun(point, MESA, seed=1, model=CustomModel(BecomesAStar))
    run.step()
    places = layout_of(ring).places * board_images.LARGE_SIDE

    def has_edge(picture, one, other):
        x, y = ((places[one] + places[other]) / 2).astype(int)
        return picture[y, x].tolist() != [255, 255, 255]

    start, _, end = (axes.images[0].get_array() for axes in run_images.run_figure(run).axes[:3])
    assert has_edge(start, 4, 5) and not has_edge(start, 0, 5)
    assert has_edge(end, 0, 5) and not has_edge(end, 4, 5)


def test_the_legend_puts_r_star_beside_the_theorys_line():
    legend = sweep_figure(table_of(r=[4, 5, 6], w=[0, 0.3])).axes[0].get_legend()
    entries = zip(legend.texts, legend.legend_handles, strict=True)
    assert [(text.get_text(), line.get_linestyle()) for text, line in entries] == [
        ("w = 0", "None"),
        ("w = 0.3", "None"),
        ("$r$* = 5.4118", "--"),
        ("$r$* = 4.9493", "--"),
    ]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_levels_figure_states_its_steps_and_its_colours_run_from_0_to_1():
    plane = {"r": 4, "w_l": [0, 0.5, 1], "w_r": [0, 0.3, 0.6], "mutation": 0.2, "max_steps": 40}
    figure = sweep_figure(table_of(**plane, average_over=20))
    assert "the last 20 of 40 steps" in figure.get_suptitle()
    assert figure.axes[-1].get_ylim() == (0, 1)
    assert {0, 1} <= set(figure.axes[-1].get_yticks())
    assert "after 40 steps" in sweep_figure(table_of(**plane)).get_suptitle()


def test_each_picture_of_a_run_names_its_step():
    run = single_run.SingleRun(Parameters.checked(size=30), FAST, seed=1)
    for _ in range(9):
        run.step()
    titles = [axes.get_title() for axes in run_images.run_figure(run).axes[:3]]
    assert titles == ["step 0", "step 5", "step 9"]
    run_images.save_gif(run, Path("run.gif"))
    with Image.open("run.gif") as gif:
        strips = {x.convert("L").crop((0, 390, 390, 414)).tobytes() for x in Iterator(gif)}
    assert len(strips) == 10
