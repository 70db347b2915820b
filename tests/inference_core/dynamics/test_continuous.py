import math
import pickle
from dataclasses import astuple

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import binom, poisson

from inference_core import (
    Chain,
    InputError,
    compare,
    entropy_gradient,
    measure,
    posterior,
    simulate,
    variation,
    walk,
)
from inference_core.chains import absorbing_states, concentrated_prior
from inference_core.chains.rates import Rates
from inference_core.dynamics import Objective, dynamics_of
from inference_core.examples.gallery import ion_channel
from tests.cases import GOALS, by_definition


def rates_of(values, prior=None):
    values = np.array(values, dtype=float) * (1 - np.eye(len(values)))
    return Rates(values - np.diag(values.sum(axis=1)), prior)


def random_rates(seed, decades=1, n=4):
    generator = np.random.default_rng(seed)
    return rates_of(10 ** generator.uniform(-decades, decades, (n, n)), generator.dirichlet(np.ones(n)))


def exact_joint(rates, t, raised=(0, 1), amount=0):
    generator = mpmath.matrix(np.maximum(rates.matrix, 0).tolist())
    generator[raised] += amount
    generator -= mpmath.diag([sum(row) for row in generator.tolist()])
    return np.array((mpmath.diag(rates.prior.tolist()) * mpmath.expm(t * generator)).tolist())


def exact_entropy(joint, goal):
    seen = np.broadcast_to(joint.sum(axis=int(goal == "prediction"), keepdims=True), joint.shape)
    return -sum(x * mpmath.log(x / total) for x, total in zip(joint.flat, seen.flat, strict=True))


@pytest.mark.parametrize("t", [1e-9, 0.37, 5, 1e300])
def test_two_states_in_closed_form(t):
    a, b, rates = 2.0, 0.5, Rates([[-2, 2], [0.5, -0.5]], [1, 0])
    moved = -math.expm1(-(a + b) * t) / (a + b)
    expected = [[1 - a * moved, a * moved], [b * moved, 1 - b * moved]]
    np.testing.assert_allclose(rates.over(t).matrix, expected, rtol=1e-13)
    for name, value in by_definition(expected, rates.prior, 1).items():
        assert getattr(measure(rates, t), name) == pytest.approx(value, abs=1e-13)
    in_b = a * (t * math.exp(-(a + b) * t) - moved) / (a + b)
    slopes = math.log(1 / (a * moved) - 1) * np.array([[0, moved + in_b], [in_b, 0]])
    np.testing.assert_allclose(entropy_gradient(rates, t, "prediction"), slopes, rtol=1e-9, atol=1e-16)


@pytest.mark.parametrize(
    ("seed", "decades", "t"), [(0, 1, 0.3), (1, 6, 1e-6), (2, 6, 1.0), (3, 6, 1e6), (4, 6, 40.0)]
)
def test_stiff_rates_against_many_digits(seed, decades, t):
    rates, step = random_rates(seed, decades), mpmath.mpf(2) ** -130
    with mpmath.workdps(80):
        joint = exact_joint(rates, t)
        np.testing.assert_allclose(
            rates.prior[:, None] * rates.over(t).matrix, joint.astype(float), rtol=1e-11
        )
        np.testing.assert_allclose(
            posterior(rates, t), (joint / joint.sum(axis=0)).T.astype(float), rtol=1e-11
        )
        for entry in [(0, 1), (1, 3), (2, 0), (3, 2)]:
            raised, direction = exact_joint(rates, t, entry, step), np.zeros((4, 4))
            direction[entry], direction[entry[0], entry[0]] = 1, -1
            for goal in GOALS:
                slope = float((exact_entropy(raised, goal) - exact_entropy(joint, goal)) / step)
                expected = pytest.approx(slope, rel=1e-9, abs=1e-12)
                assert entropy_gradient(rates, t, goal)[entry] == expected
                assert variation(rates, direction, t, goal).linear == expected


def test_rare_ends_keep_their_posterior():
    births = rates_of(np.eye(60, k=1), [0.5, 0.5] + [0] * 58)
    for t in (0.01, 3000):
        odds = np.exp(poisson.logpmf(50, t) - poisson.logpmf(49, t))
        assert posterior(births, t)[50, :2] == pytest.approx([odds / (1 + odds), 1 / (1 + odds)], rel=1e-9)


@pytest.mark.parametrize("goal", GOALS)
def test_small_steps_tend_to_the_discrete_results(goal):
    rates, steps = random_rates(5), 10**7
    chain = Chain(np.eye(4) + rates.matrix * (0.4 / steps), rates.prior)
    assert astuple(measure(chain, steps)) == pytest.approx(astuple(measure(rates, 0.4)), abs=1e-6)
    slopes = entropy_gradient(chain, steps, goal) * (0.4 / steps)
    np.testing.assert_allclose(slopes, entropy_gradient(rates, 0.4, goal), atol=1e-6)


def test_a_stack_of_stand_ins_has_the_slopes_of_its_values():
    dynamics, direction = dynamics_of(random_rates(6), 0.7), np.maximum(random_rates(7).matrix, 0)
    points = np.stack([dynamics.start + size * direction for size in (0, 1e-6, -1e-6)])
    values, slopes = dynamics.forward(points).gradient(Objective("prediction", "lift", 4.0))
    assert np.vdot(slopes[0], direction) == pytest.approx((values[1] - values[2]) / 2e-6, abs=1e-8)


@pytest.mark.parametrize(
    "rates", [ion_channel(), rates_of([[0, 1, 2], [0, 0, 3], [0, 0, 0]]), random_rates(3, 6)]
)
def test_jumps_agree_with_the_exponential(rates):
    shares = []
    simulated = simulate(rates, 0.6, progress=shares.append)
    expected = by_definition(expm(0.6 * rates.matrix), rates.prior, 1)
    for name in ("prediction_success", "retrodiction_success"):
        assert getattr(simulated, name) == pytest.approx(expected[name], abs=0.02)
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("goal", GOALS)
def test_a_walk_keeps_rates_valid_and_does_not_depend_on_the_unit_of_time(goal):
    channel, locked = ion_channel(), np.eye(5, k=1) * (np.arange(5) == 1)
    options = {"locked": locked, "new_links": False, "max_steps": 40}
    path = walk(channel, 2, goal, **options)
    assert len(path.lambdas) == 81 and (np.diff([m.entropy(goal) for m in path.measures]) > 0).all()
    end = path.at(path.lambdas[0])
    assert end == Rates(end.matrix, labels=end.labels) and measure(end, 2) == path.measures[0]
    assert end.matrix[0, 1] == channel.matrix[0, 1] and not end.matrix[channel.matrix == 0].any()
    assert compare(channel, path.at(0.001)).l2 == pytest.approx(0.001)
    in_seconds = walk(Rates(1000 * channel.matrix), 0.002, goal, **options)
    np.testing.assert_allclose(in_seconds.lambdas, 1000 * path.lambdas, rtol=1e-9)
    assert walk(channel, 2, goal, max_steps=3).at(0.01).link_count > channel.link_count
    slopes = entropy_gradient(channel, 2, goal, new_links=False)
    assert np.array_equal(slopes.toarray(), entropy_gradient(channel, 2, goal) * (channel.matrix > 0))


def test_the_channels_gates_are_independent():
    opening, closing = 0.36090, 0.071223  # Hodgkin and Huxley's α and β, 45 mV above rest
    settled = opening / (opening + closing)
    expected = binom.pmf(range(5), 4, settled * (1 - math.exp(-(opening + closing) * 1.5)))
    assert ion_channel().over(1.5).matrix[0] == pytest.approx(expected, rel=2e-4)
    assert ion_channel().with_prior("stationary").prior == pytest.approx(
        binom.pmf(range(5), 4, settled), rel=2e-4
    )


def test_rates_are_a_kind_of_chain():
    fitted = Rates([[-1, 1], [0, 0]], log_likelihood=-2.5).with_prior([1, 3])
    assert pickle.loads(pickle.dumps(fitted)) == fitted and fitted.log_likelihood == -2.5
    assert walk(fitted, 1, "prediction", max_steps=1).at(0).log_likelihood is None
    assert str(fitted).startswith("Rates of 2 states and 1 link, fitted with ln L = -2.500")
    assert absorbing_states(fitted).tolist() == [1] and concentrated_prior(fitted.sparse, 1).tolist() == [
        0.2,
        0.8,
    ]
    assert measure(Rates(np.zeros((2, 2))), 9.5).retrodiction_success == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Rates([[1, -1], [0, 0]]), "row 0, column 1 is -1"),
        (lambda: Rates([[np.nan, 1], [0, 0]]), "row 0 sums to nan"),
        (lambda: Rates([[0, 2], [3, 0]]), "Set each diagonal entry"),
        (lambda: Rates([[-1, 3], [1, -3]]), "transpose"),
        (lambda: Rates([[0.5, 0.5], [0, 1]]), "look like probabilities"),
        (lambda: Rates(np.zeros((2001, 2001))), "up to 2,000 states"),
        (lambda: measure(ion_channel(), 0), "t must be a positive"),
        (lambda: compare(ion_channel(), ion_channel().over(1)), "only with rates"),
        (lambda: walk(ion_channel(), 1, "prediction", method="finite-difference"), "use the exact method"),
        (lambda: walk(ion_channel(), 1, "prediction", samples=10), "worked out exactly"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
