"""Memory, outcomes and groups from the command line."""

from pathlib import Path

import pytest

from tests.inferability.cli.cases import as_json

PATHS = "paths.csv --path path --weight count"


@pytest.fixture(autouse=True)
def paths(run):
    """Everyone passes the shop, but only those who came by an advert buy."""
    Path("paths.csv").write_text("path,count,via\n=ad > shop > buy,300,paid\nmail > shop > leave,700,free\n")


@pytest.mark.parametrize(("flag", "from_the_advert"), [("", 0.3), ("--memory", 1)])
def test_reach_with_and_without_memory(run, flag, from_the_advert):
    found = as_json(run, f"reach {PATHS} buy {flag}")
    assert (found["overall"], found["observed"], found["overall_steps"]) == pytest.approx(
        (0.3, 0.3, 2), abs=0.01
    )
    assert found["table"][found["labels"].index("=ad")]["chance"] == pytest.approx(from_the_advert, abs=0.02)
    assert found["table"][found["labels"].index("leave")]["steps"] is None
    assert ("model" in found) == bool(flag)


def test_reach_prints_for_people_and_spreadsheets(run):
    # None of 1,000 cases: Wilson's interval ends at 1.96² / (1000 + 1.96²).
    assert "0.0% (0.0% to 0.4%) of runs reach buy within 1 step" in run(f"reach {PATHS} buy --within 1")[1]
    assert "\n'=ad,0.3" in run(f"reach {PATHS} buy --csv")[1]
    assert run(f"reach {PATHS} sell") == (1, "", "inferability: The chain has no state called 'sell'.\n")


def test_a_forecast_uses_the_path(run):
    found = as_json(run, f"forecast {PATHS} mail shop -t 1")
    assert found["forecast"][found["labels"].index("leave")] > 0.98
    assert "The process has memory" in run(f"forecast {PATHS} mail shop -t 1")[1]


def test_groups_are_compared(run):
    found = as_json(run, f"compare-groups {PATHS} --group via")
    assert found["differ"] and found["cases"] == {"paid": 300, "free": 700}
    assert "no groups" in run(f"compare-groups {PATHS}")[2]


def test_runs_through_a_table_of_counts_start_as_the_prior_says(run):
    Path("clicks.csv").write_text("from,to,clicks\nhome,cart,70\ncart,home,20\ncart,buy,50\nhome,leave,150\n")
    found = as_json(run, "reach clicks.csv buy --prior uniform")
    from_home = 50 / 200  # all 200 who entered did so at home
    assert found["starts"] == [0.25] * 4
    assert found["overall"] == pytest.approx((from_home + (50 + 20 * from_home) / 70 + 1 + 0) / 4)
