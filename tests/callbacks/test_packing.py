import base64
import hashlib
import json
import re
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from callbacks.packing import ChainSize, pack_chain, packed_labels, packed_size, unpack_chain
from inference_core import Chain, InputError
from inference_core.chains.estimation import estimate_chain, unit_weight, with_evidence
from inference_core.chains.sequences import Sequences, count_steps
from tests.cases import AWKWARD, random_chain

HEADER = {"labels": ["a", "b"], "prior": [0.25, 0.75], "notes": ["made by hand"]}
NUMBERS = struct.pack("<4d", 0.9, 0.1, 0, 1)


def packed(content):
    return "1." + base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


def by_hand(numbers=NUMBERS, **changes):
    return packed(json.dumps(HEADER | changes).encode() + b"\n" + numbers)


def planes(code, *values):
    each = [struct.pack(f"<{code}", value) for value in values]
    return bytes(byte for plane in zip(*each, strict=True) for byte in plane)


def version_2(gaps=(1, 1, 2), counts=(3, 1, 0), states=(1, 1, 1, 0, 1, 2), filler=b"", **changes):
    """Written from docs/links.md: a a a ? a b counted once, and a a once more."""
    tail = packed(planes("I", 6, 2) + planes("d", 1, 1) + planes("I", *states, 1, 1))[2:]
    names = b'{"labels":["a","b"],"notes":["made by hand"]}'
    header = {"states": 2, "links": 3, "names": len(names), "counts": True, "sequences": 2, "observations": 8}
    header["digest"] = hashlib.sha256(tail.encode()).hexdigest()[:16]
    arrays = planes("d", 0.25, 0.75) + planes("Q", *gaps) + planes("d", *counts) + planes("d", 0, 0, 1)
    body = packed(json.dumps(header | changes).encode() + b"\n" + names + arrays + filler)[2:]
    return f"2.{body}.{tail}"


def test_version_2_is_read_as_documented():
    chain = unpack_chain(version_2())
    assert chain == Chain([[0.75, 0.25], [0, 1]], [0.25, 0.75], "ab") and chain.notes == ("made by hand",)
    assert chain.counts.tolist() == [[3, 1], [0, 0]]
    assert chain.sequences == Sequences([0, 0, 0, -1, 0, 1, 0, 0], [0, 6, 8])
    assert packed_size(version_2()) == ChainSize(2, 3, 8, 2)


@pytest.mark.parametrize("n", [1, 3, 40, 150, 600])
@pytest.mark.parametrize("whole_weights", [True, False])
def test_an_estimate_comes_back_bit_for_bit_and_its_sequences_can_be_cut_off(n, whole_weights):
    random = np.random.default_rng(n)
    weights = random.integers(0, 4, 3) if whole_weights else random.random(3)
    sequences = Sequences(random.integers(-1, n, 900), [0, 1, 500, 900], weights)
    chain = estimate_chain(count_steps(sequences, n), None, sequences=sequences)
    text = pack_chain(chain)
    whole, linked = unpack_chain(text), unpack_chain(text.rpartition(".")[0])
    for copy in (whole, linked):
        assert copy == chain and copy.is_sparse == chain.is_sparse
        assert (csr_array(copy.counts) != csr_array(chain.counts)).nnz == 0
    assert (whole.sequences, linked.sequences) == (sequences, None)


def grouped(names=("Oslo clinic, second floor", "B")):
    sequences = Sequences(
        [0, 1, 1, 0, 0, 0], [0, 2, 4, 6], [1000, 3000, 0], True, [7, 0, 7], [1, -1, 0], names
    )
    notes = ["Left out 'Oslo clinic, sec…'.", "Both columns were used.", "Group B is small."]
    return estimate_chain(count_steps(sequences, 2), "ab", sequences=sequences, notes=notes)


def test_a_survey_comes_back_with_its_order_and_groups():
    chain = grouped()
    copy = unpack_chain(text := pack_chain(chain))
    assert (copy.sequences, copy.notes) == (chain.sequences, chain.notes)
    assert packed_size(text) == ChainSize(2, 2, 6, sequences=3, groups=2)


def test_a_link_keeps_the_worth_of_a_count_and_no_name_of_a_group():
    link = pack_chain(grouped()).rpartition(".")[0]
    assert b"Oslo" not in zlib.decompress(base64.urlsafe_b64decode(link[2:] + "=="))
    copy = unpack_chain(link)
    assert copy.notes == ("Both columns were used.",) and copy.groups == {}
    assert unit_weight(copy) == unit_weight(unpack_chain(pack_chain(copy))) == pytest.approx(10e6 / 4000)
    assert packed_size(link) == ChainSize(2, 2, 6, sequences=0, groups=0)
    # The browser finds the sequences by the link's text.
    assert len({pack_chain(grouped(names)).split(".")[1] for names in ("XY", "XZ")}) == 2


def test_counts_need_not_match_the_matrix():
    chain = unpack_chain(pack_chain(with_evidence(Chain([[1, 0], [0.3, 0.7]]), [[0, 2], [1, 0]])))
    assert (chain.matrix.tolist(), chain.counts.tolist()) == ([[1, 0], [0.3, 0.7]], [[0, 2], [1, 0]])


def test_sequences_with_the_same_counts_give_different_links():
    both = [Sequences(states, [0, 4]) for states in ([0, 0, 1, 0], [0, 1, 0, 0])]
    first, second = (pack_chain(estimate_chain([[1, 1], [1, 0]], "ab", sequences=each)) for each in both)
    assert first.split(".")[1] != second.split(".")[1]
    with pytest.raises(InputError, match="damaged"):
        unpack_chain(f"2.{first.split('.')[1]}.{second.split('.')[2]}")


def test_version_1_is_read_as_documented():
    chain = unpack_chain(by_hand(), 2)
    assert chain == Chain([[0.9, 0.1], [0, 1]], [0.25, 0.75], "ab") and chain.notes == ("made by hand",)


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(
    st.integers(0, 999),
    st.lists(st.text(), min_size=1, max_size=6, unique=True),
    st.lists(st.text(), max_size=2),
)
def test_round_trip_is_exact_and_safe_in_a_link(seed, labels, notes):
    numbers = random_chain(seed, len(labels))
    chain = Chain(numbers.matrix, numbers.prior, labels, notes=notes)
    text = pack_chain(chain)
    assert re.fullmatch(r"4\.[A-Za-z0-9_-]+", text)
    assert packed_size(text, 6) == ChainSize(len(labels), np.count_nonzero(chain.matrix))
    assert packed_labels(text) == tuple(labels)
    assert (unpack_chain(text, 6), unpack_chain(text, 6).notes) == (chain, tuple(notes))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_chains_come_back(name):
    assert unpack_chain(pack_chain(AWKWARD[name]), 4) == AWKWARD[name]


@pytest.mark.parametrize("text", [by_hand(), version_2().rpartition(".")[0]], ids=["1", "2"])
def test_no_cut_or_changed_character_gives_another_chain(text):
    for k in range(len(text)):
        with pytest.raises(InputError):
            unpack_chain(text[:k], 2)
    for k in range(len(text) - 1):  # the last character has spare bits
        for wrong in "Aé%":
            try:
                chain = unpack_chain(text[:k] + wrong + text[k + 1 :], 2)
            except InputError:
                continue
            assert chain == unpack_chain(text, 2)


@pytest.mark.parametrize(
    "text",
    [
        by_hand(NUMBERS[:-8]),
        by_hand(NUMBERS + bytes(8)),
        by_hand(struct.pack("<4d", float("nan"), 0.1, 0, 1)),
        by_hand(struct.pack("<4d", 2, -1, 0, 1)),
        by_hand(labels=["a", "a"]),
        by_hand(labels=[1, 2]),
        by_hand(labels="ab", notes=""),
        by_hand(labels=["a", "\ud800"]),
        by_hand(b"", labels=[], prior=[]),
        by_hand(prior=[{}, 1]),
        by_hand(prior=None),
        packed(b"[]\n"),
        packed(b"[" * 100_000 + b"\n"),
        "2." + by_hand()[2:],
        "5." + version_2()[2:],
        version_2()[:-4],
        version_2(gaps=(1, 0, 3)),
        version_2(gaps=(1, 1, 3)),
        version_2(gaps=(2**63, 2**63, 1)),
        version_2(counts=(-3, -1, 0)),
        version_2(counts=(float("inf"), 1, 0)),
        version_2(states=(1, 1, 1, 0, 1, 3)),
        version_2(states=(1, 1, 1, 0, 1, 2**31)),
        version_2(filler=b"x"),
        version_2(links=2**60),
        version_2(names=2**60),
        version_2(observations=2**60),
    ],
    ids=lambda _text: "",
)
def test_wrong_contents_are_refused(text):
    with pytest.raises(InputError):
        unpack_chain(text, 10)


def test_limits_hold_before_memory_is_taken():
    filler = bytes(30_000_000)
    bombs = [packed(filler), by_hand(filler), by_hand(filler, labels=list(map(str, range(2001))))]
    tracemalloc.start()
    try:
        for bomb, message in zip(
            bombs, ["damaged", "damaged", "2,001 states; the limit is 2,000"], strict=True
        ):
            with pytest.raises(InputError, match=message):
                unpack_chain(bomb, 2000)
        assert tracemalloc.get_traced_memory()[1] < 8_000_000
    finally:
        tracemalloc.stop()
    with pytest.raises(InputError, match="9,000,000 links; the limit is 2,000,000"):
        packed_size("2." + packed(b'{"states":3000,"links":9000000,"names":9}\n')[2:])
    with pytest.raises(InputError, match="more than 1 MB"):
        pack_chain(Chain([[1]], labels=["x" * 2**20]))
