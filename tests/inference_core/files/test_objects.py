import subprocess
import sys

import networkx
import numpy as np
import pandas as pd
import polars
import pytest
import scipy.sparse

from inference_core import Chain, read_chain
from inference_core.files.errors import AmbiguousInputError
from tests.inference_core.files.samples import TWO, read, refused, saved, steps_in, steps_of

NAMED = Chain(TWO, labels="AB")
FRAME = pd.DataFrame(TWO, list("AB"), list("AB"))
TRIPLES = [("A", "A", 9), ("A", "B", 1), ("B", "A", 4), ("B", "B", 6)]
LINKS = pd.DataFrame(TRIPLES, columns=["from", "to", "n"])
MOMENTS = pd.to_datetime([3, 1, 0, 2, 0, 1, 2], unit="ns", utc=True)
LOG = pd.DataFrame({"user": list("xyxxyxy"), "at": MOMENTS, "event": list("ABABBAA"), "tags": [[1]] * 7})
MATRICES = {
    "columns in another order": FRAME[["B", "A"]],
    "crosstab with margins": pd.crosstab(LINKS["from"], LINKS["to"], LINKS["n"], aggfunc="sum", margins=True),
    "pivot": LINKS.pivot(index="from", columns="to"),
    "grouped": LINKS.groupby(["from", "to"])["n"].sum(),
    "links": LINKS,
    "Polars": polars.from_pandas(LINKS),
    "lazy Polars": polars.DataFrame({"state": ["A", "B"], "B": [0.1, 0.6], "A": [0.9, 0.4]}).lazy(),
    "dict of dicts": {"A": {"B": np.float64(0.1), "A": 0.9}, "B": {"A": 0.4, "B": 0.6}},
    "dict of pairs": {(a, b): n for a, b, n in TRIPLES},
    "triples": TRIPLES,
    "graph": networkx.from_pandas_edgelist(LINKS, "from", "to", "n", networkx.DiGraph),
    "chain": NAMED,
}
OBSERVATIONS = {
    "log": LOG,
    "categories": LOG.astype({"event": "category"}).sample(frac=1, random_state=0),
    "indexed": LOG.set_index(["user", "at"]),
    "Polars": polars.from_pandas(LOG),
    "wide": pd.DataFrame([list("AABA"), ["B", "B", "A", None]], ["x", "y"], [2001, 2002, 2003, 2004]),
    "lists": [list("AABA"), list("BBA")],
    "generator": (tuple(states) for states in ("AABA", "BBA")),
    "Series of lists": pd.Series([list("AABA"), list("BBA")]),
    "one list": [*"AABA", None, *"BBA"],
    "Series": pd.Series([*"AABA", pd.NA, *"BBA"]),
    "records": LOG.drop(columns="tags").to_dict("records"),
    "dict of columns": LOG.drop(columns="tags").to_dict("list"),
    "dict of sequences": {"x": list("AABA"), "y": list("BBA")},
}


@pytest.mark.parametrize("form", MATRICES)
def test_matrices_are_paired_by_name(form):
    assert read_chain(MATRICES[form]) == NAMED


@pytest.mark.parametrize("form", OBSERVATIONS)
def test_observations(form):
    assert steps_of(read_chain(OBSERVATIONS[form])) == steps_in("AABA", "BBA")


def test_numbered_states():
    for matrix in (TWO, [[9, 1], [4, 6]], np.array(TWO), scipy.sparse.csc_matrix(TWO), pd.DataFrame(TWO)):
        assert read_chain(matrix) == Chain(TWO)
    assert read_chain(pd.DataFrame([[1, 9], [6, 4]], [0, 1], [1, 0])) == Chain(TWO)
    assert steps_of(read_chain([np.array([0, 0, 1, 0]), np.array([1, 1, 0])])) == steps_in("0010", "110")
    assert steps_of(read_chain(np.array([0, 1, np.nan, 1, 1, -1]), missing=-1)) == steps_in("01", "11")
    with pytest.raises(AmbiguousInputError, match="rows of a matrix, or sequences"):
        read_chain([[0, 1, 1], [1, 1, 0], [0, 0, 2]])


def test_parquet():
    assert steps_of(read(saved(LOG.to_parquet)).chain) == steps_in("AABA", "BBA")
    assert read(saved(FRAME.to_parquet)).chain == NAMED
    swelling = saved(pd.DataFrame({"state": ["a" * 1_000] * 5_000}).to_parquet)
    refused(swelling, "once unpacked", max_bytes=1_000_000)


def test_without_pyarrow_text_is_read_and_parquet_says_what_is_missing():
    script = """
import io, sys
sys.modules["pyarrow"] = None
import pandas as pd
from inference_core import read_chain
log = pd.DataFrame({"time": pd.date_range("2001", periods=6_001).astype(str), "state": [*"ab" * 3_000, "a"]})
for source in (log, io.StringIO(log.to_csv(index=False))):
    print(read_chain(source, columns={"time": "time", "state": "state"}).counts.tolist())
read_chain(io.BytesIO(b"PAR1" + bytes([0x15] * 20) + b"PAR1"))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.stdout == "[[0.0, 3000.0], [3000.0, 0.0]]\n" * 2
    assert "Parquet needs the package pyarrow" in done.stderr
