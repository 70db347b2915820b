"""The searches on existing links, against the same problem on all n² entries, and on a large chain.

Run as ``python -m benchmarks.sparse_search [--full] [CHAIN_FILE]``. The dense searches take about a minute,
and seven with ``--full``. The large chain is a ring of 100,000 states by default.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from threadpoolctl import threadpool_limits

from benchmarks.timing import report
from inference_core import Chain, Plan, best_edits, improve, read_chain, ring_network
from inference_core.basics import GOALS, Goal

T = 3
SEARCHES: dict[str, Callable[..., Plan]] = {
    "improve, budget 2": partial(improve, budget=2),
    "best_edits, 5 of 0.2": partial(best_edits, count=5, size=0.2),
}


def timed(
    search: Callable[..., Plan], chain: Chain, goal: Goal, **options: object
) -> tuple[float, list[float]]:
    """The gain, and the processor time at the start and at each report of progress."""
    moments = [time.process_time()]
    plan = search(chain, T, goal, progress=lambda _: moments.append(time.process_time()), **options)
    return plan.gain, moments


def against_dense(n: int, goal: Goal) -> None:
    print(f"Ring of {n:,} states, {goal}")
    chain = ring_network(n)
    for name, search in SEARCHES.items():
        # Locking the zeros asks the same question without following the links.
        dense_gain, dense = timed(search, chain, goal, locked=chain.matrix == 0)
        gain, sparse = timed(search, chain, goal, new_links=False)
        slow, quick = dense[-1] - dense[0], sparse[-1] - sparse[0]
        report(f"{name}: {slow:.1f} s dense over {quick:.2f} s on links", slow / quick, at_least=20)
        report(
            f"  gain: {100 * gain:.3f} points over {100 * dense_gain:.3f}", gain / dense_gain, at_least=0.99
        )


def large_chain(chain: Chain) -> None:
    print(f"{len(chain):,} states and {chain.link_count:,} links, retrodiction")
    for name, search in SEARCHES.items():
        gain, moments = timed(search, chain, "retrodiction", new_links=False)
        report(f"{name}: +{100 * gain:.3g} points; seconds", moments[-1] - moments[0])
        longest = max(later - earlier for earlier, later in pairwise(moments))
        report("  longest wait between reports of progress, seconds", longest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="a chain to use as the large one")
    parser.add_argument("--full", action="store_true", help="both goals, and 2,000 states too")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        for goal in GOALS:  # loads the compiled loops
            best_edits(ring_network(600), T, goal, count=1, size=0.1, new_links=False)
        for n in (1_000, 2_000) if arguments.full else (1_000,):
            for goal in GOALS if arguments.full else GOALS[:1]:
                against_dense(n, goal)
        large_chain(read_chain(arguments.file) if arguments.file else ring_network(100_000))


if __name__ == "__main__":
    main()
