"""The library, the command and the page give the same findings."""

import json
from dataclasses import asdict

import numpy as np
import pytest

import app
from callbacks.cache.store import Store
from callbacks.tasks.shared import backtests
from inference_core import backtest, best_edits, expected_gain, read_chain
from tests.callbacks.tasks.asking import Asker
from tests.servers import local_config


def with_memory(random):
    return [np.where(random.random(12) < 0.05, "c", np.roll(list("aabb" * 3), k)) for k in range(200)]


def with_thin_rows(random):
    return [[f"page{k}" for k in random.integers(15, size=6)] for _ in range(30)]


def cut_short(random):
    runs = []
    for length in random.integers(2, 7, size=400):
        run = ["well"]
        while len(run) < length and run[-1] != "dead":
            run.append(random.choice(["well", "ill", "dead"], p=[0.5, 0.3, 0.2]))
        runs.append(run)
    return runs


@pytest.mark.parametrize(
    ("runs", "code"), [(with_memory, "memory"), (with_thin_rows, "thin"), (cut_short, "cut short")]
)
def test_all_three_say_the_same(runs, code, tmp_path, capsys, monkeypatch):
    rows = [
        (case, *visit) for case, run in enumerate(runs(np.random.default_rng(0))) for visit in enumerate(run)
    ]
    log = tmp_path / "log.csv"
    log.write_text("case,time,state\n" + "".join("{},{},{}\n".format(*row) for row in rows))
    chain, ask = read_chain(log).with_prior("observed"), Asker(Store(local_config(tmp_path)))
    check = backtest(chain, 3, "prediction")
    plan = best_edits(chain, 3, "prediction", count=2, size=0.1, new_links=False)
    library = [check, plan, expected_gain(plan)]
    expected = [list(map(asdict, result.findings)) for result in library]
    assert code in [finding.code for finding in check.findings]
    assert all(finding.text in str(result) for result in library[:2] for finding in result.findings)

    command = ["improve", str(log), "--prior", "observed", "--edits", "2"]
    assert app.main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [
        part["findings"] for part in (found["backtest"]["prediction"], found, found["expected_gain"])
    ] == expected
    assert app.main(command) == 0
    printed = capsys.readouterr().out
    assert all(finding.text in printed for result in library for finding in result.findings)

    analysis, limits = ask("analysis", **ask.own(chain)), {"count": 2, "size": 0.1, "target": "success"}
    monkeypatch.delattr(backtests, "Backtester")  # Improve must use the backtest that Analyse made
    pages = [ask(task, **ask.own(chain), **limits) for task in ("plan", "expected_gain")]
    assert [part["findings"] for part in (analysis, pages[0]["outcome"], pages[1])] == expected
