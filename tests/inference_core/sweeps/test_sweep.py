import numpy as np
import pytest

from inference_core import Quench, ring_network, sweep
from inference_core.sweeps import Study

# Points gained at λ = −1 over seeds 0 to 9, by β and then t: (prediction, retrodiction).
RINGS = [
    [(6.8, 2.8), (7.8, 2.3), (8.1, 1.8), (8.2, 1.1), (8.2, 0.6)],
    [(7.9, 5.8), (8.1, 5.0), (10.4, 3.9), (12.0, 2.7), (15.0, 2.2)],
    [(7.6, 6.3), (9.0, 5.1), (10.5, 5.7), (13.0, 5.7), (13.8, 4.8)],
]


@pytest.mark.parametrize(("goal", "mean", "sd"), [("prediction", 8.25, 1.20), ("retrodiction", 5.01, 0.76)])
def test_a_hundred_rings_gain_what_a_separate_trial_found(goal, mean, sd):
    (row,) = sweep(ring_network, goal, t=3, lam=-1, repeats=100).summary().itertuples()
    # The trial divided the squares by 100, and a sample's standard deviation divides by 99.
    assert (100 * row.gain_mean, 100 * row.gain_sd * 0.99**0.5) == pytest.approx((mean, sd), abs=0.005)
    margin = 1.9842 * row.gain_sd / 10  # Student's t for 99 degrees of freedom
    assert (row.gain_low, row.gain_high) == pytest.approx((row.gain_mean - margin, row.gain_mean + margin))


def test_the_goals_part_ways_as_t_grows():
    settings = {"beta": [0.1, 0.5, 1], "t": [2, 3, 5, 8, 12], "lam": -1, "repeats": 10}
    gains = [
        sweep(ring_network, goal, **settings).gain.mean(axis=-1) for goal in ("prediction", "retrodiction")
    ]
    # At β = 0.1 and t = 12 the start is forgotten to within rounding. The trial stepped regardless, while
    # `walk` asks for a gain of entropy that it can see, and so stays where it is.
    agree = np.abs(100 * np.stack(gains, axis=-1) - RINGS) <= 0.05
    assert np.argwhere(~agree).tolist() == [[0, 4, 1]]
    forgotten = sweep(ring_network, "retrodiction", beta=0.1, t=12, lam=-1, seed=range(1, 10))
    assert not forgotten.gain.any() and [each.code for each in forgotten.findings] == ["walk ended"]


def test_the_oscillator_gains_what_a_separate_trial_found():
    settings = {"initial_temperature": [0.5, 2, 10], "final_temperature": [0.5, 2, 10], "t": 3, "lam": 1}
    complete = [[8.86, 8.62, 8.04], [7.33, 5.34, 3.21], [0.92, 0.50, 0.22]]
    papers = [[8.91, 7.68, 0.59], [7.89, 5.52, 0.40], [0.94, 0.56, 0.13]]
    held = Study(Quench, "retrodiction", settings, options={"prior_shift": False}).run()
    for found, expected in ((sweep(Quench, "retrodiction", **settings), complete), (held, papers)):
        assert 100 * found.gain[..., 0] == pytest.approx(np.array(expected), abs=0.005)
