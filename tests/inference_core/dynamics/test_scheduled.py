import numpy as np
import pytest

from inference_core import Chain, InputError, measure, posterior, simulate, walk
from inference_core.chains import reordered
from inference_core.chains.schedule import Schedule
from inference_core.dynamics import TARGETS, Objective
from inference_core.dynamics.scheduled import ScheduleDynamics
from inference_core.examples.gallery import ion_channel, weather
from tests.cases import GOALS, by_definition, random_chain


@pytest.mark.parametrize("seed", range(5))
def test_a_schedule_multiplies_its_steps_in_order_and_pairs_states_by_name(seed):
    first, second, third = (random_chain(seed + k, 5) for k in range(3))
    schedule = Schedule([first, reordered(second, [4, 2, 0, 1, 3]), third])
    product = first.matrix @ second.matrix @ third.matrix
    measured, simulated = measure(schedule, 3), simulate(schedule)
    assert measure(schedule) == measured and schedule.steps[1] == second
    for name, expected in by_definition(product, first.prior, 1).items():
        assert getattr(measured, name) == pytest.approx(expected, abs=1e-13)
        assert getattr(simulated, name, expected) == pytest.approx(expected, abs=0.02)
    joint = (first.prior[:, None] * product).T
    np.testing.assert_allclose(posterior(schedule) * joint.sum(axis=1, keepdims=True), joint, atol=1e-14)


def test_a_rare_end_keeps_its_posterior():
    assert posterior(Schedule([Chain([[0.4, 0.6], [0, 1]])] * 1000))[0].tolist() == [1, 0]


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("target", TARGETS)
def test_each_step_has_the_slope_of_the_values(goal, target):
    dynamics = ScheduleDynamics(random_chain(0, 4, sparse=False), 3)
    values = np.stack([random_chain(k, 4, sparse=False).matrix for k in (1, 2, 3)])
    direction = dynamics.start - values
    points = np.stack([values + size * direction for size in (0, 1e-6, -1e-6)])
    found, slopes = dynamics.forward(points).gradient(Objective(goal, target, 4.0))
    assert np.vdot(slopes[0], direction) == pytest.approx((found[1] - found[2]) / 2e-6, abs=1e-8)
    assert measure(dynamics.schedule(values)) == dynamics.forward(values).measures()
    np.testing.assert_allclose(dynamics.chain(values).matrix, values.mean(axis=0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Schedule([]), "at least one Chain"),
        (lambda: Schedule(weather()), "a list of"),
        (lambda: Schedule([weather(), Chain([[1]])]), r"chains\[1\] has 1 states"),
        (lambda: Schedule([weather(), Chain(np.eye(3), labels="abc")]), "no state 'Sunny'"),
        (lambda: Schedule([ion_channel()]), "not Rates"),
        (lambda: measure(Schedule([weather()]), 2), "t must be 1,"),
        (lambda: walk(Schedule([weather()]), 1, "prediction"), "measure, posterior and simulate take"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
