import base64
import io
import math
import zipfile
from urllib.parse import unquote

import numpy as np
import pytest

from callbacks.cache.uploads import keep_upload
from callbacks.packing import unpack_chain
from inference_core import Chain, InputError


def file(content, **options):
    return {"name": "chain.csv", "content": base64.b64encode(content).decode(), **options}


def chain_of(result):
    return unpack_chain(result["packed"], 2000)


def test_a_file_arrives_inline_or_by_handle(ask):
    content = "von;Süd;Nord\nSüd;3;1\nNord;1;1\n".encode("cp1252")
    for question in (file(content), {"name": "a.csv", "content": keep_upload(ask.store, content)}):
        result = ask("read_file", **question)
        assert chain_of(result) == Chain([[0.75, 0.25], [0.5, 0.5]], labels=["Süd", "Nord"])
        assert result["summary"].startswith("2 states") and result["prior"] in (None, "observed")


def test_reading_options_overrule_detection(ask):
    by_columns = chain_of(ask("read_file", **file(b"3,1\n2,3\n", kind="counts", orientation="columns")))
    np.testing.assert_allclose(by_columns.matrix, [[0.6, 0.4], [0.25, 0.75]])
    decay = chain_of(ask("read_file", **file(b"-1,1\n0,0\n", kind="rates", time_step=2)))
    assert decay.matrix[0, 0] == pytest.approx(math.exp(-2))
    for mark, share in ((",", 0.75), (".", 1.5 / 501.5)):
        counts = chain_of(ask("read_file", **file(b"1.500;500\n1;1\n", kind="counts", decimal=mark)))
        assert counts.matrix[0, 0] == pytest.approx(share)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"name": "a.csv", "content": "not base64!"}, "did not arrive whole"),
        ({"name": "a.csv", "content": "é"}, "did not arrive whole"),
        (file(b"PK\x03\x04 cut short"), "zip archive"),
        (file("".join(f"s{k},s{k + 1},1\n" for k in range(2000)).encode()), "2,000"),
    ],
    ids=["not base64", "not ASCII", "damaged", "too many states"],
)
def test_bad_files_are_refused_in_words(ask, question, message):
    with pytest.raises(InputError, match=message):
        ask("read_file", **question)


def test_reading_is_costed_by_the_unpacked_size(ask):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("chain.csv", "a,b\n" * 10**6)
    assert (
        ask.cost("read_file", **file(b"a,b\n" * 1000))
        < 0.8
        < ask.cost("read_file", **file(packed.getvalue()))
    )


def test_the_grid(ask):
    grid = {"labels": ["a", "b"], "rows": [[0.5, 0.5], [0, 1]], "prior": [0.9, 0.1]}
    result = ask("read_grid", **grid)
    assert chain_of(result) == Chain(grid["rows"], grid["prior"], grid["labels"]) and result["prior"] == "own"
    with pytest.raises(InputError, match=r"'b'\) sums to 0.9"):
        ask("read_grid", **grid | {"rows": [[0.5, 0.5], [0, 0.9]]})


def test_a_qr_code_fits_its_link_or_is_refused(ask):
    # A code has 17 + 4 × its version modules a side, and a border of 4. Version 2 holds 18 to 32 bytes.
    assert "0 0 33 33" in unquote(ask("qr_code", link="http://127.0.0.1:8050/")["image"])
    with pytest.raises(InputError, match="too long for a QR code"):
        ask("qr_code", link="x" * 2954)
