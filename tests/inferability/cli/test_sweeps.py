import io
import json

import pandas as pd
import pytest

from inference_core import measure, read_chain, ring_network, walk


def test_a_ring_is_swept_into_csv(run):
    line = "sweep ring --n 8 --beta 0.1:0.3:3 -t 2 4 --lam -0.5 --repeats 2 --seed 5 --goal retrodiction"
    status, out, err = run(f"{line} --csv")
    frame = pd.read_csv(io.StringIO(out))
    assert (status, err, len(frame)) == (0, "", 12)
    assert sorted(set(frame.beta)) == [0.1, 0.2, 0.3] and set(frame.seed) == {5, 6}
    for row in frame.itertuples():
        path = walk(ring_network(8, row.beta, seed=row.seed), row.t, "retrodiction", span=(-0.5, 0))
        assert row.success == pytest.approx(path.measures[0].retrodiction_success, abs=1e-13)
    status, table, _ = run(f"{line} -o out.csv")
    assert status == 0 and "6 settings, means over 2 seeds" in table
    assert pd.read_csv("out.csv").equals(frame)


def test_a_file_and_a_quench_are_swept(run):
    rows = json.loads(run("sweep chain.csv -t 1 2 --lam 0 --json --summary")[1])["rows"]
    expected = [measure(read_chain("chain.csv"), t).prediction_success for t in (1, 2)]
    assert [row["success_mean"] for row in rows] == pytest.approx(expected) and rows[0]["gain_sd"] is None
    _, out, err = run("sweep quench --well harmonic morse --levels 30 61 --csv")
    gains = pd.read_csv(io.StringIO(out)).gain
    assert gains[0] == pytest.approx(0.0185, abs=5e-5) and gains.isna().tolist() == [False] * 3 + [True]
    assert "binds only 60" in err


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("ring --levels 3", 1, "levels"),
        ("ring --beta 0:1", 2, "FIRST:LAST:COUNT"),
        ("ring --beta 0:1:1000 --repeats 2000", 1, "limit is 1,000,000"),
        ("ring --memory", 1, "for a file"),
        ("ring -o nowhere/out.csv", 1, "folder that exists"),
        ("chain.csv --repeats 3", 1, "only t and lam"),
        ("quench --repeats 3", 1, "seed"),
    ],
)
def test_a_bad_sweep_is_refused_by_name(run, line, status, words):
    ended, out, err = run(f"sweep {line}")
    assert (ended, out) == (status, "") and words in err
