import json
import re
from pathlib import Path

import pytest

from inference_core import read_chain

# Of 1,000 steps from waiting, 500 stay. So 40% of cases are dropped, after two steps on average.
DESK = "from,to,count\nwaiting,waiting,500\nwaiting,solved,300\nwaiting,dropped,200\n"


@pytest.fixture(autouse=True)
def desk(run):
    Path("desk.csv").write_text(DESK)


def test_what_if_prints_and_writes_the_change(run):
    line = "what-if desk.csv -t 1 --prior observed --edit waiting dropped solved 0.1"
    printed = run(f"{line} -o new.json")[1]
    assert "One edit leaves right guesses at 50.0%, but 20.0% of cases end elsewhere." in printed
    assert re.search(
        r"cases end here +before +after +change, 95%\nsolved +60.00% +80.00% +\+1\d\S+ to \+2", printed
    )
    assert "until a case ends goes from 2 to 2" in printed
    assert sorted(read_chain("new.json").matrix.ravel())[-5:-2] == pytest.approx([0.1, 0.4, 0.5])
    found = json.loads(run(f"{line} --json")[1])
    dropped = found["labels"].index("dropped")
    low, high = found["expected_gain"]["fate_intervals"][dropped]
    assert found["fates"]["after"][dropped] == pytest.approx(0.2)
    assert low < -0.2 < high


@pytest.mark.parametrize(("amount", "words"), [("0.3", "At most 0.2 can be moved"), ("10%", "such as 0.1")])
def test_an_impossible_amount_is_refused(run, amount, words):
    status, _, error = run(f"what-if desk.csv --edit waiting dropped solved {amount}")
    assert status == 1
    assert words in error


def test_limits_can_hold_at_the_end(run):
    line = "improve desk.csv -t 1 --prior observed --drift 0 --edits 2"
    assert "No change worth making" in run(line)[1]
    found = json.loads(run(f"{line} --limits-at end --json")[1])
    # Both ways out shrink in proportion: 0.1 from solved, and two thirds of that from dropped.
    assert found["gain"] == pytest.approx(0.1 + 0.1 * 2 / 3, rel=1e-4)
    assert found["fates"]["after"] == pytest.approx(found["fates"]["before"], abs=1e-12)
