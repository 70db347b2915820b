"""Awkward problems drawn at random, and what every plan must satisfy."""

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.sparse import csr_array

from inference_core import Chain, compare, measure
from inference_core.chains.estimation import estimate_chain
from inference_core.dynamics import Links
from inference_core.dynamics.sparse import LinkDynamics
from tests.inference_core.plans.oracles import AIMS, gain, random_chain, replayed


@st.composite
def problems(draw):
    """A chain, t, an aim, and limits as keyword arguments."""
    n, seed = draw(st.sampled_from([2, 3, 4, 6, 10, 13])), draw(st.integers(0, 10_000))
    random = np.random.default_rng(seed)
    general = random_chain(n, seed, zeros=0.5).matrix
    faint = general**40 + 1e-200 * np.eye(n)
    matrices = {
        "general": general,
        "absorbing": np.where(np.arange(n)[:, None] < 1 + n // 4, np.eye(n), general),
        "uniform": np.full((n, n), 1 / n),
        "cycle": np.roll(np.eye(n), 1, axis=1),
        "both ways round": (np.roll(np.eye(n), 1, axis=1) + np.roll(np.eye(n), -1, axis=1)) / 2,
        "faint": faint / faint.sum(axis=1, keepdims=True),
    }
    weights = random.random(n) * (random.random(n) < 0.6) + 0.1 * np.eye(n)[seed % n]
    prior = draw(st.sampled_from([None, weights / weights.sum()]))
    chain = Chain(matrices[draw(st.sampled_from(list(matrices)))], prior)
    limits = {
        "locked": random.random((n, n)) < draw(st.sampled_from([0, 0.2, 0.6])),
        "new_links": draw(st.booleans()),
    }
    return chain, draw(st.sampled_from([3, 1, 2, 7, 50, 1000])), draw(st.sampled_from(AIMS)), limits


def held(chain, limits):
    return limits["locked"] | ((chain.matrix == 0) & (not limits["new_links"]))


def check_plan(plan, chain, t, aim, limits):
    matrix, kept = plan.chain.matrix, held(chain, limits)
    assert matrix.min() >= 0
    assert matrix.max() <= 1
    assert np.abs(matrix.sum(axis=1) - 1).max() < 1e-13
    assert matrix[kept].tobytes() == chain.matrix[kept].tobytes()
    assert not matrix.flags.writeable
    assert np.array_equal(plan.chain.prior, chain.prior)
    assert (plan.before, plan.after) == (measure(chain, t), measure(plan.chain, t))

    assert plan.gain >= 0
    assert plan.gain == pytest.approx(gain(chain, matrix, t, aim), abs=1e-10)
    assert (plan.gain > 0) == (plan.status in ("budget spent", "budget left", "limit reached"))
    assert (plan.gain > 0) == (compare(chain, plan.chain).l2 > 0)

    stages = replayed(chain, plan.edits)
    assert stages.min() > -1e-13
    np.testing.assert_allclose(stages[-1], matrix, rtol=0, atol=1e-13)
    assert sum(edit.gain for edit in plan.edits) == pytest.approx(plan.gain, abs=1e-10)
    measured = np.diff(gain(chain, stages[: plan.exact_edits + 1], t, aim))
    assert [edit.gain for edit in plan.edits[: plan.exact_edits]] == pytest.approx(measured, abs=1e-9)
    for edit in plan.edits:
        assert edit.amount > 0
        assert not kept[edit.row, [edit.source, edit.destination]].any()


def on_links(search, chain, t, **options):
    """Run a search as it would on a large sparse chain."""

    def dynamics(chain, _settings):
        return LinkDynamics(
            chain, t, Links(chain.sparse), chain.sparse.data, t * len(chain) * chain.link_count
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("inference_core.plans.problem.problem._cheapest_dynamics", dynamics)
        patch.setattr("inference_core.work_limits._QUICK_SEARCH", 0)
        patch.setattr("inference_core.work_limits.streaming_is_cheaper", lambda *_: True)
        return search(chain, t, **options | {"new_links": False})


def near_counts(n, hub=False):
    """Three links from each state to near ones, and one more to state 0 if that is a hub."""
    random = np.random.default_rng(0)
    rows = np.repeat(np.arange(n), 3 + hub)
    columns = (rows + random.integers(-4, 5, len(rows))) % n
    if hub:
        columns[::4] = 0
        rows, columns = (
            np.append(rows, np.zeros(50, dtype=int)),
            np.append(columns, random.integers(n, size=50)),
        )
    return estimate_chain(csr_array((random.integers(1, 9, len(rows)), (rows, columns)), shape=(n, n)), None)
