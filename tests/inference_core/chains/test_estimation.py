import pickle

import numpy as np
import pytest

from inference_core import Chain, InputError
from inference_core.chains.chain import with_matrix
from inference_core.chains.estimation import estimate_chain, reordered, with_evidence
from inference_core.chains.sequences import Sequences, count_steps

# a b a, twice; then b, a gap, a c; then nothing.
SEQUENCES = Sequences([0, 1, 0, 1, -1, 0, 2], [0, 3, 7, 7], [2, 1, 5])
COUNTS = [[0, 2, 1], [2, 0, 0], [0, 0, 0]]


def test_no_step_crosses_a_gap_or_a_bound():
    assert count_steps(SEQUENCES, 3).toarray().tolist() == COUNTS
    assert count_steps(Sequences([0, 1, 1] * 4, [0, 6, 12], [1, 2]), 2).toarray().tolist() == [[0, 6], [3, 6]]
    assert count_steps(Sequences([], [0]), 2).nnz == 0


@pytest.mark.parametrize("n", [3, 600])
def test_an_estimate_keeps_its_evidence(n):
    chain = estimate_chain(count_steps(SEQUENCES, n), None, sequences=SEQUENCES).with_prior("observed")
    assert chain.is_sparse == (n == 600) == hasattr(chain.counts, "nnz")
    assert chain.matrix[:3, :3].tolist() == [[0, 2 / 3, 1 / 3], [1, 0, 0], [0, 0, 1]]
    assert chain.prior[:3].tolist() == [0.6, 0.4, 0]
    copy = pickle.loads(pickle.dumps(chain))
    assert copy == chain and copy.sequences == SEQUENCES and copy.counts.sum() == 5
    assert not copy.matrix.flags.writeable
    changed = with_matrix(chain, chain.sparse)
    assert changed == chain and changed.counts is None and changed.sequences is None


def test_reordering_moves_everything():
    chain = reordered(estimate_chain(COUNTS, "abc", sequences=SEQUENCES, prior=[1, 0, 0]), [2, 0, 1])
    assert chain.labels == ("c", "a", "b") and chain.prior.tolist() == [0, 1, 0]
    assert chain.counts.tolist() == [[0, 0, 0], [1, 0, 2], [0, 2, 0]]
    assert chain.matrix[1].tolist() == [1 / 3, 0, 2 / 3]
    assert chain.sequences.states.tolist() == [1, 2, 1, 2, -1, 1, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Sequences([0, 1], [0, 3]), "must run from 0"),
        (lambda: Sequences([0, 1], [0, 2, 1, 2]), "must not fall"),
        (lambda: Sequences([0, -2], [0, 2]), "state indices"),
        (lambda: Sequences([0, 1], [0, 2], [-1]), "weight"),
        (lambda: estimate_chain([[1, -1], [0, 1]], None), "row 0, column 1 is -1"),
        (lambda: with_evidence(Chain(np.eye(2)), COUNTS), "shape"),
        (lambda: with_evidence(Chain(np.eye(2)), None, SEQUENCES), "state 2"),
        (lambda: reordered(Chain(np.eye(2)), [1, 1]), "once"),
    ],
)
def test_bad_evidence_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
