from dataclasses import replace

import numpy as np
import pytest

from inference_core.chains.sequences import Sequences
from inference_core.memory import telling_histories


def joined(paths, weights=None):
    return Sequences(np.concatenate(paths), np.cumsum([0, *map(len, paths)]), weights)


def test_the_state_before_and_the_start_of_a_case():
    sequences = joined(
        [[1, 0, 3], [2, 0, 4], [0, 5], [-1, 0, 3], [1, 0], [1, 0, -1]], [30, 50, 20, 100, 7, 7]
    )
    assert telling_histories(sequences, 0) == [
        ((0,), True, 20, 5, 1, 0.1),
        ((2, 0), False, 50, 4, 1, 0.25),
        ((1, 0), False, 30, 3, 1, 0.65),
    ]
    assert telling_histories(sequences, 3) == []
    assert telling_histories(replace(sequences, survey=True), 0) == [], "six people prove nothing"


def test_a_stay_of_fixed_length():
    first = telling_histories(joined([([0] * 5 + [1]) * 100]), 0)[0]
    assert (first.states, first.favours, first.chance) == ((0,) * 5, 1, 1)
    assert first.usual == pytest.approx(0.2)


def test_a_process_without_memory_has_next_to_none():
    draws = (np.random.default_rng(seed).integers(3, size=(300, 10)) for seed in range(40))
    assert sum(bool(telling_histories(joined(paths), 0)) for paths in draws) <= 2
