import numpy as np
import pytest

from callbacks.cache.uploads import keep_upload
from callbacks.packing import pack_chain
from inference_core import InputError, forecast_cases, read_chain
from inference_core.chains import reordered
from tests.inference_core.cases.logs import ROLES, orders

COLUMNS = ROLES | {"group": "shop"}


@pytest.fixture
def opened(ask):
    """A log's chain with its states in another order, and a question about it."""
    log, _ = orders(700)
    log["shop"] = np.where(log.order.str[-1] < "5", "north", "south")
    chain = reordered(read_chain(log, columns=COLUMNS), [4, 2, 0, 3, 1])
    file = {
        "name": "",
        "content": keep_upload(ask.store, log.to_csv(index=False).encode()),
        "columns": COLUMNS,
    }
    return chain, {"source": "own", "chain": pack_chain(chain), "file": file}


def test_a_group_has_its_own_cases_with_their_ids_and_times(ask, opened):
    chain, question = opened
    expected = forecast_cases(chain.groups["south"], outcome="cancelled").table
    found = ask("cases", **question, group=1, all_rows=True)
    assert found["texts"]["id"] == expected["id"].tolist() and all(each[-1] >= "5" for each in expected["id"])
    np.testing.assert_allclose(found["numbers"]["time_left"], expected["time_left"])
    longest = ask("cases", **question, group=1, sort="time_left", descending=True)
    assert longest["numbers"]["time_left"][0] == pytest.approx(np.nanmax(expected["time_left"]))
    assert [chain.labels[path[-1]] for path in longest["paths"]] == longest["texts"]["state"]


def test_without_the_upload_there_are_no_ids(ask, opened):
    _, question = opened
    named = ask("cases", **question)
    ask.store.delete(f"upload:{question['file']['content']}")
    with pytest.raises(InputError, match="no longer has the file"):
        ask("cases", **question)
    found = ask("cases", **question | {"file": None})
    assert all(map(str.isdecimal, found["texts"]["id"])) and "time_left" not in found["numbers"]
    assert found["summary"] == named["summary"]


def test_a_packed_chain_holds_no_id_or_date():
    log, _ = orders(50)
    other = log.assign(order="x" + log.order, date=log.date + np.timedelta64(9, "D"))
    assert pack_chain(read_chain(log, columns=ROLES)) == pack_chain(read_chain(other, columns=ROLES))


def test_a_path_may_be_empty_and_a_step_that_no_case_took_is_remarked_on(ask, opened):
    chain, question = opened

    def path(*names):
        steps = "-".join(str(chain.labels.index(name)) for name in names) or "-"
        return ask("forecast", source="own", chain=question["chain"], path=steps)

    assert (path()["path"], [each["name"] for each in path()["onward"]]) == ([], ["new"])
    assert path("new", "check")["findings"] == []
    assert path("new", "check", "paid")["onward"] == []
    assert "Cases end in “paid”" in path("check", "paid", "wait")["findings"][0]["text"]
    assert "from “wait” to “new”" in path("new", "wait", "new")["findings"][0]["text"]
