"""Tests of `pgg run` with a user's game: its files, its pictures and what it prints."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

from spatial_pgg.custom.description import CustomModel
from spatial_pgg.engines import FAST
from spatial_pgg.experiments.points import one_point
from spatial_pgg.experiments.single_run import SingleRun
from spatial_pgg.visualization.labels import kind_colors
from spatial_pgg.visualization.run_images import run_figure, save_gif
from spatial_pgg.visualization.run_summary import describe_outcome
from tests.example_games import LONERS_FILE, loners, punishment


def new_run(game, color_by="strategy", **values):
    model = CustomModel.of(game, ())
    return SingleRun(one_point(model, values), FAST, 1, model, color_by)


@pytest.mark.parametrize(
    "place", ["--size 12 --engine fast --color-by kind", "--network karate --color-by switched"]
)
def test_a_run_gives_each_kinds_level_and_can_be_continued(pgg, place):
    line = f"run {place} --seed 1 --max-steps 3"
    out = pgg(f"{line} --average-over 2 --out a --model", LONERS_FILE)
    first = pd.read_csv("a/series.csv").set_index("step")
    levels = (f"{name} {first[f'share_{name}'][-2:].mean():.1%}" for name in "CDL")
    assert f"on average ({', '.join(levels)})." in out
    record = json.loads(Path("a/run.json").read_text())
    assert (record["format"], record["kinds"]) == (3, {"cooperating": ["C"], "others": ["D", "L"]})
    pgg(f"{line} --initial a/last_state.txt --out b --model", LONERS_FILE)
    second = pd.read_csv("b/series.csv").set_index("step")
    assert second.iloc[0].tolist() == first.iloc[-1].tolist()
    assert "this model has none" in pgg(f"{line} --initial a/last_state.txt", code=2)


def test_an_unknown_view_is_refused(pgg):
    assert "'kind', 'switched' or" in pgg("run --color-by age --model", LONERS_FILE, code=2)
    assert "color_by" in pgg("run --color-by kind", code=2)


def test_a_run_is_won_by_one_kind_and_not_by_all_cooperators():
    start = np.full((50, 50), "P")
    assert describe_outcome(new_run(punishment, initial=start), 9, 1) == (
        "The kind P holds the whole lattice after 0 steps."
    )
    start[0, 0] = "C"
    assert describe_outcome(new_run(punishment, initial=start, w_r=1), 9, 1) == (
        "After 0 steps: 100.0% cooperate (C < 0.1%, P > 99.9%, D 0.0%)."
    )


def test_the_pictures_show_each_kind_in_its_colour():
    start = [list("CDL"), list("LLL"), list("DLL")]
    run = new_run(loners, initial=start)
    run.step()
    colors = {name: ImageColor.getrgb(x) for name, x in kind_colors(run.point.kinds).items()}
    figure = run_figure(run)
    expected = [[colors[name] for name in row] for row in start]
    np.testing.assert_array_equal(figure.axes[0].images[0].get_array(), expected)
    assert [text.get_text() for text in figure.legends[0].texts] == ["C", "D", "L"]
    first_shares = {line.get_label(): line.get_ydata()[0] for line in figure.axes[-1].lines}
    assert first_shares == {"C": 1 / 9, "D": 2 / 9, "L": 6 / 9}
    save_gif(run, Path("run.gif"))
    with Image.open("run.gif") as gif:
        legend = np.array(gif.convert("RGB"))[gif.width :]
    assert set(colors.values()) <= set(map(tuple, legend.reshape(-1, 3).tolist()))


def test_a_parameter_called_kinds_keeps_its_place_in_another_models_record(pgg):
    Path("own.py").write_text(
        "from spatial_pgg import PublicGoodsModel\n"
        "class Own(PublicGoodsModel):\n"
        "    def __init__(self, kinds=7, **settings):\n"
        "        super().__init__(**settings)\n"
        "        self.kinds = kinds\n"
    )
    pgg("run --model own.py --size 3 --max-steps 1 --out a")
    record = json.loads(Path("a/run.json").read_text())
    assert (record["format"], record["kinds"]) == (1, 7)


def test_the_title_lists_only_the_settings_that_act():
    title = run_figure(new_run(loners, size=4, r=3)).get_suptitle()
    assert "r = 3" in title and "cost" not in title and "w_L" not in title
