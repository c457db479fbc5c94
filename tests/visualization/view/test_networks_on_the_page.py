"""Choosing, uploading, drawing and inspecting networks on the page."""

import shlex
from pathlib import Path

import networkx as nx
import pytest
import solara

from spatial_pgg import Page, PublicGoodsModel
from spatial_pgg.files.networks import as_network
from spatial_pgg.files.patterns import read_pattern
from spatial_pgg.visualization.network_layout import layout_of
from spatial_pgg.visualization.view.messages import handle_message
from spatial_pgg.visualization.view.rendering import page_html, readouts_html
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.board_actions import move_selection, paint, select
from spatial_pgg.visualization.view.state.choices import NETWORKS, TABS
from spatial_pgg.visualization.view.state.command import repeat_command
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource
from spatial_pgg.visualization.view.state.uploads import upload_network
from spatial_pgg.visualization.view.widget import LabWidget
from tests.visualization.view.browsing import IN_A_BROWSER, box, downloaded, press, shows, type_in

FRIENDS = b"source,target\n<img src=x>,Bo\nBo,Cy\nCy,<img src=x>\nCy,Di\nX,Y\n"
FINE = Path(__file__).parents[3] / "examples/rules/fine.py"


def do(lab, action, value=None, data=b""):
    return handle_message(lab, {"action": action, "value": value}, data)


def test_every_offered_network_shows_on_every_tab_and_lives_in_its_link():
    lab = Lab("seed=1&initial=cluster")
    for name in NETWORKS:
        do(lab, "population", name)
        paint(lab, [(0,)], 1)
        lab.start_from_here()
        playback.one_update(lab)
        assert (lab.scene.point.network.name, lab.scene.point.w_l, lab.note) == (name, None, "")
        assert Lab(lab.link()).scene == lab.scene and "v=2" in lab.link()
        assert "neighbour" in readouts_html(lab)
        for tab in TABS:
            lab.set_display(tab=tab)
            assert "nan" not in page_html(lab)
    do(lab, "population", "lattice")
    assert lab.scene == Lab("seed=1").scene


@pytest.mark.parametrize(
    ("link", "note"),
    [
        ("network=net.csv", "network must be one of ring(n)"),
        ("network=largest_component(net.csv)", "network must be one of ring(n)"),
        ("network=scale_free(1000000,4)", "the limit is 1,000"),
        ("network=complete(1000)", "the limit is 25,000"),
        ("network=karate&size=5", "leave it out"),
        ("given=0123", "upload it here"),
    ],
)
def test_a_link_reads_no_file_and_builds_nothing_large(link, note):
    Path("net.csv").write_text("1,2\n2,3\n")
    lab = Lab(link)
    assert note in lab.note and lab.scene.point.network is None


def test_the_notebooks_page_opens_on_a_graph():
    _, context = solara.render(Page(network=nx.path_graph(5)), handle_error=False)
    assert len(context.find(LabWidget).widget.drawing["nodes"]) == 5
    context.close()


def test_a_network_that_the_page_was_given_is_found_by_its_link():
    network = as_network(nx.path_graph(5))
    lab = Lab("r=2", network=network)
    again = Lab(lab.link(), network=network)
    assert again.scene == lab.scene and lab.scene.point.network is network
    assert Lab("size=4", network=network).scene.point.size == 4


@pytest.mark.parametrize("network", ["karate", "scale_free(300, 4)", None])
def test_the_command_repeats_the_run(network, pgg):
    lab = Lab("seed=4&delta=0.1&w_r=0.5")
    if network:
        do(lab, "population", network)
    else:
        upload_network(lab, "a.csv", FRIENDS, keeps_largest=True)
        Path("network.graphml").write_text(do(lab, "save network").text)
    paint(lab, [(0,), (1,)], 1)
    paint(lab, [(2,), (3,)], 0)
    lab.start_from_here()
    Path("start.txt").write_text(do(lab, "save start").text)
    playback.one_step(lab)
    pgg("", *shlex.split(repeat_command(lab))[1:], "--out", "out")
    assert read_pattern(Path("out/last_state.txt")).cells == lab.run.frame.strategies.tobytes()


def test_an_upload_with_unclear_columns_is_told_what_to_change_in_the_file():
    lab = Lab("")
    upload_network(lab, "a.csv", b"ego,alter,tie\na,b,1\nb,c,1\nc,d,1\nd,e,1\na,c,0\n")
    assert "'a b 1'" in lab.note and "upload it again" in lab.note
    assert "--columns" not in lab.note


def test_the_inspector_shows_the_agents_numbers_also_of_an_own_model():
    lab = Lab("network=karate&seed=2")
    select(lab, (33,))
    hub = PublicGoodsModel(**lab.scene.point.keywords(), rng=2).players[33]
    assert [each.chance for each in lab.inspection().members] == [*hub.imitation_chances().values()]
    own = Lab("network=star(8)&seed=2", ModelSource(FINE))
    playback.one_update(own)
    move_selection(own, 0, 1)
    assert (
        not own.error
        and own.inspection().player.payoff == own.run.player_values("payoff")[own.selected]
    )


@pytest.mark.parametrize("name", ["karate", "star(400)", "ring(400)", "scale_free(400, 4)"])
def test_nodes_are_drawn_apart_within_the_square(name):
    places, radii, _ = layout_of(as_network(name))
    gaps = (((places[:, None] - places) ** 2).sum(axis=2) ** 0.5) / (radii[:, None] + radii)
    assert (gaps < 0.9).sum() == len(places)
    assert (abs(places - 0.5) + radii[:, None] <= 0.5).all()


def browse(test):
    for mark in IN_A_BROWSER:
        test = mark(test)
    return test


@browse
def test_a_visitor_uploads_inspects_and_paints(visit):
    page = visit("seed=1&initial=0")
    with page.expect_file_chooser() as chooser:
        press(page, "Upload network")
    chooser.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": FRIENDS})
    shows(page, "note", "2 pieces (nodes in each: 4; 2)")
    press(page, "Keep the largest piece")
    shows(page, "note", "4 nodes, 4 edges")

    Path("a.csv").write_bytes(FRIENDS)
    places = layout_of(as_network("largest_component(a.csv)")).places

    def click(node):
        square = page.locator(".pgg-square").bounding_box()
        x, y = places[node] * square["width"]
        page.mouse.click(square["x"] + x, square["y"] + y)

    click(0)
    shows(page, "inspector", "Player <img src=x>: a defector with 2 neighbours")
    press(page, "Paint")
    page.locator(".pgg-painting").wait_for()
    click(3)
    shows(page, "status", "25.0% cooperate")
    assert downloaded(page, "pattern").read_text().endswith("Cy,0\nDi,1\n")
    type_in(page, "network", "ring(7)")
    shows(page, "repeat", "ring(7)")
    box(page, "population").select_option("lattice")
    shows(page, "repeat", "--size 40")
