import base64
import json
import re
import struct
import tracemalloc
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from callbacks.packing import pack_chain, packed_size, unpack_chain
from inference_core import Chain, InputError
from tests.cases import AWKWARD, random_chain

HEADER = {"labels": ["a", "b"], "prior": [0.25, 0.75], "notes": ["made by hand"]}
NUMBERS = struct.pack("<4d", 0.9, 0.1, 0, 1)


def packed(content):
    return "1." + base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


def by_hand(numbers=NUMBERS, **changes):
    return packed(json.dumps(HEADER | changes).encode() + b"\n" + numbers)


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
    assert re.fullmatch(r"1\.[A-Za-z0-9_-]+", text)
    assert packed_size(text, 6) == len(labels)
    assert (unpack_chain(text, 6), unpack_chain(text, 6).notes) == (chain, tuple(notes))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_chains_come_back(name):
    assert unpack_chain(pack_chain(AWKWARD[name]), 4) == AWKWARD[name]


def test_no_cut_or_changed_character_gives_another_chain():
    text = by_hand()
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
    with pytest.raises(InputError, match="more than 1 MB"):
        pack_chain(Chain([[1]], labels=["x" * 2**20]))
