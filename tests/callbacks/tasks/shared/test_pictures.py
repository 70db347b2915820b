import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from callbacks.tasks.shared.pictures import MOST_LINKS, frame, shown_heat_map, transition_maps
from callbacks.tasks.shared.shown_states import choose_states, linked_order
from inference_core import Chain, measure, ring_network
from inference_core.chains.rates import Rates
from layouts.settings.pictures import StatesShown

AUTOMATIC = StatesShown()


def from_links(n, starts, ends, weights=1.0, **rest):
    links = sparse.csr_array((np.broadcast_to(weights, len(starts)), (starts, ends)), shape=(n, n))
    return Chain(sparse.diags_array(1 / links.sum(axis=1)) @ links, **rest)


def cycle(n):
    states = np.arange(n)
    return from_links(n, np.tile(states, 2), np.concatenate([(states + 1) % n, (states - 1) % n]))


def shop(n, hubs=(7, 55)):
    """Every page leads to the first hub, which leads to the second, which leads to every page."""
    pages = np.setdiff1d(np.arange(n), hubs)
    starts = [*pages, hubs[0], *[hubs[1]] * len(pages)]
    ends = [*[hubs[0]] * len(pages), hubs[1], *pages]
    return from_links(n, starts, ends, labels=[f"/shop/item/number-{k}" for k in range(n)])


def scattered(n, seed):
    random = np.random.default_rng(seed)
    prior = random.random(n) * (random.random(n) < 0.7)
    starts = np.repeat(np.arange(n), 2)
    return from_links(
        n, starts, random.integers(n, size=2 * n), random.random(2 * n), prior=prior / prior.sum()
    )


@pytest.mark.parametrize("chain", [shop(50, (1, 2)), ring_network(300, seed=1)])
def test_a_circle_that_can_be_read_is_shown_whole(chain):
    states = choose_states(chain, AUTOMATIC)
    assert (states["kind"], states["labels"]) == ("all", list(chain.labels))
    assert states["share"] == pytest.approx(1)


@pytest.mark.parametrize("n", [60, 400])
def test_otherwise_the_busiest_states_are_shown_with_those_asked_for(n):
    states = choose_states(shop(n), AUTOMATIC, keep=[n - 1])
    assert (states["kind"], states["total"], len(states["index"])) == ("kept", n, 40)
    assert {7, 55, n - 1} <= set(states["index"])
    assert states["labels"] == [f"/shop/item/number-{k}" for k in states["index"]]
    assert states["labels"][states["visits"].argmax()] == "/shop/item/number-7"
    assert len(choose_states(shop(n), StatesShown(shown=60))["index"]) == 60


def test_a_neighbourhood_holds_the_nearest_states_either_way():
    n = 400
    one_way = from_links(n, np.arange(n), (np.arange(n) + 1) % n)
    states = choose_states(one_way, StatesShown(around=1, shown=7))
    assert (states["kind"], states["centre"]) == ("around", 1)
    assert states["index"].tolist() == [0, 1, 2, 3, 4, 398, 399]
    assert states["share"] == pytest.approx(7 / n)
    assert choose_states(one_way, StatesShown(around=n))["centre"] != n


def test_busy_states_with_no_link_between_them_give_way_to_a_neighbourhood():
    prior = np.where(np.arange(2000) % 50, 0, 1.0)
    prior[1000] = 2
    states = choose_states(cycle(2000).with_prior(prior / prior.sum()), StatesShown(shown=5))
    assert (states["kind"], states["index"].tolist()) == ("around", [998, 999, 1000, 1001, 1002])


@pytest.mark.parametrize("seed", range(3))
def test_the_linked_order_puts_a_shuffled_cycle_and_shuffled_groups_together_again(seed):
    shuffle = np.random.default_rng(seed).permutation(60)
    found = shuffle[linked_order(cycle(60).matrix[np.ix_(shuffle, shuffle)])]
    assert set(np.diff(found) % 60) in ({1}, {59})
    groups = np.kron(np.eye(6), np.ones((10, 10))) + 0.01
    found = shuffle[linked_order(groups[np.ix_(shuffle, shuffle)])]
    assert sorted(found) == list(range(60))
    assert np.count_nonzero(np.diff(found // 10)) == 5


@pytest.mark.parametrize(("n", "t"), [(20, 1), (90, 6), (1200, 2), (1200, 9)])
def test_maps_are_parts_of_the_whole_matrices(n, t):
    chain = scattered(n, seed=t)
    states = choose_states(chain, StatesShown(shown=45, around=3))
    power = sparse.linalg.matrix_power(chain.sparse, t).toarray()
    joint = chain.prior[:, None] * power
    with np.errstate(invalid="ignore"):
        expected = {"step": chain.matrix, "forward": power, "backward": (joint / joint.sum(axis=0)).T}
    part = np.ix_(states["index"], states["index"])
    for name, drawn in transition_maps(chain, t, states).items():
        np.testing.assert_allclose(drawn["values"], expected[name][part], rtol=1e-6)


def test_an_end_too_unlikely_for_a_float_keeps_its_posterior():
    n = 3000
    starts, ends = [0, *range(n)], [0, *[1] * n]
    chain = from_links(n, starts, ends, [0.4, 0.6, *[1] * (n - 1)])
    assert chain.is_sparse
    states = choose_states(chain, StatesShown(around=0, shown=5))
    maps = transition_maps(chain, 1000, states)
    assert maps["backward"]["values"][0].tolist() == [1, 0, 0, 0, 0]
    assert maps["forward"]["values"][0].tolist() == [0, 1, 0, 0, 0]
    assert np.isnan(maps["backward"]["values"][2]).all()


def test_a_frame_counts_states_by_position_and_keeps_the_strongest_links():
    start, chain = scattered(200, 1), Chain(np.random.default_rng(0).dirichlet(np.ones(200), 200))
    states = choose_states(start, StatesShown(shown=40))
    links = frame(chain, start, states)["links"]
    rows, columns = (states["index"][k] for k in np.divmod(links["index"], 40))
    np.testing.assert_allclose(links["weight"], chain.matrix[rows, columns], rtol=1e-6)
    np.testing.assert_allclose(links["before"], start.matrix[rows, columns], rtol=1e-6)
    strongest = np.sort(chain.matrix[np.ix_(states["index"], states["index"])], axis=None)[-MOST_LINKS - 1 :]
    np.testing.assert_allclose(np.sort(links["weight"]), strongest, rtol=1e-6)


def test_rates_are_drawn_without_their_diagonal():
    rates = Rates([[-3, 3], [1, -1]])
    states = choose_states(rates, AUTOMATIC)
    drawn = frame(rates, rates, states)
    assert (drawn["matrix"].tolist(), drawn["scale"]) == ([[0, 3], [1, 0]], 3)
    forward = transition_maps(rates, 0.5, states)["forward"]["values"]
    assert forward[0, 1] == pytest.approx(0.75 * (1 - np.exp(-2)))


def test_a_stored_zero_is_a_value_and_a_missing_entry_a_blank():
    slopes = sparse.csr_array(([0.0, -2.0], ([0, 1], [1, 0])), shape=(3, 3))
    values = shown_heat_map(slopes, choose_states(cycle(3), AUTOMATIC))["values"]
    np.testing.assert_array_equal(values[:2, :2], [[np.nan, 0], [-2, np.nan]])


@pytest.mark.slow
def test_pictures_of_100_000_states_take_little_memory():
    chain = cycle(100_000)
    measure(chain, 1)  # loads the compiled loops, which are not what is weighed
    tracemalloc.start()
    states = choose_states(chain, StatesShown(around=99_999))
    drawn, maps = frame(chain, chain, states), transition_maps(chain, 2, states)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert len(drawn["links"]["index"]) == 2 * 39
    assert np.diagonal(maps["forward"]["values"]).tolist() == [0.5] * 40
