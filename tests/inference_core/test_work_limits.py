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
