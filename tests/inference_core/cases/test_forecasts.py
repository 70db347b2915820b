from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from inference_core import Chain, InputError, fit_memory, forecast_cases, reach, read_chain, write_chain
from tests.inference_core.cases.logs import ROLES, orders

TICKETS = Path(__file__).parents[3] / "docs" / "tickets.csv"
CLOSED = [["new", "done"]] * 60 + [["new", "late", "done"], ["new", "late", "lost"]] * 20


def codes(found):
    return [finding.code for finding in found.findings]


@pytest.fixture(scope="module")
def remembered():
    log, futures = orders(8_000)
    return fit_memory(read_chain(log, columns=ROLES), substates=2), log, futures


def test_open_cases_come_to_what_was_forecast(remembered):
    model, _, futures = remembered
    found = forecast_cases(model, outcome="cancelled")
    rows = found.to_frame().set_index("id").join(futures, how="outer")
    assert len(rows) == len(futures) == len(found) > 700
    for _, part in rows.groupby(rows.chance > 0.5):
        error = np.sqrt((part.chance * (1 - part.chance)).sum())
        assert part.chance.sum() == pytest.approx((part.status == "cancelled").sum(), abs=3 * error)
    assert found.calibration < 0.02 and found.auc > 0.68 and "no lift" not in codes(found)
    assert (np.diff(found.table["chance"]) <= 0).all()
    assert (
        found.summary == f"Of {len(rows)} open cases, about {rows.chance.sum():.0f} will end in “cancelled”."
    )


@pytest.mark.parametrize(
    ("waits", "days", "unit"),
    [("exponential", 120, "s"), ("steady", 120, "s"), ("heavy", 120, "s"), ("heavy", 40, "s"),
     ("exponential", 120, "D"), ("steady", 120, "D")],
)  # fmt: skip
def test_four_ranges_in_five_hold_the_known_future(waits, days, unit):
    log, futures = orders(12_000, days, waits, unit=unit)
    found = forecast_cases(read_chain(log, columns=ROLES))
    rows = found.to_frame().set_index("id").join(futures)
    assert found.time_unit == "day" and rows.time_left.notna().mean() > 0.85
    assert rows.remark[rows.time_left.isna()].str.contains("to tell its time left").all()
    rows = rows.dropna(subset="time_left")
    assert 0.75 < rows.left.between(rows.time_left_low - 1e-9, rows.time_left_high + 1e-9).mean() < 0.85
    assert 0.44 < (rows.left < rows.time_left).mean() < 0.56
    assert 0.75 < found.time_coverage < 0.85


def test_a_wait_changes_nothing_where_time_has_no_memory():
    """Two exponential steps of mean 1 leave a time that is Gamma(2), however long the first has taken."""
    random, start = np.random.default_rng(0), np.linspace(0, 200, 30_000)
    times = np.column_stack([start, start[:, None] + random.exponential(1, (30_000, 2)).cumsum(axis=1)])
    log = pd.DataFrame(
        {"id": np.repeat(range(30_000), 3), "time": times.ravel(), "state": list("abc") * 30_000}
    )
    log = log[log.time < 200]
    rows = forecast_cases(read_chain(log)).to_frame().set_index("id")
    waited = (200 - log.groupby(log.id.astype(str)).time.last())[rows.index]
    for chosen in (waited < 0.5, waited.between(1, 2.5)):
        found = rows[chosen & (rows.state == "a")][["time_left_low", "time_left", "time_left_high"]].mean()
        np.testing.assert_allclose(found, [0.532, 1.678, 3.890], atol=0.15)


def test_each_row_agrees_with_the_forecast_of_its_path(remembered):
    model, log, _ = remembered
    rows = forecast_cases(model, outcome="cancelled", t=2).to_frame()[::60]
    for row in rows.itertuples():
        path = log.status[log.order == row.id].tolist()
        chances = model.forecast(path, 2)
        assert (row.state, row.next) == (path[-1], model.labels[chances.argmax()])
        assert row.next_chance == pytest.approx(chances.max())
        assert row.chance == pytest.approx(model.forecast(path, 500)[model.labels.index("cancelled")])


def test_the_guides_tickets_are_ranked_as_their_counts_say():
    log, chain = pd.read_csv(TICKETS), read_chain(TICKETS)
    log["chance"] = log.status.map(dict(zip(chain.labels, reach(chain, "dropped").chance, strict=True)))
    log["dropped"] = log.groupby("ticket").status.transform("last") == "dropped"
    log = log[log.ticket.duplicated(keep="last")]
    yes, no = (log.chance[log.dropped == each].to_numpy() for each in (True, False))
    plain, model = (forecast_cases(each, outcome="dropped") for each in (chain, fit_memory(chain)))
    assert plain.auc == pytest.approx((np.sign(yes[:, None] - no).mean() + 1) / 2, abs=0.03)
    assert plain.calibration == pytest.approx(0.053, abs=0.02) and "miscalibrated" in codes(plain)
    assert model.auc > plain.auc + 0.1 and model.calibration < 0.02 and not codes(model)
    assert (len(model), model.summary) == (0, "No case is open.")


def test_a_model_that_knows_nothing_says_so():
    random, rows = np.random.default_rng(0), []
    for case in range(1_500):
        path = [*random.choice(list("abcdefgh"), random.geometric(0.3)), random.choice(["won", "lost"])]
        rows += [(case, case + day, state) for day, state in enumerate(path)]
    found = forecast_cases(read_chain(pd.DataFrame(rows, columns=["id", "day", "state"])), outcome="won")
    assert codes(found)[0] == "no lift" and "no time lift" in codes(found)
    assert found.auc == pytest.approx(0.5, abs=0.04)


def test_one_persons_sessions_are_held_out_together():
    """Each user has pages of their own and always ends alike, as only their other sessions tell."""
    rows = [
        (user, 100 * session + step, page)
        for user in range(60)
        for session in range(5)
        for step, page in enumerate(["home", f"page {user}", "home", ["won", "lost"][user % 2]])
    ]
    log = pd.DataFrame(rows, columns=["id", "time", "state"])
    log = log[log.time % 100 != 2]
    chain = read_chain(log, columns={"id": "id", "time": "time", "state": "state"}, session_gap=10)
    assert forecast_cases(chain, outcome="won").auc < 0.55


def test_a_newer_export_is_matched_by_name_and_what_is_new_gets_a_remark():
    today = pd.DataFrame(
        [("007", "new"), ("007", "late"), ("=1", "new"), ("=1", "frozen"), ("c", "late"), ("c", "new"),
         ("d", "new"), ("d", "done"), ("e", "frozen"), ("e", "late"), ("f", "odd")],
        columns=["id", "state"],
    )  # fmt: skip
    model = read_chain([*CLOSED, ["new", "late"], ["stray", "odd"]])
    found = forecast_cases(
        model, outcome="lost", cases=read_chain(today, columns={"id": "id", "state": "state"})
    )
    rows = found.to_frame().set_index("id")
    assert list(rows.columns) == ["state", "next", "next_chance", "chance", "remark"]
    np.testing.assert_allclose(
        rows.chance[["007", "e", "c", "=1", "f"]], [0.5, 0.5, 20.5 / 101, np.nan, np.nan]
    )
    assert rows.state["=1"] == "frozen" and rows[["next", "next_chance"]].loc[["=1", "f"]].isna().all(
        axis=None
    )
    words = {"=1": "never saw this state", "c": "a step", "e": "a state", "f": "go on from"}
    assert all(text in rows.remark[case] for case, text in words.items()) and rows.remark["007"] == ""
    assert "d" not in rows.index and "not counting 2 with no forecast" in found.summary


def test_a_newer_export_keeps_the_models_unit_of_time(remembered):
    model, log, futures = remembered
    recent = log[log.order.isin(futures.index) & ~log.order.isin(log.order[log.date < "2024-04-29"])]
    own = forecast_cases(model).to_frame().set_index("id")
    cases = read_chain(recent, columns=ROLES)
    assert cases.evidence.case_log.time_unit != "day"
    rows = forecast_cases(model, cases=cases).to_frame().set_index("id")
    np.testing.assert_allclose(rows.time_left, own.time_left[rows.index], atol=0.02)


def test_a_case_that_has_been_there_is_not_counted_as_to_come():
    found = forecast_cases(read_chain([*CLOSED, ["new", "late"], *[["new"]] * 10]), outcome="late")
    assert found.summary == "Of 11 open cases, about 4 will reach “late”, besides 1 that did already."
    assert found.table["chance"][-1] == 1 and "already" in found.table["remark"][-1]


def test_what_cannot_be_checked_is_said():
    cases = read_chain([["a", "b", "a"], ["b", "a"]])
    assert codes(forecast_cases(cases, outcome="b")) == ["no ends", "no ids"]
    exact = Chain([[0.5, 0.5], [0, 1]], labels="ab")
    found = forecast_cases(exact, outcome="b", cases=cases)
    assert "unchecked" in codes(found) and found.auc is found.time_coverage is None
    with pytest.raises(InputError, match="no cases to forecast"):
        forecast_cases(exact)
    with pytest.raises(InputError, match="no state called"):
        forecast_cases(cases, outcome="c")


@pytest.mark.parametrize("suffix", ["json", "npz", "csv"])
def test_no_export_holds_an_id_or_a_date(tmp_path, suffix):
    log, _ = orders(60)
    for name, each in {
        "real": log,
        "other": log.assign(order="x" + log.order, date=log.date + pd.Timedelta(days=9)),
    }.items():
        write_chain(read_chain(each, columns=ROLES), tmp_path / f"{name}.{suffix}")
    real, other = (tmp_path / f"{name}.{suffix}" for name in ("real", "other"))
    if suffix == "npz":
        np.testing.assert_equal(dict(np.load(real)), dict(np.load(other)))
    else:
        assert real.read_bytes() == other.read_bytes()
