"""The colours and legends for a model's own variables, and the pictures of `pgg run` with them."""

import enum
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor

from spatial_pgg import PublicGoodsModel
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.engines import FAST, MESA
from spatial_pgg.engines.agents.player_values import player_values
from spatial_pgg.experiments.frames import switch_codes
from spatial_pgg.experiments.points import one_point
from spatial_pgg.experiments.single_run import SingleRun
from spatial_pgg.parameters import Parameters
from spatial_pgg.population.lattice import Lattice
from spatial_pgg.values.kinds import Kinds
from spatial_pgg.visualization import coloring
from spatial_pgg.visualization.board_images import changed_links
from spatial_pgg.visualization.coloring import SHADES, coloring_for, number_labels
from spatial_pgg.visualization.run_images import run_figure
from tests import town
from tests.subclasses import model_with


def colored(*values, slots=None):
    """Return the colouring of a reporter with these values, and the first players' colours."""
    model = model_with()
    model.agent_reporters = {"x": lambda player: values[(player.unique_id - 1) % len(values)]}
    array = player_values(model(size=4), "x")
    found = coloring_for("x", [array], slots)
    return found, [found.palette[cell] for cell in found.cells_of(array).flat][: len(values)]


def labels(found):
    return [label for _, label in found.swatches]


def test_numbers_get_a_scale_that_missing_and_infinite_values_do_not_stretch():
    found, colors = colored(-2, 6.0, np.float32(2), None, np.nan, np.inf)
    assert found.scale == (-2, 6) and labels(found) == ["∞", "none"]
    assert colors[:3] == [SHADES[0], SHADES[-1], SHADES[32]]
    assert colors[3] == colors[4] != colors[5] and not set(colors[3:]) & set(SHADES)


def test_numbers_that_differ_only_by_rounding_get_one_colour():
    found, colors = colored(0.1 + 0.2, 0.3)
    assert found.scale is None and labels(found) == ["0.3"] and len(set(colors)) == 1
    assert number_labels(1000.001, 1000.002) == ("1,000.001", "1,000.002")


def test_booleans_and_names_get_a_legend():
    kind = enum.IntEnum("Kind", "LONER PUNISHER")
    assert labels(colored(np.True_)[0]) == labels(colored(False, True)[0]) == ["False", "True"]
    assert labels(colored(kind.PUNISHER, kind.LONER)[0]) == ["LONER", "PUNISHER"]
    found, colors = colored("b", "a", None)
    assert dict(zip(colors, ["b", "a", "none"], strict=True)) == dict(found.swatches)


def test_a_name_keeps_its_colour_and_the_rarest_share_one():
    slots = {}
    _, (first_a, first_b) = colored("a", "b", slots=slots)
    assert colored("b", "0", slots=slots)[1][0] == first_b
    assert colored("a", slots=slots)[1] == [first_a]
    found, colors = colored(*"zzcdefghijklm", slots=slots)
    assert len(set(colors)) == 10 and colors[0] != coloring.OTHERS_COLOR
    assert labels(found)[-1] == "3 more"


@pytest.mark.parametrize("color_by", ["payoff", "switched", "luck"])
def test_the_choice_of_colours_leaves_the_run_alone(color_by):
    model = model_with(payoff=lambda self: self.random.random())
    model.agent_reporters = {"luck": lambda player: player.rng.random() + player.payoff()}
    runs = [
        SingleRun(one_point(None, {"size": 6, "delta": 1}), MESA, 1, CustomModel(model), view)
        for view in ("strategy", color_by)
    ]
    for run in runs:
        for _ in range(5):
            run.step()
    assert runs[0].shares == runs[1].shares


@pytest.mark.parametrize("place", [{"size": 5}, {"network": "karate", "income": "summed"}])
def test_the_fast_engine_colours_by_the_agents_payoffs(place):
    settings = place | {"r": 3, "w_l": 0.7, "cost": 2}
    run = SingleRun(one_point(None, settings), FAST, 1, color_by="payoff")
    run.step()
    agents = PublicGoodsModel(**settings, initial=run.stepper.strategies)
    assert run.frames()[-1].values == pytest.approx(agents.payoffs)


def test_a_picture_shows_the_wealth_of_the_step_that_it_names(monkeypatch):
    """The steps after fixation are dropped from the run, although wealth still grew in them."""
    monkeypatch.setattr("spatial_pgg.experiments.single_run.MAX_FRAMES", 4)
    point = one_point(None, {"size": 3, "r": 9, "delta": 1})
    for seed in range(8):
        run = SingleRun(point, MESA, seed, CustomModel(town.Town), "wealth")
        while run.stepper.running:
            run.step()
        run.finish()
        for frame in run.frames():
            assert frame.values.mean() == pytest.approx(run.series().mean_wealth[frame.step])


@pytest.mark.parametrize("name", ["wealth", "punisher", "role"])
def test_pgg_run_draws_by_an_agent_reporter(name, pgg):
    pgg(
        f"run --size 8 --max-steps 3 --seed 1 --gif --out out --colour-by {name} --model", town.FILE
    )
    model = town.Town(size=8, rng=1)
    frames = [player_values(model, name)]
    for _ in range(3):
        model.step()
        frames.append(player_values(model, name))
    found = coloring_for(name, frames)
    with Image.open("out/run.gif") as gif:
        gif.seek(3)
        pixels = np.array(gif.convert("RGB"))[25:400:50, 25:400:50].astype(int)
    expected = np.array([ImageColor.getrgb(color) for color in found.palette])
    assert np.abs(pixels - expected[found.cells_of(frames[-1])]).max() < 12  # a GIF's rounding


def test_a_name_that_cannot_be_drawn_is_rejected_before_anything_is_written(pgg):
    assert "'wealth', 'punisher'" in pgg("run --color-by welth --model", town.FILE, code=2)
    assert "with --model" in pgg("run --color-by wealth", code=2)
    assert "1,000,000" in pgg("run --engine fast --size 1001 --color-by payoff", code=2)
    assert not Path("results").exists()


def test_a_lattices_added_and_cut_links_are_marked():
    class Rewired(PublicGoodsModel):
        def step(self):
            corner, above, middle = (self.grid.player_at(x) for x in [(0, 0), (3, 0), (1, 2)])
            corner.neighbors.remove(above)
            above.neighbors.remove(corner)
            corner.neighbors.append(middle)
            middle.neighbors.append(corner)

    run = SingleRun(one_point(None, {"size": 4}), MESA, 1, CustomModel(Rewired))
    run.step()
    added, cut = changed_links(Lattice(4, "von_neumann"), run.stepper.links)
    assert (4 * added).tolist() == [[0.5, 0.5, 2.5, 1.5]]
    assert (4 * cut).tolist() == [[0.5, 0], [0.5, 4]]
    picture = run_figure(run).axes[2].images[0].get_array()
    assert picture[225, 337].tolist() == [0, 0, 0]  # halfway along the added link


def test_a_games_players_are_colored_by_kind_and_are_pale_unless_they_switched():
    kinds = Kinds(("C", "P"), ("D", "L", "M", "N"))
    before, now = (np.array([kinds.code(x) for x in row], np.uint8) for row in ("CPDLL", "CPDLP"))
    by_kind = coloring_for("strategy", [now], kinds=kinds)
    legend = {name: color for color, name in by_kind.swatches}
    assert list(legend) == list("CPDLMN") and len(set(legend.values())) == 6
    assert [by_kind.palette[cell] for cell in by_kind.cells_of(now)] == [legend[x] for x in "CPDLP"]

    switched = switch_codes(before, now, Parameters.checked(kinds=kinds))
    found = coloring_for("switched", [switched], kinds=kinds)
    colors = [found.palette[cell] for cell in found.cells_of(switched)]
    assert colors[-1] == legend["P"] and not set(colors[:-1]) & set(legend.values())
