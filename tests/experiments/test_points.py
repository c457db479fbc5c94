"""Tests of sweeps over a given list of points."""

import numpy as np
import pandas as pd
import pytest

import spatial_pgg

SAMPLE = [{"r": 4, "w_l": 0.1}, {"r": 5, "w_l": 0.7}, {"r": 4, "w_l": 0.1}]


def sweep(**settings):
    return spatial_pgg.sweep(engine="fast", runs=20, seed=1, progress=False, **settings)


@pytest.mark.parametrize("form", [list, pd.DataFrame, iter])
def test_a_row_for_each_given_point_in_their_order(form):
    table, grid = sweep(points=form(SAMPLE), size=4), sweep(r=[4, 5], w_l=[0.1, 0.7], size=4)
    pd.testing.assert_frame_equal(table, grid.iloc[[0, 3, 0]].reset_index(drop=True))


def test_points_combine_with_lists_and_are_stored_and_extended():
    sweep(points=SAMPLE[:1], size=[3, 4], out="out")
    table = sweep(points=[*SAMPLE, {"w": 0.3, "initial": "single"}], size=[3, 4], out="out")
    assert table["size"].tolist() == [3, 4] * 3 + [3] * 9 + [4] * 9
    pd.testing.assert_frame_equal(spatial_pgg.load_results("out"), table)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([], "points must be a DataFrame or a list of dictionaries"),
        (np.ones((3, 2)), "points must be"),
        ({"r": [4, 5]}, "points must be"),
        ([{"wl": 1}], "'wl' in the points is not a parameter; the nearest is 'w_l'"),
        (pd.DataFrame(np.ones((2, 2))), "0 in the points is not a parameter"),
        ([{"r": 4}, {"r": 4, "w_l": 2}], "point 2: w_l must be"),
        (pd.DataFrame({"r": [4, None]}), "point 2: r must be"),
        ([{"size": 4}], "size is given both in the points and as a separate setting"),
    ],
)
def test_refusals(points, message):
    with pytest.raises(ValueError, match=message):
        sweep(points=points, size=3)
