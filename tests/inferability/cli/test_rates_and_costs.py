import math
from pathlib import Path

import numpy as np
import pytest

from inference_core import read_chain, read_rates
from tests.inferability.cli.cases import MATRIX, as_json


def test_rates_are_measured_at_any_time_and_advised_on_in_rates(run):
    Path("rates.csv").write_text(",open,shut\nopen,-2,2\nshut,2,-2\n")
    line = "rates.csv --rates -t 0.25"
    assert as_json(run, f"measure {line}")["prediction_success"] == pytest.approx((1 + math.exp(-1)) / 2)
    assert as_json(run, f"guesses {line}")["guesses"][0]["best"] == "open"
    assert as_json(run, f"walk {line} --span -0.1 0 --lock-state shut")["points"][0]["lambda"] == -0.1
    found = as_json(run, f"improve {line} --edits 1 --size 0.5 --lock-state shut -o out.json")
    np.testing.assert_allclose(read_rates("out.json").matrix, [[-1.5, 1.5], [2, -2]])
    assert found["gain"] == pytest.approx((math.exp(-3.5 / 4) - math.exp(-1)) / 2)


def test_rates_are_fitted_to_visits(run):
    Path("visits.csv").write_text("id,time,state\n1,0,well\n1,2,well\n2,0,well\n2,2,ill\n")
    found = as_json(run, "guesses visits.csv --rates --allow well ill -t 1")["guesses"]
    assert {row["state"]: row["chance"] for row in found} == pytest.approx({"well": 0.5**0.5, "ill": 1})
    # One of two stays well for two units of time, so the rate is ln 2 / 2.
    assert "well ill 0.347 (0.0" in " ".join(run("measure visits.csv --rates -t 1")[1].split())


def test_a_schedule_is_written_step_by_step(run):
    found = as_json(run, "improve chain.csv -t 2 --budget 0.2 --schedule -o out.csv")
    first, second = (read_chain(f"out-{step}.csv").matrix for step in (1, 2))
    assert found["after"]["prediction_success"] == pytest.approx((first @ second).max(axis=1).mean())
    assert found["gain"] >= found["fixed_gain"] > 0 and {edit["step"] for edit in found["edits"]} == {0, 1}
    assert "At step 1, of 100 cases in " in run("improve chain.csv -t 2 --budget 0.2 --schedule")[1]


def test_costs_bound_the_written_chain(run):
    Path("prices.csv").write_text("state,price\nwell,9\n")
    as_json(run, "improve chain.csv --budget 0.1 --prices prices.csv -o out.csv")
    squares = (read_chain("out.csv").matrix - MATRIX) ** 2
    assert math.sqrt(squares.sum(axis=1) @ [9, 1, 1]) == pytest.approx(0.1, rel=1e-5)
    as_json(run, "improve chain.csv --budget 0.01 --cost relative -o out.csv")
    new, old = read_chain("out.csv").matrix[MATRIX > 0], MATRIX[MATRIX > 0]
    assert new @ np.log(new / old) / 3 == pytest.approx(0.01, rel=1e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("improve chain.csv --schedule", "need --budget"),
        ("measure chain.csv --allow well ill", "need --rates"),
        ("improve chain.csv --budget 1 --prices absent.csv", "absent.csv"),
    ],
)
def test_senseless_combinations_are_refused(run, line, message):
    status, _, err = run(line)
    assert status == 1 and message in err
