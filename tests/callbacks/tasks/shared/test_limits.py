import pytest

from callbacks.tasks.shared import limits
from inference_core.work_limits import Workload


@pytest.mark.parametrize(
    ("n", "t", "finite_difference", "steps"),
    [
        (30, 3, False, 2000),
        (300, 3, False, 1493),
        (2000, 3, False, 6),
        (2000, 50, False, 0),
        (50, 3, True, 254),
    ],
)
def test_links_to_the_dashboard_keep_their_walk(n, t, finite_difference, steps):
    # A saved link shows the same picture only while these stay as they are.
    assert limits.walk_step_limit(Workload(n, t), finite_difference) == steps


def test_a_walk_is_sampled_only_where_that_buys_steps():
    assert limits.walk_samples(Workload(100_000, 3, links=300_000)) is None
    samples = limits.walk_samples(Workload(100_000, 3, links=2_000_000))
    assert limits.walk_step_limit(Workload(100_000, 3, links=2_000_000, samples=samples)) == 30
