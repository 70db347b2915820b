import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

import inference_core as core
from inference_core.chains import reordered, with_matrix
from inference_core.chains.memory import split_of, with_split
from inference_core.chains.substates import Split
from inference_core.dynamics import Links, Objective, dynamics_of, propagate, samples_needed
from inference_core.dynamics.sparse import LinkDynamics
from inference_core.plans import influence

GOALS = ["prediction", "retrodiction"]


def model_of(steps, shares, prior=None):
    """The model whose substates follow `steps`, (n, k, n, k)."""
    flows = shares[:, :, None] * steps.sum(axis=3)
    chain = core.Chain(flows.sum(axis=1), prior)
    links = chain.sparse
    rows, columns = links.nonzero()
    sources, entries = flows[rows, :, columns], steps[rows, :, columns]
    sources, entries = (each / each.sum(axis=-1, keepdims=True) for each in (sources, entries))
    return with_split(chain, Split(links.indptr, links.indices, sources, entries, shares, shares))


def made_up(n=5, k=3, seed=0, power=3):
    random = np.random.default_rng(seed)
    links = (random.random((n, n)) < 0.5) | np.roll(np.eye(n, dtype=bool), 1, axis=1)
    steps = random.random((n, k, n, k)) ** power * links[:, None, :, None]
    steps /= steps.sum(axis=(2, 3), keepdims=True)
    shares = random.dirichlet(np.ones(k), n)
    return model_of(steps, shares, random.dirichlet(np.ones(n))), steps, shares


def by_definition(steps, shares, t, matrix=None):
    """M, after the least change that gives `matrix`, by scaling each destination in turn."""
    n, k = shares.shape
    for _ in range(0 if matrix is None else 3000):
        seen = np.einsum("xa,xayb->xy", shares, steps)
        steps = steps * (matrix / np.maximum(seen, 1e-300))[:, None, :, None]
        steps /= steps.sum(axis=(2, 3), keepdims=True)
    power = np.linalg.matrix_power(steps.reshape(n * k, -1), t)
    return np.einsum("xa,xayb->xy", shares, power.reshape(n, k, n, k))


def assert_measures(measures, power, prior):
    assert vars(measures) == pytest.approx(vars(core.measure(core.Chain(power, prior), 1)), abs=1e-9)


def on_links(model, t):
    return LinkDynamics(model, t, Links(model.sparse), model.sparse.data, 1e3)


KINDS = [dynamics_of, lambda model, t: dynamics_of(model, t, new_links=False), on_links]


@pytest.mark.parametrize("t", [1, 2, 3, 6, 50])
def test_everything_follows_from_the_substates(t):
    model, steps, shares = made_up()
    power = by_definition(steps, shares, t)
    plain, streamed = core.Chain(power, model.prior), on_links(model, t).forward(model.sparse.data)
    for measures in (core.measure(model, t), streamed.measures()):
        assert_measures(measures, power, model.prior)
    assert_allclose(core.posterior(model, t), core.posterior(plain, 1), atol=1e-12)
    for goal in GOALS:
        chance = core.guesses(plain, 1, goal).chance
        assert_allclose(core.guesses(model, t, goal).chance, chance)
        assert_allclose(streamed.guesses(goal).chance[:, 0], chance)


def test_random_runs_move_among_the_substates():
    model = made_up(power=12)[0]
    exact, trial = core.measure(model, 3), core.simulate(model, 3, trials=40_000)
    assert (
        abs(
            exact.prediction_success
            - core.measure(core.Chain(model.matrix, model.prior), 3).prediction_success
        )
        > 0.02
    )
    assert abs(trial.prediction_success - exact.prediction_success) < 0.008
    assert abs(trial.retrodiction_success - exact.retrodiction_success) < 0.008


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("t", [2, 3, 5, 20])
def test_slopes_agree_with_finite_differences_even_at_an_emptied_link(kind, t):
    model, random = made_up(power=8)[0], np.random.default_rng(1)
    matrix = model.matrix * random.uniform(0.2, 1, (5, 5))
    matrix[0, matrix[0].argmax()] = 0
    matrix /= matrix.sum(axis=1, keepdims=True)
    change = (model.matrix > 0) * random.random((5, 5))
    change -= matrix * change.sum(axis=1, keepdims=True)
    dynamics = kind(model, t)
    values, change = dynamics.layout.gather(matrix), dynamics.layout.gather(change)
    for goal in GOALS:
        for objective in (Objective(goal, "entropy", 9.0), Objective(goal, "lift", 4.0)):
            stack = values + np.multiply.outer([0, 1e-6, 2e-6], change)
            found, slopes = dynamics.forward(stack).gradient(objective)
            assert np.vdot(slopes[0], change) == pytest.approx(
                found @ [-1.5e6, 2e6, -0.5e6], rel=1e-5, abs=1e-7
            )


@pytest.mark.parametrize("goal", GOALS)
def test_the_public_slopes_are_those_of_the_definition(goal):
    model, steps, shares = made_up()
    j, i = np.argwhere(model.matrix)[1]
    change = np.zeros((5, 5))
    change[j] = np.eye(5)[i] - model.matrix[j]
    powers = (by_definition(steps, shares, 3, model.matrix + size * change) for size in (1e-5, -1e-5))
    up, down = (core.measure(core.Chain(power, model.prior), 1) for power in powers)
    slope = (up.entropy(goal) - down.entropy(goal)) / 2e-5
    assert core.entropy_gradient(model, 3, goal)[j, i] == pytest.approx(slope, rel=1e-5)
    assert core.variation(model, change, 3, goal).linear == pytest.approx(slope, rel=1e-5)
    slope = (up.success(goal) - down.success(goal)) / 2e-5 / change[j, i]
    assert influence(model, 3, goal).slopes[j, i] == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_any_row_is_reached_from_substates_that_are_all_but_certain(seed):
    model, random = made_up(k=4, seed=seed, power=40)[0], np.random.default_rng(seed)
    matrix = (model.matrix > 0) * random.random((5, 5)) ** 10
    changed = with_matrix(model, matrix / matrix.sum(axis=1, keepdims=True))
    split = split_of(changed)
    shares = np.add.reduceat(changed.sparse.data[:, None] * split.sources, split.indptr[:-1])
    assert_allclose(shares, split.shares, atol=1e-13, rtol=0)


@pytest.mark.parametrize(
    "search",
    [
        lambda model: core.best_edits(model, 3, "prediction", count=2, size=0.1).chain,
        lambda model: core.improve(model, 3, "retrodiction", budget=0.1).chain,
        lambda model: core.walk(model, 3, "prediction", span=(-0.1, 0)).at(-0.1),
    ],
)
def test_a_change_keeps_the_memory_and_the_links(search):
    model, steps, shares = made_up(n=4, k=2)
    changed = pickle.loads(pickle.dumps(search(model)))
    assert isinstance(changed, core.MemoryChain) and core.compare(model, changed).l2 > 0.05
    assert not changed.matrix[model.matrix == 0].any()
    assert_measures(core.measure(changed, 3), by_definition(steps, shares, 3, changed.matrix), model.prior)


def test_another_prior_or_order_keeps_the_memory():
    model, steps, shares = made_up()
    power, order = by_definition(steps, shares, 3), [3, 0, 4, 1, 2]
    assert_measures(core.measure(model.with_prior("uniform"), 3), power, None)
    assert_allclose(propagate(reordered(model, order), 3).matrix, power[np.ix_(order, order)])
    assert model == pickle.loads(pickle.dumps(model)) != core.Chain(model.matrix, model.prior)


def test_an_end_too_rare_for_a_float_has_a_posterior():
    """Two states pass runs to and fro, and lose the same share at each step."""
    steps = np.zeros((3, 2, 3, 2))
    steps[0, :, 1] = steps[1, :, 0] = 0.05
    steps[:2, :, 2], steps[2, :, 2] = 0.45, 0.5
    model = model_of(steps, np.full((3, 2), 0.5))
    assert_allclose(core.posterior(model, 1001)[:2], [[0, 1, 0], [1, 0, 0]])


def test_a_large_model_follows_its_links():
    """Walkers on a ring keep their direction nine times in ten."""
    n, keeping = 3000, np.array([[0.9, 0.1], [0.1, 0.9]])
    rows = np.repeat(np.arange(n), 2)
    links = csr_array((np.full(2 * n, 0.5), (rows, (rows + np.tile([1, -1], n)) % n)))
    ways, shares = ((links.indices - rows) % n > 1).astype(int), np.full((n, 2), 0.5)
    entries = np.eye(2)[ways, None].repeat(2, axis=1)
    model = with_split(
        core.Chain(links), Split(links.indptr, links.indices, keeping[ways], entries, shares, shares)
    )
    assert dynamics_of(model, 3, new_links=False).streams and samples_needed(model, 3, 1) is not None
    for samples in (None, 50):
        measures = core.measure(model, 3, samples=samples)
        assert [measures.success(goal) for goal in GOALS] == pytest.approx([0.5 * 0.9**2] * 2)
    assert model.forecast(["1", "2"], 2)[4] == pytest.approx(0.81)
    plan = core.best_edits(model, 3, "prediction", count=1, size=0.1)
    assert core.measure(plan.chain, 3).prediction_success > 0.5 * 0.9**2 + 1e-5


@pytest.mark.parametrize(
    "call",
    [
        lambda model: core.entropy_gradient(model, 2, "prediction", new_links=True),
        lambda model: core.entropy_gradient(model, 2, "prediction", method="finite-difference"),
        lambda model: core.walk(model, 2, "prediction", new_links=True),
        lambda model: core.improve(model, 2, "prediction", budget=0.1, new_links=True),
        lambda model: core.improve(model, 2, "prediction", budget=0.1, schedule=True),
        lambda model: core.best_edits(model, 2, "prediction", count=1, size=0.1, new_links=True),
        lambda model: core.variation(model, 0.2 - model.matrix, 2, "prediction"),
        lambda model: core.Schedule([model, model]),
    ],
)
def test_what_cannot_apply_is_refused(call):
    with pytest.raises(core.InputError, match="memory"):
        call(made_up()[0])
