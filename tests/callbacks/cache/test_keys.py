import numpy as np

from app import create_app
from callbacks.cache import keys
from callbacks.packing import pack_chain
from callbacks.tasks.network.walk import WALK
from inference_core import Chain
from tests.client import BYTES, Visitor
from tests.servers import local_config
from tests.workloads import check_walk, ring_by_hand


def key(**question):
    return WALK.key(WALK.model(**question))


def test_chains_that_print_alike_get_their_own_results(tmp_path):
    first = ring_by_hand(40, 0.5, 1)
    second = first.copy()
    second[20, 10:30] = second[20, 10:30][::-1].copy()
    assert repr(first) == repr(second) and (first != second).any()
    app = create_app(local_config(tmp_path))
    for matrix in (first, second):
        sent = app.server.test_client().post("/uploads", data=pack_chain(Chain(matrix)), headers=BYTES)
        question = {"source": "own", "chain": sent.json["handle"]}
        check_walk(Visitor.of_app(app).outcome("walk", question), question, matrix)


def test_the_last_bit_the_prior_and_the_labels_all_count():
    rows, half = [[0.5, 0.5], [0.25, 0.75]], np.nextafter(0.5, 0)
    nudged = [[half, 0.5], [0.25, 0.75]]
    chains = [Chain(rows), Chain(nudged), Chain(rows, [0.4, 0.6]), Chain(rows, labels=["x", "y"])]
    assert len({key(source="own", chain=pack_chain(chain)) for chain in chains}) == 4
    assert key(beta=0.5) != key(beta=half)


def test_a_setting_that_is_out_of_force_does_not_count():
    assert key(source="karate", seed=1) == key(source="karate", seed=2)
    assert key(seed=1) != key(seed=2)


def test_a_change_to_the_code_changes_every_key(tmp_path, monkeypatch):
    source = tmp_path / "inference_core" / "module.py"
    source.parent.mkdir()
    monkeypatch.setattr(keys, "_ROOT", tmp_path)
    monkeypatch.setattr(keys, "code_version", keys.code_version.__wrapped__)
    found = []
    for text in ("a = 1", "a = 2", "a = 1"):
        source.write_text(text)
        found.append(key())
    assert found[0] == found[2] != found[1]
