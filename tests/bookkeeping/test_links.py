"""Tests that the game, the neighbour lists and the graph agree after any change of links."""

import copy
import pickle

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatial_pgg import Player, PublicGoodsModel, exact_fixation, sweep
from tests import reference
from tests.reference import Z


def by_graph(model, one, other, is_linked):
    (model.network.add_edge if is_linked else model.grid.G.remove_edge)(one.pos, other.pos)


def by_graph_in_bulk(model, one, other, is_linked):
    graph = model.network
    (graph.add_edges_from if is_linked else graph.remove_edges_from)([(one.pos, other.pos)])


def by_new_graph(model, one, other, is_linked):
    graph = model.network.copy()
    (graph.add_edge if is_linked else graph.remove_edge)(one.pos, other.pos)
    model.network = graph


def by_lists(model, one, other, is_linked):
    for player, neighbor in ((one, other), (other, one)):
        (player.neighbors.append if is_linked else player.neighbors.remove)(neighbor)


def by_operators(model, one, other, is_linked):
    for player, neighbor in ((one, other), (other, one)):
        if is_linked:
            player.neighbors += [neighbor]
        else:
            player.neighbors[:] = [each for each in player.neighbors if each is not neighbor]


def by_assignment(model, one, other, is_linked):
    for player, neighbor in ((one, other), (other, one)):
        kept = [each for each in player.neighbors if is_linked or each is not neighbor]
        player.neighbors = kept + [neighbor] * is_linked
    model.update()


def by_graph_then_lists(*change):
    by_graph(*change)
    by_lists(*change)


def by_graph_then_assignment(*change):
    by_graph(*change)
    by_assignment(*change)


def by_lists_then_graph(*change):
    by_lists(*change)
    by_graph(*change)


def swap(model, one, other, is_linked):
    model.grid.swap_pos(one, other)


WAYS = [by_graph, by_graph_in_bulk, by_new_graph, by_lists, by_operators, by_assignment]
WAYS += [by_graph_then_lists, by_graph_then_assignment, by_lists_then_graph, swap]
nodes = st.integers(0, 6)


def assert_game_is_on(graph, model):
    state = {player.pos: player.strategy for player in model.players}
    assert nx.utils.edges_equal(model.network.edges, graph.edges)
    for player in model.players:
        assert sorted(each.pos for each in player.neighbors) == sorted(graph[player.pos])
        assert player.payoff() == pytest.approx(
            reference.payoff_on(state, player.pos, graph, r=4, w_l=None)
        )


@given(st.lists(st.tuples(st.sampled_from(WAYS), nodes, nodes), max_size=25), st.integers(0, 9))
def test_any_mix_of_changes_acts_at_once(changes, seed):
    graph, model = nx.cycle_graph(7), PublicGoodsModel(network="ring(7)", mutation=0.5, rng=seed)
    for way, one, other in changes:
        is_linked = not graph.has_edge(one, other)
        if one == other or (not is_linked and 1 in (graph.degree[one], graph.degree[other])):
            continue
        way(model, model.players[one], model.players[other], is_linked)
        if way is not swap:
            (graph.add_edge if is_linked else graph.remove_edge)(one, other)
        assert_game_is_on(graph, model)
        model.update()
    for twin in (model, copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        twin.network.add_edge(0, 3)
        twin.step()
        assert_game_is_on(nx.Graph([*graph.edges, (0, 3)]), twin)


def test_links_moved_inside_an_update_count_in_that_update():
    class Mover(Player):
        def imitate(self):
            self.neighbors[0] = self.random.choice(
                [each for each in self.model.players if each not in (self, *self.neighbors)]
            )
            for player in self.model.players:
                members = [player, *player.neighbors]
                assert player.group_cooperators == sum(member.strategy for member in members)
            super().imitate()

    class Moving(PublicGoodsModel):
        player_class = Mover

    model = Moving(size=4, rng=1)
    model.step()
    assert model.grid.is_rewired


def test_edges_added_as_the_model_is_built_give_the_rho_of_the_new_graph():
    class Linked(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__(**settings)
            self.network.add_edges_from(nx.complete_graph(8).edges)

    table = sweep(model=Linked, network="ring(8)", r=4, delta=1, seed=1, progress=False)
    exact = exact_fixation(network="complete(8)", r=4, delta=1)
    assert exact == pytest.approx(0.0692, abs=1e-4)
    assert abs(table.rho[0] - exact) <= Z * table.rho_se[0]
    assert table.verdict[0] == "disfavored"


@pytest.mark.parametrize("place", [{"size": 7}, {"network": "torus(7, 7)"}])
def test_a_swap_keeps_assigned_links_with_their_sites(place):
    model = PublicGoodsModel(**place, rng=1)
    options = {"moore": False} if "size" in place else {}
    for player in model.players:
        player.neighbors = model.grid.get_neighbors(player.pos, radius=2, **options)
    links = [[each.pos for each in player.neighbors] for player in model.players]
    model.step()
    model.grid.swap_pos(model.players[0], model.players[24])
    assert [[each.pos for each in player.neighbors] for player in model.players] == links
    assert {len(around) for around in links} == {12}


@pytest.mark.parametrize("kind", [list, set])
def test_a_collection_that_the_rule_keeps_and_edits_is_followed_from_the_next_step(kind):
    model = PublicGoodsModel(size=3, initial=1)
    player, kept = model.players[0], kind(model.players[1:3])
    player.neighbors = kept
    kept.remove(model.players[1])
    model.step()
    assert (list(player.neighbors), player.group_cooperators) == ([model.players[2]], 2)


def test_a_subclass_keeps_a_graph_of_its_own_in_network_and_hears_how_to_play_on_it():
    model = type("Own", (PublicGoodsModel,), {})(network="ring(5)")
    model.network = model.network.copy()
    assert model.network is model.grid.G
    with pytest.warns(UserWarning, match=r"assign it to model\.grid\.G"):
        model.network = nx.complete_graph(5)
    assert len(model.players[0].neighbors) == 2
    model.grid.G = model.network
    assert len(model.players[0].neighbors) == 4


def test_a_newcomer_takes_over_the_links_of_its_site_and_may_learn_in_its_own_way():
    class Convert(Player):
        def imitate(self):
            self.strategy = 1

    model = PublicGoodsModel(network="ring(5)", initial=0, rng=1)
    model.step()
    model.network.add_edge(0, 2)
    model.players[0].remove()
    model.grid.place_agent(newcomer := Convert(model), 0)
    assert model.players[0] is newcomer
    assert_game_is_on(nx.Graph([*nx.cycle_graph(5).edges, (0, 2)]), model)
    newcomer.take_turn()
    assert model.cooperators == 1


def test_a_link_may_go_one_way_and_the_graph_has_it_while_either_player_does():
    model = PublicGoodsModel(network="ring(5)", initial=1)
    one, other = model.players[:2]
    one.neighbors.remove(other)
    assert (one.group_cooperators, other.group_cooperators) == (2, 3)
    assert model.network.has_edge(0, 1)
    other.neighbors.remove(one)
    assert not model.network.has_edge(0, 1)


def test_networkx_can_rewire_the_graph_and_a_copy_of_it_is_free():
    model = PublicGoodsModel(network="regular(12, 4)", rng=1)
    before = model.network.copy()
    nx.double_edge_swap(model.network, 5, seed=1)
    assert not nx.utils.edges_equal(before.edges, model.network.edges)
    before.remove_node(0)
    before.add_edge("new", 1)
    assert_game_is_on(nx.Graph(model.network), model)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: model.network.add_node(9), "node 9 cannot be added"),
        (lambda model: model.network.add_nodes_from([(9, {})]), "node 9 cannot be added"),
        (lambda model: model.network.add_edges_from([(0, 2), (0, 9)]), "node 9 cannot be added"),
        (lambda model: model.network.remove_node(1), "node 1 cannot be removed"),
        (lambda model: model.grid.G.remove_nodes_from([1]), "node 1 cannot be removed"),
        (lambda model: model.network.clear(), "node 0 cannot be removed"),
        (lambda model: model.network.add_edge(1, 1), "cannot be linked to itself"),
        (lambda model: setattr(model, "network", nx.path_graph(4)), "node 4 cannot be removed"),
        (lambda model: setattr(model.grid, "G", nx.path_graph(6)), "node 5 cannot be added"),
        (lambda model: model.players[0].neighbors.append(2), "only players, not 2"),
    ],
)
def test_an_invalid_change_of_links_is_refused_and_changes_nothing(change, message):
    model = PublicGoodsModel(network="ring(5)", rng=1)
    with pytest.raises(ValueError, match=rf"^[^\n]*{message}[^\n]*$"):
        change(model)
    assert_game_is_on(nx.cycle_graph(5), model)
    assert len(model.network) == 5
