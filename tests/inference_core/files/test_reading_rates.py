import math
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from inference_core import InputError, read_chain
from inference_core.chains.rates import Rates
from inference_core.files.reading import read_rates
from inference_core.files.writing import EXTENSIONS, chain_bytes
from tests.inference_core.files.samples import read

STIFF = Rates(
    [[-1e6, 1e6, 0], [1e-6, -2 / 3 - 1e-6, 2 / 3], [0, 0, 0]], [0.5, 0.25, 0.25], ["=a", "b, c", "007"]
)


def visits(*cases):
    """A log of cases, each a list of (time, state)."""
    rows = (f"{k},{time},{state}" for k, case in enumerate(cases) for time, state in case)
    return "\n".join(["id,time,state", *rows]).encode()


def test_tables_and_lists_of_rates():
    expected = Rates([[-2, 2], [1, -1]], labels="AB")
    for text in (
        ",B,A\nA,2,-2\nB,-1,1",
        ",A,B\nA,-2,1\nB,2,-1",
        ",A,B\nA,,2\nB,1,",
        "from,to,k\nA,B,2\nB,A,1",
    ):
        assert read_rates(text.encode()) == expected
    with pytest.raises(InputError, match="probabilities or counts"):
        read_rates([[0.9, 0.1], [0.4, 0.6]])
    with pytest.raises(InputError, match="from 'B' to 'A', which is not allowed"):
        read_rates(expected, allowed=[("A", "B")])


def test_one_rate_has_a_closed_form():
    """30 of 40 stay for a time of 2, so exp(−2q) = 3/4. A missing visit only lengthens its interval."""
    rates = read_rates(visits(*[[(0, "a"), (0.3, "NA"), (2, "a")]] * 30, *[[(1, "a"), (3, "b")]] * 10))
    np.testing.assert_allclose(rates.matrix, np.log(4 / 3) / 2 * np.array([[-1, 1], [0, 0]]), rtol=1e-7)
    assert rates.log_likelihood == pytest.approx(30 * math.log(0.75) + 10 * math.log(0.25), abs=1e-9)
    assert "cannot pin" not in " ".join(rates.notes)
    wide = "id,0,6\n" + "".join(f"c{k},a,{'ab'[k < 10]}\n" for k in range(40))
    assert read_rates(wide.encode(), kind="sequences").matrix[0, 1] == pytest.approx(math.log(4 / 3) / 6)


def test_dates_are_counted_in_the_chosen_unit():
    start = date(2020, 1, 20)
    log = visits(*([(start, "a"), (start + timedelta(14), end)] for end in "aaab"))
    for unit, days in ((None, 1), ("week", 7), ("year", 365.25)):
        rates = read_rates(log, time_unit=unit)
        assert rates.matrix[0, 1] == pytest.approx(math.log(4 / 3) / 14 * days)
        assert f"per {unit or 'day'}" in " ".join(rates.notes)
    assert read(log, continuous=True).time_unit == "day"


@pytest.mark.slow
def test_uneven_visits_recover_the_rates():
    rng, truth = np.random.default_rng(0), np.array([[-0.5, 0.5, 0], [0.3, -0.7, 0.4], [0, 0, 0]])
    chances = {gap: np.maximum(expm(gap * truth), 0) for gap in (0.25, 1, 5)}
    starts = [(gap, origin) for gap in chances for origin in (0, 1)] * 500
    cases = [[(0, origin), (gap, rng.choice(3, p=chances[gap][origin]))] for gap, origin in starts]
    assert read(visits(*cases)).uneven_times
    allowed = truth > 0
    rates = read_rates(visits(*cases), allowed=[(0, 1), (1, 0), (1, 2)])
    np.testing.assert_allclose(rates.matrix, truth, atol=0.06)

    def likelihood(generator):
        found = {gap: expm(gap * generator) for gap in chances}
        return sum(math.log(found[gap][a, b]) for (_, a), (gap, b) in cases)

    assert rates.log_likelihood == pytest.approx(likelihood(rates.matrix), rel=1e-12)
    assert all(likelihood(rates.matrix * factor) < rates.log_likelihood for factor in (0.999, 1.001))
    for form in (allowed, allowed.astype(int).tolist(), pd.DataFrame(allowed)[[2, 0, 1]], {0: 1, 1: [0, 2]}):
        assert read_rates(visits(*cases), allowed=form) == rates
    with pytest.raises(InputError, match="'2' was seen after '0'"):
        read_rates(visits(*cases), allowed=[(0, 1), (1, 0)])
    with pytest.raises(InputError, match="allowed names 'x'"):
        read_rates(visits(*cases), allowed=[(0, "x")])


def test_rates_that_the_data_cannot_pin_down_are_named():
    forgetful = visits(*[[(0, a), (1, b)] for a in "ab" for b in "ab"] * 25)
    assert "cannot pin down 2 rates" in " ".join(read_rates(forgetful).notes)
    one_way = visits(*[[(0, a), (1, b)] for a, b in ("aa", "ab", "bb")] * 25)
    rates = read_rates(one_way, allowed=[("a", "b"), ("b", "a")])
    assert rates.matrix[1, 0] == 0
    assert "which are 0: b → a" in " ".join(rates.notes)


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("links", [False, True])
def test_written_rates_read_back(extension, links):
    data = chain_bytes(STIFF, extension, links=links)
    assert read_rates(data) == STIFF
    np.testing.assert_allclose(read_chain(data).matrix, STIFF.over(1).matrix, atol=1e-9)


@pytest.mark.parametrize("extension", ["csv", "json"])
def test_rates_of_version_2_still_open(extension):
    assert read_rates(Path(__file__).parents[2] / "fixtures" / f"chain-v2-rates.{extension}") == STIFF


@pytest.mark.parametrize(
    ("times", "unit", "apart"),
    [((201912, 202001), "month", 1), (("2019Q4", "2020Q1"), "month", 3), ((201952, 202001), "week", 1)],
)
def test_periods_keep_their_length_over_new_year(times, unit, apart):
    visits = {"id": [1, 1, 2, 2], "time": 2 * list(times), "state": ["well", "well", "well", "ill"]}
    rates = read_rates(visits)
    assert f"per {unit}" in " ".join(rates.notes)
    assert rates.matrix[0, 1] == pytest.approx(0.693147 / apart, rel=1e-4)
