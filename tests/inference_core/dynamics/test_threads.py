import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from inference_core import entropy_gradient, measure, ring_network
from inference_core.dynamics import compiled, lines
from tests.cases import GOALS

RING = ring_network(6_000)


def figures(_caller=None):
    slopes = [entropy_gradient(RING, 3, goal, new_links=False).data.tobytes() for goal in GOALS]
    return measure(RING, 3), slopes


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(lines, "_BLOCK_VISITS", 10_000)


def test_no_bit_depends_on_the_threads_or_on_other_callers(monkeypatch, small_blocks):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    alone = figures()
    for threads in (2, 5):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        assert compiled.thread_count() == threads
        with ThreadPoolExecutor(3) as callers:
            assert list(callers.map(figures, range(3))) == [alone] * 3


def test_progress_rises_within_a_pass_and_can_stop_it(small_blocks):
    shares = []
    entropy_gradient(RING, 3, "prediction", new_links=False, progress=shares.append)
    assert len(shares) > 5 and shares == sorted(shares) and shares[-1] == 1

    def cancel(share):
        raise KeyboardInterrupt(share)

    with pytest.raises(KeyboardInterrupt) as stopped:
        measure(RING, 3, progress=cancel)
    assert stopped.value.args[0] < 0.5


def test_a_function_is_compiled_where_no_cache_can_be_kept():
    # Numba finds no folder for a function that has no file, just as when every folder is read-only.
    assert compiled.compiled("int64(int64)")(eval("lambda x: x + 1"))(1) == 2


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space, and forks")
def test_numba_loads_late_and_works_under_a_memory_cap_and_after_a_fork(pytestconfig):
    script = """
import os, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from inference_core import *
measure(ring_network(1000), 3), walk(ring_network(), 3, "prediction", new_links=False, max_steps=2)
assert "numba" not in sys.modules
ring = ring_network(30_000)
before = measure(ring, 4)
if not os.fork():
    os._exit(measure(ring, 4) != before)
sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    environment = os.environ | {"NUMBA_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", script], cwd=pytestconfig.rootpath, env=environment, check=True)
