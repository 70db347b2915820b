from itertools import pairwise

import pytest

from inference_core import work_limits as limits
from inference_core.work_limits import Workload


def test_estimates_grow_with_the_work():
    small, large, long = Workload(30, 3), Workload(300, 3), Workload(300, 1000)
    assert (
        limits.improve_operations(small) < limits.improve_operations(large) < limits.improve_operations(long)
    )
    assert limits.improve_operations(large) < limits.improve_operations(large, points=9)
    assert limits.best_edits_operations(small, 5) < limits.best_edits_operations(large, 5)
    assert limits.best_edits_operations(large, 50) == pytest.approx(
        10 * limits.best_edits_operations(large, 5)
    )


@pytest.mark.parametrize("degree", [None, 4, 20])
def test_a_larger_chain_never_gets_more_effort_for_each_edit(degree):
    sizes = [10, 30, 100, 300, 1_000, 2_000] + ([10_000, 100_000, 1_000_000] if degree else [])
    efforts = [limits.edit_effort(Workload(n, 3, links=degree and degree * n)) for n in sizes]
    for effort, next_effort in pairwise(efforts):
        assert all(less <= more for less, more in zip(next_effort, effort, strict=True))
    assert all(1 <= effort.finalists <= effort.candidates and effort.amounts >= 1 for effort in efforts)
    assert efforts[-1].candidates < efforts[0].candidates / 10


def test_work_on_links_follows_the_links_and_the_samples():
    assert Workload(10_000, 3, links=20_000).power == limits.LINK_VISIT * 10_000 * (2 + 4 + 8)
    assert Workload(10_000, 3, 20_000, visits=1e6, samples=100).power == limits.LINK_VISIT * 1e4
    assert Workload(1_000, 1_000, links=8_000).power == Workload(1_000, 1_000).power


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
