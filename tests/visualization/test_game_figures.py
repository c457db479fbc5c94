"""Tests of the figures and the printed summary of a user's game."""

import functools
import io
import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex

from spatial_pgg import game, load_results, sweep, trace
from spatial_pgg.values.kinds import Kinds
from spatial_pgg.visualization.phase_diagram import outcome_colors
from spatial_pgg.visualization.summary import summarize
from spatial_pgg.visualization.sweep_figure import sweep_figure
from spatial_pgg.visualization.traces import trace_figure
from tests.example_games import loners, threshold

pytestmark = pytest.mark.filterwarnings("ignore:.*(not settled|verdict rests|One run)")

QUICK = {"engine": "fast", "seed": 1, "progress": False}
STRONG = {"rule": "fermi", "income": "summed", "delta": 2}


@functools.cache
def levels():
    settings = {"size": 20, "max_steps": 40, "average_over": 10, "runs": 4}
    return sweep(model=loners, r=[1, 3, 4], **settings, **STRONG, **QUICK)


def made_up(**axes):
    """Return a table with a row for each combination, in all of which every run ends with L."""
    points = pd.DataFrame(itertools.product(*axes.values()), columns=list(axes))
    table = levels().iloc[[0] * len(points)].reset_index(drop=True)
    for name in axes:
        if name not in table:
            table.insert(table.columns.get_loc("engine"), name, None)
        table[name] = points[name]
    return table.assign(survivors="L", agreement=1.0, settled=True)


def legend_texts(figure):
    return [text.get_text() for legend in figure.legends for text in legend.texts]


def hatched(axes):
    """Return the centres of the hatched cells, by the kind of hatching."""
    return {
        cells.get_hatch(): [
            tuple(path.get_extents().get_points().mean(0)) for path in cells.get_paths()
        ]
        for cells in axes.collections
        if isinstance(cells, PolyCollection)
    }


def test_the_curves_and_the_summary_show_the_tables_shares():
    table = levels()
    (axes,) = sweep_figure(table).axes
    text = summarize(table)
    for name, (points, _, (bars,)) in zip("CDL", axes.containers, strict=True):
        shares, errors = table[f"share_{name}"], table[f"share_{name}_se"]
        assert list(points.get_ydata()) == shares.tolist()
        assert bars.get_segments()[1][:, 1] == pytest.approx(shares[1] + errors[1] * np.r_[-1, 1])
        assert f"{shares[1]:.4f} ± {errors[1]:.4f}" in text
    assert "L at 1 point" in text
    assert not any(words in text for words in ("r*", "theory", "appear", "vanish"))


def test_each_region_has_its_colour_and_its_label_and_doubt_is_marked():
    table = made_up(r=[1, 2, 3, 4], sigma=[0, 1, 2])
    table.loc[table.r == 2, "survivors"] = "C+D"  # This parts the loners' region in two.
    table.loc[[0, 1, 2], "agreement"] = 0.9, 0.75, 0.5
    table.loc[11, ["survivors", "agreement", "runs"]] = None, np.nan, 0
    table.loc[4, "settled"] = False
    figure = sweep_figure(table)
    (axes,) = figure.axes
    labels = sorted((round(text.get_position()[0]), text.get_text()) for text in axes.texts)
    assert labels == [(1, "L"), (2, "C+D"), (3, "L")]
    legend = figure.legends[0]
    meaning = {to_hex(x.get_facecolor()): x.get_label() for x in legend.legend_handles}
    mesh = axes.collections[0]
    drawn = [meaning[to_hex(color)] for color in mesh.to_rgba(mesh.get_array().T.ravel())]
    assert drawn == table.survivors.fillna("no result").tolist()
    assert hatched(axes) == {"////": [(1, 1)], "xxxx": [(1, 2)]}
    assert axes.lines[0].get_xydata().tolist() == [[2, 1]]
    assert "under 90% of the runs agree" in legend_texts(figure)


def test_a_phase_diagram_marks_unfinished_runs_and_colours_a_tie():
    table = sweep(
        model=loners, size=20, r=[2, 3], sigma=[0.5, 1], max_steps=3, runs=2, **STRONG, **QUICK
    )
    figure = sweep_figure(table)
    assert len(figure.axes[0].lines[0].get_xydata()) == 4
    assert "with unfinished runs" in legend_texts(figure)
    table.loc[0, "survivors"] = "C/D"
    assert "C/D" in legend_texts(sweep_figure(table))


def test_a_label_stays_in_its_region_on_a_logarithmic_axis():
    table = made_up(sigma=[0.001, 0.01, 0.1, 1], mode=["$a", "$b$"], kindly=[True, False])
    table.loc[(table.sigma == 0.01) & (table["mode"] == "$b$") & table.kindly, "survivors"] = "C"
    figure = sweep_figure(table)
    assert [axes.get_title() for axes in figure.axes] == ["kindly = True", "kindly = False"]
    places = {text.get_text(): text.get_position() for text in figure.axes[0].texts}
    assert places["C"] == pytest.approx((0.01, 1), rel=0.05)
    assert [text.get_text() for text in figure.axes[1].texts] == ["L"]


def test_points_that_form_no_grid_are_dots():
    table = made_up(r=[1, 2, 3], sigma=[1, 2, 3]).query("r == sigma")
    (axes,) = sweep_figure(table).axes
    assert axes.collections[0].get_offsets().tolist() == [[1, 1], [2, 2], [3, 3]]


def test_too_many_parameters_for_panels_give_a_scatter_plot_for_each():
    figure = sweep_figure(made_up(r=range(4), sigma=range(4), a=range(4), b=range(4)))
    assert [len(axes.containers[0][0].get_xdata()) for axes in figure.axes] == [256] * 4


def test_a_sweep_without_results_can_be_drawn():
    table = made_up(r=[1, 2], sigma=[0, 1]).assign(survivors=None, agreement=np.nan, runs=0)
    figure = sweep_figure(table)
    assert legend_texts(figure) == ["no result"]
    assert "run" not in figure.get_suptitle()


def test_every_outcome_of_six_kinds_has_a_colour_of_its_own():
    kinds = Kinds(tuple("ABC"), tuple("DEF"))
    outcomes = {"+".join(x) for n in range(1, 7) for x in itertools.combinations(kinds.names, n)}
    assert len(set(map(to_hex, outcome_colors(kinds, outcomes).values()))) == 63


@pytest.mark.parametrize(
    ("mutation", "caption"),
    [(0, "the kind likeliest to take over (exact"), (0.01, "a share above 5% in the long run")],
)
def test_the_exact_engine_says_what_it_means_by_surviving(mutation, caption):
    settings = {"network": "ring(4)", "r": [2, 4], "sigma": [0, 1], "mutation": mutation}
    table = sweep(model=loners, **settings, **STRONG, **QUICK | {"engine": "exact"})
    figure = sweep_figure(table)
    assert caption in figure.get_suptitle()
    assert caption in summarize(table)
    assert "runs" not in " ".join([summarize(table), *legend_texts(figure)])


def test_weak_selection_shows_rho_and_no_phases():
    table = sweep(model=threshold, r=[3, 4, 5, 6], needed=[1, 2], runs=200, **QUICK)
    (axes,) = sweep_figure(table).axes
    assert list(axes.containers[0][0].get_ydata()) == table.rho[:4].tolist()
    assert "needed = 2: simulation crosses at" in summarize(table)
    table = sweep(model=loners, r=[3, 4, 5], sigma=[1, 2], runs=20, **QUICK)
    axes, _ = sweep_figure(table).axes
    drawn = [list(bars[0].get_ydata()) for bars in axes.containers]
    assert drawn == table[["share_C", "share_D", "share_L", "rho"]][:3].T.to_numpy().tolist()


def test_a_second_crossing_is_mentioned():
    table = sweep(model=threshold, r=[3, 4, 5, 6], runs=200, **QUICK)
    assert "more than once" not in summarize(table)
    results = ["rho", "rho_low", "rho_high", "verdict"]
    table.loc[3, results] = table.loc[0, results]
    assert "more than once" in summarize(table)


class Counting(loners):
    model_reporters = {"count": lambda model: len(model.players)}


def test_a_trace_shows_the_kinds_together_and_then_a_subclasss_reporters():
    settings = {"size": 5, "r": 3, "runs": 2, "every": 1, "max_steps": 2}
    table = trace(model=Counting, **settings, **QUICK | {"engine": "mesa"})
    top, bottom = trace_figure(table).axes
    last = table[table.step == 2]
    assert {line.get_label(): line.get_ydata()[-1] for line in top.lines} == pytest.approx(
        {name: last[f"share_{name}"].mean() for name in "CDL"}
    )
    assert bottom.get_ylabel() == "count"


def test_a_trace_of_many_points_has_a_row_for_each_kind():
    figure = trace_figure(trace(model=loners, r=range(5), runs=2, max_steps=2, **QUICK))
    assert [axes.get_xlabel() for axes in figure.axes] == [
        f"share of {x} at the last step" for x in "CDL"
    ]
    figure.savefig(io.BytesIO(), dpi=20)


def test_titles_leave_out_the_settings_that_a_game_does_not_ask_for():
    @game(cooperating=["C"], others=["D"])
    def donation(me, group, *, cost, benefit=3.0):
        return benefit * group["C"] - cost * (me == "C")

    where = {"model": donation, "size": 3, "benefit": [1, 2], "runs": 2, **QUICK}
    sweep(**where, out="out")
    table = load_results("out")
    assert "r" not in summarize(table).split()
    for title in (
        summarize(table).splitlines()[0],
        sweep_figure(table).get_suptitle(),
        trace_figure(trace(**where, max_steps=2)).get_suptitle(),
    ):
        assert "cost = 1" in title and "w_L" not in title and " r = " not in title
    with pytest.warns(UserWarning, match="Setting r had no effect"):
        assert "r" in summarize(sweep(**where, r=[1, 2])).splitlines()[3].split()


def test_one_point_of_a_game_without_r_does_not_mention_r():
    table = sweep(model=game(["C"], ["D"])(lambda me, group: group[me]), size=3, engine="exact")
    assert "crossing" not in summarize(table)
    assert sweep_figure(table).axes[0].get_xlabel().startswith("selection strength")


@pytest.mark.parametrize(
    ("settings", "is_phase_diagram"),
    [
        ({"delta": 1, "cost": 0.01}, False),
        ({"delta": 0.1, "cost": 10}, True),
        ({"delta": 0.1, "income": "summed"}, True),
    ],
)
def test_the_choice_of_figure_goes_by_the_strength_of_selection(settings, is_phase_diagram):
    table = sweep(model=threshold, engine="exact", size=3, r=[1, 2], needed=[2, 3], **settings)
    assert ("likeliest" in sweep_figure(table).get_suptitle()) == is_phase_diagram


def test_a_parameter_with_the_name_of_a_printed_heading_keeps_its_values():
    own = game(["C"], ["D"])(lambda me, group, *, neutral=1: neutral * group[me])
    lines = summarize(sweep(model=own, engine="exact", size=3, neutral=[7, 9])).splitlines()
    assert lines[3].split()[:2] == ["parameter", "neutral"]
    assert [(line.split()[0], "0.50000" in line.split()) for line in lines[4:6]] == [
        ("7", True),
        ("9", True),
    ]
