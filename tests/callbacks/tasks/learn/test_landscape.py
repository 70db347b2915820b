import numpy as np
import pytest
from scipy.stats import entropy

from callbacks.tasks.learn.landscape import two_state_entropies


@pytest.mark.parametrize("t", [1, 2, 7, 1000])
@pytest.mark.parametrize("p", [0, 0.3, 0.5])
def test_the_surface_is_the_closed_form(t, p):
    shares = np.linspace(0, 1, 6)
    forward, backward = (two_state_entropies(shares, p, t, goal) for goal in ("prediction", "retrodiction"))
    for (row, b), (column, a) in (
        (first, second) for first in enumerate(shares) for second in enumerate(shares)
    ):
        mixed = (1 - (1 - a - b) ** t) / (a + b) if a + b else 0
        joint = np.array([[p], [1 - p]]) * [[1 - a * mixed, a * mixed], [b * mixed, 1 - b * mixed]]
        joint = joint.clip(0)
        assert forward[row, column] == pytest.approx(entropy(joint.ravel()) - entropy([p, 1 - p]), abs=1e-11)
        assert backward[row, column] == pytest.approx(
            entropy(joint.ravel()) - entropy(joint.sum(0)), abs=1e-11
        )
