import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from inference_core import Chain, InputError
from inference_core.files.formats.archives import unzip
from inference_core.files.names import spreadsheet_text
from inference_core.files.reading import read_chain
from inference_core.files.writing import EXTENSIONS, chain_bytes, write_chain
from tests.inference_core.files.samples import TWO, check, read, refused, saved

FIXTURES = Path(__file__).parents[2] / "fixtures"
AWKWARD = [
    *("=SUM(A1)", "'=x", "'", "+1", "-", "@a", "Total", "prior", "NA", "007", "7", "7.0", "#x", "#N/A"),
    *(" a", "a", "A", "a ", "", " ", 'say "hi"', "a,b", "a;b", "a\tb", "a\nb", "a\r\nb", "\r", "\0", "é"),
    *("e\u0301", "_x000D_", "_x005F_", "x005F_", "\ufeff", "😀", "```", "from", "to", "1/2", "<b>", "\x85"),
]


@st.composite
def chains(draw):
    labels = draw(
        st.lists(st.sampled_from(AWKWARD) | st.text(max_size=5), min_size=1, max_size=5, unique=True)
    )
    size = len(labels)
    rows = st.lists(st.floats(0, 1), min_size=size, max_size=size).filter(lambda row: sum(row) > 1e-3)
    weights = np.array([draw(rows) for _ in range(size + 1)])
    weights /= weights.sum(axis=1, keepdims=True)
    return Chain(weights[:-1], weights[-1] if draw(st.booleans()) else None, labels)


@pytest.mark.slow
@pytest.mark.parametrize("extension", EXTENSIONS)
@settings(derandomize=True, deadline=None, max_examples=60)
@given(chain=chains())
def test_round_trip(extension, chain):
    assert read(chain_bytes(chain, extension)).chain == chain


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_every_awkward_name_survives_a_file(extension, tmp_path):
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(len(AWKWARD)), len(AWKWARD) + 1)
    chain = Chain(shares[:-1], shares[-1], AWKWARD)
    path = tmp_path / f"chain.{extension.upper()}"
    write_chain(chain, path)
    again = read_chain(path)
    assert again == chain
    assert again.notes == ()


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "json"])
def test_version_1_still_opens(extension):
    expected = Chain(
        [[0.7, 0.2, 0.1], [1 / 3, 0, 2 / 3], [0, 0, 1]], [0.5, 0.25, 0.25], ["=A1", "Été, sec", "007"]
    )
    assert read_chain(FIXTURES / f"chain-v1.{extension}") == expected


def test_newer_versions_are_refused():
    chain = Chain(TWO)
    book = openpyxl.load_workbook(io.BytesIO(chain_bytes(chain, "xlsx")))
    book.active["A1"] = "from/to (chain v5)"
    refused(saved(book.save), "version 5")
    refused(chain_bytes(chain, "csv").replace(b"v1", b"v5"), "version 5")
    refused(chain_bytes(chain, "json").replace(b'"version": 1', b'"version": 5'), "version 5")


def test_exports_are_ordinary_tables_without_formulas():
    chain = Chain(TWO, labels=["=A1", "b"])
    rows = list(csv.reader(io.StringIO(chain_bytes(chain, ".csv").decode())))
    assert [rows[0][1:], *rows[1:]] == [["'=A1", "b"], ["'=A1", "0.9", "0.1"], ["b", "0.4", "0.6"]]
    data = chain_bytes(chain, "xlsx")
    assert list(openpyxl.load_workbook(io.BytesIO(data)).active.values)[1] == ("=A1", 0.9, 0.1)
    assert b"<f>" not in unzip(data)["xl/worksheets/sheet1.xml"]
    assert [spreadsheet_text(name) for name in ("-1", " @a", "\tb", "a=b")] == ["'-1", "' @a", "'\tb", "a=b"]


def test_an_export_saved_again_by_a_spreadsheet_opens():
    text = chain_bytes(Chain(TWO, [0.25, 0.75], ["=A", "B"]), "csv").decode()
    reading = check(text.replace(",", ";").replace(".", ","), TWO, ["=A", "B"])
    assert reading.chain.prior.tolist() == [0.25, 0.75]


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="extension"):
        write_chain(Chain(TWO), tmp_path / "chain.doc")
    with pytest.raises(InputError, match="Cannot write"):
        write_chain(Chain(TWO), tmp_path / "absent" / "chain.csv")
    with pytest.raises(InputError, match="as CSV"):
        chain_bytes(Chain(np.full((1000, 1000), 0.001)), "xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "json"])
@settings(derandomize=True, deadline=None, max_examples=20)
@given(chain=chains())
def test_round_trip_as_links(extension, chain):
    assert read(chain_bytes(chain, extension, links=True)).chain == chain


@pytest.mark.parametrize(
    "name", ["chain-v2.json", "chain-v2-links.json", "chain-v2.npz", "chain-v2.mtx", "chain-v2.csv"]
)
def test_version_2_still_opens(name):
    chain = read_chain(FIXTURES / name)
    assert chain == Chain(
        [[0.75, 0.25, 0], [1 / 3, 0, 2 / 3], [0, 0, 1]], [0.5, 0.25, 0.25], ["=A1", "Été, sec", "007"]
    )
    assert name.endswith("csv") or chain.counts.tolist() == [[3, 1, 0], [1, 0, 2], [0, 0, 0]]


def test_counts_are_exported_while_they_fit_the_matrix():
    data = chain_bytes(read("9,1\n4,6").chain, "json")
    assert read(data).chain.counts.tolist() == [[9, 1], [4, 6]]
    edited = check(data.replace(b"[0.9,0.1]", b"[0.5,0.5]"), [[5, 5], [4, 6]], note="counts were left out")
    assert edited.chain.counts is None


@pytest.mark.parametrize("extension", ["csv", "json", "npz", "mtx"])
@pytest.mark.slow
def test_a_large_sparse_chain_reads_back(extension):
    n = 10_001  # too many for chain.matrix
    chain = read("from,to,n\n" + "".join(f"s{k},s{(k + 1) % n},3\ns{k},s{k},1\n" for k in range(n))).chain
    assert (chain.sparse.diagonal() == 0.25).all() and chain.counts.sum() == 4 * n
    assert read(chain_bytes(chain, extension)).chain == chain
