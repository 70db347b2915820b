import math

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize

from callbacks.packing import pack_chain, unpack_chain
from inference_core import InputError, Rates, measure, read_rates
from inference_core.files import read_bytes
from inference_core.fitting import success_interval
from tests.studies import DESIGNS, ILLNESS, study

LINKS = ILLNESS > 0


def codes(rates):
    return [finding.code for finding in rates.findings]


def as_csv(log):
    return pd.DataFrame(log).to_csv(index=False).encode()


def test_a_log_of_changes_gives_jumps_over_time_at_risk():
    """a lasts 1 + 2 + 5 with two jumps, one of them to a stay in b too short for the clock; b lasts 4."""
    rows = [(1, 0, "a"), (1, 1, "b"), (1, 5, "a"), (1, 7, "b"), (1, 7, "c"), (2, 0, "a"), (2, 5, "a")]
    log = pd.DataFrame(rows, columns=["id", "time", "state"])
    rates = read_rates(log, exact=True, allowed={"a": ["b", "c"], "b": ["a", "c"]})
    np.testing.assert_allclose(rates.matrix, [[-1 / 4, 1 / 4, 0], [1 / 4, -1 / 2, 1 / 4], [0, 0, 0]])
    assert rates.log_likelihood == pytest.approx(4 * math.log(1 / 4) - 4)
    assert rates.intervals[0, 1] == pytest.approx(np.exp(np.array([-1.96, 1.96]) / 2**0.5) / 4, rel=1e-4)
    assert rates.intervals[0, 2] == pytest.approx([0, 3 / 8])  # the rule of three
    assert rates.with_prior("observed").prior.tolist() == [3 / 5, 2 / 5, 0]
    with pytest.raises(InputError, match="'c' was seen after 'b'"):
        read_rates(log, exact=True, allowed={"a": ["b", "c"], "b": "a"})
    with pytest.raises(InputError, match="exact names 'x'"):
        read_rates(log, exact="x")


def test_a_state_that_never_takes_any_time_is_not_pinned_down():
    log = {"id": np.arange(90) // 3, "time": [0, 0, 3] * 30, "state": list("abc") * 30}
    rates = read_rates(log, exact=True)
    assert "thin" in codes(rates) and rates.matrix[1, 2] == pytest.approx(1 / 3)


def test_dated_deaths_match_a_direct_search_and_its_curvature():
    log = pd.DataFrame(study(0, 150, **DESIGNS["dated deaths"], closed=False))
    pairs = log.assign(gap=log.years.diff().round(12), origin=log.state.shift())[log.id.diff() == 0]
    tally = pairs.astype({"origin": int}).value_counts(["origin", "state", "gap"]).reset_index()

    def loss(logs):
        (rates := np.zeros((3, 3)))[LINKS] = np.exp(logs)
        values, vectors = np.linalg.eig(rates - np.diag(rates.sum(axis=1)))
        rows = vectors[tally.origin] * np.exp(np.outer(tally.gap, values)) @ np.linalg.inv(vectors)
        return -tally["count"] @ np.log(
            np.where(tally.state == 2, rows @ rates[:, 2], rows[tally.index, tally.state])
        )

    best, rates = minimize(loss, np.log(ILLNESS[LINKS])), read_rates(log, exact=2)
    assert rates.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    steps = 1e-3 * np.eye(4)
    curvature = [
        [sum(p * q * loss(best.x + p * a + q * b) for p in (1, -1) for q in (1, -1)) / 4e-6 for a in steps]
        for b in steps
    ]
    ends = best.x[:, None] + np.outer(np.linalg.inv(curvature).diagonal() ** 0.5, [-1.96, 1.96])
    np.testing.assert_allclose(rates.intervals[LINKS], np.exp(ends), rtol=2e-3)


@pytest.mark.parametrize("name", [name for name in DESIGNS if "cases" not in name])
def test_each_design_is_recognised_and_gives_the_true_rates(name):
    design = DESIGNS[name]
    log, exact = study(1, 2000, **design), tuple(map(str, design.get("exact", ()))) or "gaps" not in design
    assert read_bytes(as_csv(log)).likely_exact == exact
    rates = read_rates(log, exact=exact)
    np.testing.assert_allclose(rates.matrix, ILLNESS, atol=0.07)  # about three standard errors
    assert codes(rates) == []
    for wrong in {False, True, ("2",)} - {exact} - {("2",) if "random" in name else None}:
        assert codes(read_rates(log, exact=wrong))[0] == "times"


def test_a_state_that_is_left_again_may_be_dated_too():
    truth = np.array([[-0.8, 0.5, 0.3], [0.4, -0.4, 0], [0.0, 0.05, -0.05]])
    log = study(2, 1000, truth, gaps=lambda rng: 1, exact=[2])
    np.testing.assert_allclose(read_rates(log, exact=2, allowed=truth > 0).matrix, truth, atol=0.04)
    assert read_bytes(as_csv(log)).likely_exact == ("2",)


def test_stays_without_an_end_are_pointed_out():
    assert "cut short" in codes(read_rates(study(0, follow=3, closed=False), exact=True))


@pytest.mark.parametrize("gaps", [None, lambda rng: rng.exponential(1.5)])
def test_movers_mixed_with_stayers_are_not_reproduced(gaps):
    log = study(0, 300, lambda case: np.array([[-1, 1], [1, -1]]) * (0.05, 4)[case % 2], gaps=gaps)
    assert codes(read_rates(log, exact=not gaps)) == ["misfit"]


def test_steps_that_no_rates_can_give_are_not_reproduced():
    flips = np.cumsum(np.random.default_rng(0).random(500) < 0.8) % 2
    assert codes(read_rates([flips.tolist()]))[0] == "misfit"


def test_the_scale_of_survey_weights_changes_nothing():
    log = study(3, 100, **DESIGNS["visits"])
    fits = [
        read_rates(log | {"w": scale * (1 + log["id"] % 3)}, columns={"weight": "w"}, weights="survey")
        for scale in (1, 1000)
    ]
    np.testing.assert_allclose(fits[0].intervals, fits[1].intervals, rtol=1e-4)
    assert fits[0].log_likelihood == pytest.approx(fits[1].log_likelihood)


def test_rows_can_be_chosen():
    log = pd.DataFrame(study(3, 60)).assign(site=lambda log: np.where(log.id < 30, "north", "south"))
    assert read_rates(log, exact=True, where={"site": "north"}) == read_rates(log[log.id < 30], exact=True)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("years", "year"),
        ("timeDays", "day"),
        ("t (h)", "hour"),
        ("AGE_YRS", "year"),
        ("half-years", ""),
        ("t", ""),
    ],
)
def test_a_heading_gives_the_unit(heading, unit):
    log = f"id,{heading},state\n1,0,a\n1,2,b\n".encode()
    options = {"continuous": True, "exact": True, "columns": {"id": "id", "time": heading, "state": "state"}}
    assert read_bytes(log, **options).time_unit == unit
    if unit == "day":
        assert read_bytes(log, time_unit="week", **options).chain.matrix[0, 1] == pytest.approx(3.5)


def test_the_interval_on_a_figure_is_the_binomial_one_for_one_rate():
    """300 of 400 stay for a time of 2, and the best guess is to stay."""
    log = {"id": np.arange(800) // 2, "time": [0, 2] * 400, "state": list("aa" * 300 + "ab" * 100)}
    rates = read_rates(log).with_prior("observed")
    assert measure(rates, 2).prediction_success == pytest.approx(0.75)
    interval, half = success_interval(rates, 2, "prediction"), 1.96 * (0.75 * 0.25 / 400) ** 0.5
    assert interval == pytest.approx((0.75 - half, 0.75 + half), abs=0.005)
    assert success_interval(unpack_chain(pack_chain(rates)), 2, "prediction") == interval
    assert success_interval(Rates(rates.matrix), 2, "prediction") is None


def test_rates_too_fast_to_pin_down_still_give_the_figure_an_interval():
    truth = np.array([[-40, 40, 0], [40, -40.4, 0.4], [0, 0, 0]])
    warned, held = 0, 0
    for seed in range(10):
        rates = read_rates(study(seed, 200, truth, gaps=lambda rng: 1, follow=4)).with_prior("observed")
        low, high = success_interval(rates, 1, "prediction")
        assert high - low < 0.3
        warned += "thin" in codes(rates)
        held += low < rates.prior @ expm(truth)[range(3), rates.over(1).matrix.argmax(axis=1)] < high
    assert warned >= 8 and held >= 8


@pytest.mark.parametrize("spelling", ["{year}{month:02}", "{year}-{month:02}"])
def test_december_to_january_is_one_month(spelling):
    """A tenth of the cases leave in each of the twelve kinds of month."""
    months = [spelling.format(year=2019 + k // 12, month=k % 12 + 1) for k in range(13)]
    cases = [(months[k], months[k + 1], "ab"[c == 0]) for k in range(12) for c in range(10)]
    rows = "".join(f"c{k},{first},a\nc{k},{second},{end}\n" for k, (first, second, end) in enumerate(cases))
    reading = read_bytes(f"id,month,state\n{rows}".encode(), continuous=True)
    assert reading.time_unit == "month" and codes(reading.chain) == []
    assert reading.chain.matrix[0, 1] == pytest.approx(-math.log(0.9), rel=0.005)
