import random

import pytest

from callbacks.tasks.shared.state_order import has_own_order, named_order, natural_order
from inference_core import Chain
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps


@pytest.mark.parametrize(
    ("names", "on_a_scale"),
    [
        ("AAA,AA,A,BBB,BB,B,CCC,Default", True),
        ("AA+,AA,AA−,A+,BBB-,CCC/C,SD,D,NR,Matured", True),
        ("Aaa,Aa1,Aa3,A2,Baa1,Ba,B3,Caa-C,WR", True),
        ("-10,-2.5,0,2,10,1e3", True),
        ("Mon,Tue,Fri,Sun", True),
        ("very_low,Low,Medium,High,unknown", True),
        ("week 2,Week 10,week 10b,year 1", False),
        ("A,B,C,D,E,F", False),
        ("A1,A2,A10,B1", False),
        ("7,12,apple,high,zebra", False),
    ],
)
def test_natural_order_from_any_other(names, on_a_scale):
    expected = names.split(",")
    for seed in range(5):
        shuffled = random.Random(seed).sample(expected, len(expected))
        assert [shuffled[k] for k in natural_order(shuffled)] == expected
        assert has_own_order(shuffled) == on_a_scale


def test_frequency_follows_the_best_evidence_there_is():
    sequences = Sequences([0, 0, 0, -1, -1, -1, -1, -1, 1, 2, 2], [0, 8, 11], [1, 2])
    seen = estimate_chain(count_steps(sequences, 3), "abc", sequences=sequences)
    assert named_order(seen, "frequency").tolist() == [2, 0, 1]
    counted = estimate_chain([[0, 1, 0], [0, 0, 2], [0, 9, 0]], "abc")
    assert named_order(counted, "frequency").tolist() == [1, 2, 0]
    assert named_order(Chain([[0.2, 0.8], [0.1, 0.9]]), "frequency").tolist() == [1, 0]
