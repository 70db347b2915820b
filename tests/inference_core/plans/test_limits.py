"""Drift, avoid and growth, each checked by plain matrix powers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.optimize import linprog

from inference_core import Chain, InputError, Rates, best_edits, fit_memory, improve, measure, read_chain
from inference_core.chains.memory import split_of, substate_steps
from inference_core.plans import budget_curve, edits_curve, loosenings
from tests.inference_core.plans.cases import check_plan, near_counts, on_links, problems
from tests.inference_core.plans.limited import best_limited_gain, keeps_limits, limited_problem
from tests.inference_core.plans.oracles import random_chain

SEARCHES = {
    "edits": (best_edits, {"count": 4, "size": 0.1}),
    "budget": (improve, {"budget": 0.3}),
    "relative": (improve, {"budget": 0.03, "cost": "relative"}),
}
EVEN = Chain([[0.6, 0.4], [0.3, 0.7]], labels=["dry", "wet"])


def check_limits(plan, power, drift=None, avoid=(), growth=None):
    """`power` gives M for a matrix, or for the plan's schedule."""
    chain, steps = plan.original, plan.schedule.steps if plan.schedule else [plan.chain]
    before = chain.prior @ power(chain.matrix)
    changed = (
        np.linalg.multi_dot([step.matrix for step in steps]) if plan.schedule else power(plan.chain.matrix)
    )
    shift = chain.prior @ changed - before
    assert plan.drift == pytest.approx(np.abs(shift).sum() / 2, abs=1e-11)
    assert drift is None or np.abs(shift).sum() / 2 <= max(drift, 1e-12)
    assert all(shift[chain.labels.index(name)] <= 1e-13 for name in avoid)
    for step in steps if growth else ():
        assert (step.matrix <= growth * chain.matrix)[chain.matrix >= 0].all()


def steps(t):
    return lambda matrix: np.linalg.matrix_power(matrix, t)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    problems(),
    st.sampled_from(list(SEARCHES)),
    st.sampled_from([0.01, None, 0, 0.2]),
    st.sampled_from([(), ("0",), ("0", "1")]),
    st.sampled_from([None, 1.2, 3]),
)
def test_the_limits_hold_on_awkward_chains(problem, kind, drift, avoid, growth):
    (chain, t, aim, locks), (search, size) = problem, SEARCHES[kind]
    plan = search(chain, t, drift=drift, avoid=avoid, growth=growth, **size, **aim, **locks)
    check_plan(plan, chain, t, aim, locks)
    check_limits(plan, steps(t), drift, avoid, growth)
    assert kind != "edits" or (len(plan.edits) <= 4 and all(edit.amount <= 0.1 for edit in plan.edits))
    assert kind == "edits" or plan.spent <= size["budget"]


LIMITS = {"drift": 0.01, "avoid": ("1",), "growth": 2}


@pytest.mark.parametrize("kind", SEARCHES)
def test_the_limits_hold_for_rates(kind):
    search, size = SEARCHES[kind]
    rates = Rates(random_chain(4, 2).matrix - np.eye(4))
    plan = search(rates, 1.5, "retrodiction", **size, **LIMITS)
    assert plan.gain > 0.01
    check_limits(plan, lambda matrix: expm(1.5 * matrix), **LIMITS)


@pytest.mark.parametrize("samples", [None, 20])
@pytest.mark.parametrize("kind", ["edits", "budget"])
def test_the_limits_hold_on_links(kind, samples):
    (search, size), limits = SEARCHES[kind], LIMITS | {"drift": 0.002}
    plan = on_links(search, near_counts(40), 2, goal="prediction", samples=samples, **size, **limits)
    assert plan.gain > 0.003
    check_limits(plan, steps(2), **limits)


@pytest.mark.parametrize(
    "more", [{"schedule": True}, {"prices": np.arange(1.0, 17).reshape(4, 4) / 8}], ids=["schedule", "prices"]
)
def test_the_limits_hold_for_schedules_and_prices(more):
    plan = improve(random_chain(4, 2), 3, "prediction", budget=0.3, **more, **LIMITS)
    assert plan.gain > 0.01
    check_limits(plan, steps(3), **LIMITS)


@pytest.mark.parametrize("kind", ["edits", "budget"])
def test_the_limits_hold_for_a_model_with_memory(kind):
    random, (search, size) = np.random.default_rng(0), SEARCHES[kind]
    paths = [
        np.repeat(random.integers(3, size=12), 1 + case % 2 * 2).astype(str).tolist() for case in range(60)
    ]
    model = fit_memory(read_chain(paths), substates=2)
    plan = search(model, 3, "prediction", **size, **LIMITS)
    before, after = (
        np.kron(model.prior, [1, 1])
        * split_of(each).shares.ravel()
        @ steps(3)(substate_steps(each).toarray())
        @ np.kron(np.eye(3), [[1], [1]])
        for each in (model, plan.chain)
    )
    assert plan.gain == pytest.approx(
        measure(plan.chain, 3).prediction_success - plan.before.prediction_success
    )
    assert plan.gain > 0.01
    assert np.abs(after - before).sum() / 2 == pytest.approx(plan.drift, abs=1e-10)
    assert plan.drift <= 0.01
    assert (after - before)[model.labels.index("1")] <= 1e-13
    with pytest.raises(InputError, match="memory"):
        improve(model, 2, "prediction", budget=0.1, schedule=True)


def test_a_swap_sends_as_many_cases_back():
    # Three cases start dry for each that starts wet, so the dry row moves a third as much.
    plan = best_edits(EVEN.with_prior([3, 1]), 1, "prediction", count=2, size=0.15, drift=0)
    assert plan.chain.matrix == pytest.approx(np.array([[0.65, 0.35], [0.15, 0.85]]))
    (move,) = plan.moves
    assert move.is_swap
    assert move.gain == pytest.approx(0.075)
    assert plan.summary == (
        "Two edits raise right guesses from 62% to 70%, and cases are spread as before after 1 step, "
        "but 12.9% of cases are elsewhere in the long run."
    )


@pytest.mark.parametrize("seed", range(3))
def test_an_ample_budget_gains_what_a_linear_programme_does_for_the_same_guesses(seed):
    chain, n = random_chain(5, 2 * seed + 1, zeros=0), 5
    plan = improve(chain, 1, "prediction", budget=10, drift=0, growth=1.5)
    rewards = chain.prior[:, None] * np.eye(n)[plan.chain.matrix.argmax(axis=1)]
    sums = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(chain.prior, np.eye(n))])
    bounds = [(0, 1.5 * value) for value in chain.matrix.ravel()]
    best = -linprog(-rewards.ravel(), A_eq=sums, b_eq=sums @ chain.matrix.ravel(), bounds=bounds).fun
    assert plan.gain == pytest.approx(best - plan.before.prediction_success, rel=0.03)


# Pairs of edits alone find under two thirds of the gain on each of these.
@pytest.mark.parametrize("seed", [25, 55, 62, 64, 92, 118, 144, 151, 186, 255, 292, 438])
def test_edits_that_pay_only_together_are_found_under_limits(seed):
    chain, asked = limited_problem(seed)
    plan = best_edits(chain, **asked)
    assert keeps_limits(chain, plan.chain.matrix, asked)
    assert len(plan.edits) <= asked["count"]
    assert plan.gain >= 0.95 * best_limited_gain(chain, asked) > 0


def test_limits_that_do_not_bind_cost_nothing():
    chain, asked = random_chain(4, 5), {"count": 3, "size": 0.1, "new_links": False, "target": "lift"}
    loose = best_edits(chain, 2, "prediction", drift=0.9, growth=1e6, **asked)
    assert loose.gain == pytest.approx(best_edits(chain, 2, "prediction", **asked).gain)


def test_curves_promise_nothing_that_the_limits_forbid():
    # Dry holds all the cases, so success rises only by what drifts.
    chain = EVEN.with_prior([1, 0])
    for curve in (
        budget_curve(chain, 1, "prediction", budget=0.2, points=3, drift=0.01),
        edits_curve(chain, 1, "prediction", count=2, size=0.1, drift=0.01),
    ):
        assert curve.plan.gain == pytest.approx(0.01, rel=0.01)
        assert max(curve.gains.max(), curve.paper_gains.max()) <= 0.01


def test_the_limit_to_loosen_is_named():
    plan = best_edits(EVEN.with_prior([1, 0]), 1, "prediction", count=1, size=0.1, drift=0.001, growth=3)
    assert plan.summary == "No change worth making was found within these limits."
    (looser,) = loosenings(plan)
    assert looser.options == {"drift": 0.05}
    assert (
        looser.text == "With room for 5% of cases to be elsewhere after 1 step, the gain would be 5.0 points."
    )
    assert loosenings(best_edits(EVEN, 1, "prediction", count=1, size=0.1)) == ()


def test_limits_that_block_together_are_loosened_together():
    plan = best_edits(EVEN.with_prior([1, 0]), 1, "prediction", count=1, size=0.1, drift=0, avoid="dry")
    (looser,) = loosenings(plan)
    assert {"drift", "avoid"} <= looser.options.keys()
    assert looser.gain == pytest.approx(0.05, rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"drift": -0.1}, "drift must be"),
        ({"drift": 5}, "One point is 0.01"),
        ({"growth": 0.5}, "growth must be"),
        ({"avoid": ["dry", "damp"]}, "None is 'damp'"),
    ],
)
def test_bad_limits_are_refused(limit, words):
    with pytest.raises(InputError, match=words):
        best_edits(EVEN, 1, "prediction", count=1, size=0.1, **limit)


def test_no_growth_leaves_nothing_to_change():
    assert improve(EVEN, 1, "prediction", budget=1, growth=1).message.endswith("no link may grow.")


def test_a_limit_is_lifted_where_loosening_it_is_not_enough():
    # A start is guessed from the end only once wet is likelier to end wet than dry is, which takes 30 points.
    chain = Chain([[0.5, 0.5], [0.5, 0.5]], [0.8, 0.2])
    plan = best_edits(chain, 1, "retrodiction", count=1, size=0.6, drift=0.01, locked=[[0, 0], [1, 1]])
    (looser,) = loosenings(plan)
    assert (looser.options, looser.gain) == ({"drift": None}, pytest.approx(0.1))


@pytest.mark.parametrize("drift", [None, 0.02])
@pytest.mark.parametrize("seed", range(4))
def test_edits_leave_the_share_of_each_link_that_is_to_be_kept(seed, drift):
    matrix = np.random.default_rng(seed).dirichlet([0.7] * 5, 5)
    free, held = (
        best_edits(Chain(matrix), 2, "prediction", count=4, size=0.5, drift=drift, keep=keep)
        for keep in (0, 0.5)
    )
    assert (free.chain.matrix < matrix / 2 - 1e-3).any()
    assert held.gain > 0
    assert (held.chain.matrix >= matrix / 2 - 1e-14).all()


def test_a_link_that_must_keep_half_gives_the_other_half():
    plan = best_edits(
        Chain([[0.6, 0.4], [0, 1]]), 1, "prediction", count=3, size=0.3, keep=0.5, new_links=False
    )
    assert plan.gain == pytest.approx(0.2 / 2)
    with pytest.raises(InputError, match="keep must be a share under 1"):
        best_edits(plan.chain, 1, "prediction", count=1, size=0.1, keep=50)
