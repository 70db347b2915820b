import base64
import gzip
import io
import math
import zipfile
from urllib.parse import unquote

import numpy as np
import pytest

from callbacks.cache.uploads import keep_upload
from callbacks.packing import unpack_chain
from callbacks.tasks.shared import files, new_chains
from inferability.server.jobs.dispatcher import QUICK_SECONDS
from inference_core import Chain, InputError
from tests.inference_core.files.samples import steps_in, steps_of
from tests.inference_core.files.workbooks import ods, xls, xlsx

LOG = b"firm,year,state,desk\nf1,2021,A,x\nf1,2020,BBB,x\nf1,2022,AA,y\nf2,2020,BBB,y\nf2,2021,BBB,y\n"


def file(content, **options):
    return {"name": "chain.csv", "content": base64.b64encode(content).decode(), **options}


def chain_of(result):
    return unpack_chain(result.get("reading", result)["packed"])


def test_a_file_arrives_inline_or_by_handle(ask):
    content = "von;Süd;Nord\nSüd;3;1\nNord;1;1\n".encode("cp1252")
    for question in (file(content), {"name": "a.csv", "content": keep_upload(ask.store, content)}):
        result = ask("read_file", **question)
        assert chain_of(result) == Chain([[0.75, 0.25], [0.5, 0.5]], labels=["Süd", "Nord"])
        assert (
            result["reading"]["summary"].startswith("2 states") and result["reading"]["prior"] == "observed"
        )


def test_reading_options_overrule_detection(ask):
    by_columns = chain_of(ask("read_file", **file(b"3,1\n2,3\n", kind="counts", orientation="columns")))
    np.testing.assert_allclose(by_columns.matrix, [[0.6, 0.4], [0.25, 0.75]])
    decay = chain_of(ask("read_file", **file(b"-1,1\n0,0\n", kind="rates", time_step=2, continuous=False)))
    assert decay.matrix[0, 0] == pytest.approx(math.exp(-2))
    for mark, share in ((",", 0.75), (".", 1.5 / 501.5)):
        counts = chain_of(ask("read_file", **file(b"1.500;500\n1;1\n", kind="counts", decimal=mark)))
        assert counts.matrix[0, 0] == pytest.approx(share)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"name": "a.csv", "content": "not base64!"}, "did not arrive whole"),
        ({"name": "a.csv", "content": "é"}, "did not arrive whole"),
    ],
    ids=["not base64", "not ASCII"],
)
def test_bad_files_are_refused_in_words(ask, question, message):
    with pytest.raises(InputError, match=message):
        ask("read_file", **question)


def test_reading_is_costed_by_the_unpacked_size(ask):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("chain.csv", "a,b\n" * 2 * 10**6)
    assert (
        ask.cost("read_file", **file(b"a,b\n" * 1000))
        < 0.8
        < ask.cost("read_file", **file(packed.getvalue()))
    )


def test_gzip_is_costed_by_the_size_that_it_states(ask):
    assert ask.cost("read_file", **file(gzip.compress(LOG))) < 0.01
    assert ask.cost("read_file", **file(gzip.compress(b"a,b\n" * 2 * 10**6))) > 0.8


def test_a_log_comes_with_its_rows_its_roles_and_its_evidence(ask):
    result = ask("read_file", **file(LOG))
    preview, reading = result["preview"], result["reading"]
    assert (preview["headings"], preview["row_count"]) == (["firm", "year", "state", "desk"], 5)
    assert preview["rows"][0] == ["f1", "2021", "A", "x"]
    assert preview["roles"] == {"id": [0], "time": [1], "state": [2]}
    assert (reading["prior"], reading["suggested_order"]) == ("observed", "natural")
    chain = chain_of(result)
    assert [chain.labels[k] for k in chain.sequences.states] == ["BBB", "A", "AA", "BBB", "BBB"]
    by_desk = chain_of(ask("read_file", **file(LOG, columns={"id": None, "time": None, "state": 3})))
    assert by_desk == Chain([[0.5, 0.5], [0, 1]], labels="xy")

    packed = base64.b64encode(reading["packed"].encode()).decode()
    for order in ("natural", [int(k) for k in reading["orders"]["natural"]]):
        ordered = chain_of(ask("order_states", content=packed, order=order))
        assert ordered.labels == ("AA", "A", "BBB")
        assert ordered.counts.tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 1]]
        assert ordered.sequences.states.tolist() == [2, 1, 0, 2, 2]


def test_a_table_keeps_its_own_order(ask):
    reading = ask("read_file", **file(b",BB,AA\nBB,0.5,0.5\nAA,0.1,0.9\n"))["reading"]
    assert (reading["suggested_order"], reading["prior"]) == (None, None)


def test_every_choice_of_a_question_can_be_sent_back(ask):
    content = b"id,mood,place\n1,a,x\n1,b,x\n1,a,y\n1,b,x\n"
    asked = ask("read_file", **file(content))
    assert asked["reading"] is None and asked["problem"] and asked["preview"]["row_count"] == 4
    read = {
        chain_of(ask("read_file", **file(content, **each["options"]))).labels for each in asked["choices"]
    }
    assert read >= {("a", "b"), ("x", "y")}


def test_a_fault_is_told_with_as_much_as_was_read(ask, monkeypatch):
    assert "zip archive" in ask("read_file", **file(b"PK\x03\x04 cut short"))["problem"]
    monkeypatch.setattr(files, "MAX_STATES", 2)
    result = ask("read_file", **file(LOG, columns={"state": "state"}))
    assert "3 states" in result["problem"] and result["reading"] is None
    assert result["preview"]["row_count"] == 5


def test_sequences_too_long_to_keep_leave_their_counts(ask, monkeypatch):
    monkeypatch.setattr(new_chains, "MAX_OBSERVATIONS", 4)
    chain = chain_of(ask("read_file", **file(LOG)))
    assert chain.sequences is None and chain.counts.sum() == 3
    assert "only their counts" in chain.notes[-1]


def test_a_table_of_rates_stays_rates_in_any_order(ask):
    reading = ask("read_file", **file(b",on,off\non,-40,40\noff,10,-10\n"))["reading"]
    assert reading["rates"] == {"duration": 0.04, "time_unit": "", "rows": [[-40, 40], [10, -10]]}
    packed = base64.b64encode(reading["packed"].encode()).decode()
    for order in ("natural", "frequency"):
        ordered = chain_of(ask("order_states", content=packed, order=order))
        assert ordered.continuous and ordered.labels == ("off", "on")
        assert ordered.matrix.tolist() == [[-10, 10], [40, -40]]


def test_uneven_times_are_pointed_out_and_rates_fitted_on_request(ask):
    # One of four dies within a gap of 2 days, so exp(−2q) = 3/4. The dead tell nothing more.
    visits = [(k, 1, "well") for k in range(4)] + [(k, 3, "well" if k else "dead") for k in range(4)]
    rows = "".join(f"p{k},2024-01-{day:02},{state}\n" for k, day, state in [*visits, (0, 20, "dead")])
    content = f"id,date,state\n{rows}".encode()
    counted = ask("read_file", **file(content))["reading"]
    assert counted["uneven_times"] and counted["rates"] is None
    for unit, days in (("day", 1), ("week", 7)):
        options = {"continuous": True, "time_unit": unit, "allowed": [["well", "dead"]]}
        fitted = ask("read_file", **file(content, **options))["reading"]["rates"]
        assert fitted["time_unit"] == unit
        assert fitted["rows"][0][1] == pytest.approx(days * math.log(4 / 3) / 2, rel=1e-5)


def test_the_grid(ask):
    grid = {"labels": ["a", "b"], "rows": [[0.5, 0.5], [0, 1]], "weights": [0.9, 0.1]}
    result = ask("read_grid", **grid)["chain"]
    assert (
        chain_of(result) == Chain(grid["rows"], grid["weights"], grid["labels"]) and result["prior"] == "own"
    )
    with pytest.raises(InputError, match=r"'b'\) sums to 0.9"):
        ask("read_grid", **grid | {"rows": [[0.5, 0.5], [0, 0.9]]})


def test_a_qr_code_fits_its_link_or_is_refused(ask):
    # A code has 17 + 4 × its version modules a side, and a border of 4. Version 2 holds 18 to 32 bytes.
    assert "0 0 33 33" in unquote(ask("qr_code", link="http://127.0.0.1:8050/")["image"])
    with pytest.raises(InputError, match="too long for a QR code"):
        ask("qr_code", link="x" * 2954)


@pytest.mark.parametrize(
    "content",
    [
        *(write({"a": {(0, 0): 1}}) for write in (xlsx, xls, ods)),
        gzip.compress(b"X\n\0\0\0\3"),
        b"<stata_dta>",
        b"PAR1\x15",
        b"digraph { {%s} -> {%s} }" % ((b" ".join(b"%d" % k for k in range(5_000)),) * 2),
        b"<log><trace>" + b"<event/>" * 5_000,
        b"a," * 5_000 + b"\na" * 5_000,
    ],
    ids=lambda content: repr(content[:4]),
)
def test_what_could_swell_is_never_read_in_the_web_process(ask, content):
    assert ask.cost("read_file", **file(content)) > QUICK_SECONDS
    assert ask.cost("read_prices", **file(content)) > QUICK_SECONDS


def test_a_log_comes_with_what_may_be_chosen_and_takes_the_choices(ask):
    offers = ask("read_file", **file(LOG))["reading"]["offers"]
    assert offers["filters"] == {"3": ["x", "y"]} and offers["open_ended"]
    chain = chain_of(ask("read_file", **file(LOG, where=[(3, ["x"])], end="left")))
    assert steps_of(chain) == steps_in(["BBB", "A", "left"])


def test_a_fit_takes_its_times_for_what_they_seem_unless_told(ask):
    rng = np.random.default_rng(0)
    times = rng.exponential(4, (20, 10)).cumsum(axis=1)
    rows = "".join(f"{case},{times[case, k]},{'ab'[k % 2]}\n" for case, k in np.ndindex(20, 10))
    question = file(f"id,years,state\n{rows}".encode(), continuous=True)
    reading = ask("read_file", **question)["reading"]
    assert (reading["exact"], reading["prior"], reading["rates"]["time_unit"]) == (True, "observed", "year")
    assert reading["rates"]["rows"][0][1] == pytest.approx(100 / np.diff(times)[:, ::2].sum())
    told = ask("read_file", **question, exact=False)["reading"]
    assert told["exact"] is False and "times" in [finding["code"] for finding in told["findings"]]
