import networkx as nx
import numpy as np
import pytest

from inference_core import InputError, scale_free_network, small_world_network


@pytest.mark.parametrize("n", [30, 1500])
def test_they_are_random_walks_on_the_graphs_of_networkx(n):
    pairs = [
        (small_world_network(n, 6, 0.3, seed=4), nx.watts_strogatz_graph(n, 6, 0.3, 4)),
        (scale_free_network(n, 3, seed=4), nx.barabasi_albert_graph(n, 3, 4)),
    ]
    for chain, graph in pairs:
        linked = chain.matrix > 0
        degrees = linked.sum(axis=1)
        assert (linked == linked.T).all() and np.allclose(chain.matrix, linked / degrees[:, None])
        assert sorted(degrees) == sorted(degree for _, degree in graph.degree)
    assert degrees[0] == degrees.max()


def test_neighbours_on_the_circle_are_often_linked():
    # In order of age, about one pair in eight would be.
    for make, least in ((small_world_network, 0.8), (scale_free_network, 0.25)):
        assert np.mean([make(seed=seed).matrix.diagonal(1) > 0 for seed in range(10)]) > least


def test_a_network_too_small_for_its_links_has_all_that_it_can():
    assert small_world_network(3, 8).link_count == 6 and scale_free_network(2, 5).link_count == 2


@pytest.mark.parametrize(
    ("make", "arguments", "words"),
    [
        (small_world_network, (30, 3), "even"),
        (small_world_network, (30, 4, 1.5), "from 0 to 1"),
        (small_world_network, (10**9,), "limit"),
        (scale_free_network, (30, 0), "links"),
        (scale_free_network, (10**9,), "limit"),
    ],
)
def test_bad_arguments_are_refused(make, arguments, words):
    with pytest.raises(InputError, match=words):
        make(*arguments)
