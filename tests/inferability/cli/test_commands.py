import io
import math
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from inferability.cli import analysis, terminal
from inference_core import Chain, read_chain, write_chain
from tests.cases import FIGURES, by_definition
from tests.inferability.cli.cases import MATRIX, TABLE, as_json

UNIFORM = [1 / 3] * 3


def figures(found):
    return {name: found[name] for name in FIGURES}


@pytest.mark.parametrize(
    "command", ["", "measure", "guesses", "backtest", "walk", "improve", "paper", "worker"]
)
def test_help(run, command):
    status, out, err = run(f"{command} --help")
    assert (status, err) == (0, "") and out.startswith(f"usage: inferability {command}")


def test_measure_as_json_and_as_a_table(run):
    expected, found = by_definition(MATRIX, UNIFORM, 2), as_json(run, "measure chain.csv -t 2")
    assert figures(found) == pytest.approx(expected)
    assert (found["states"], found["labels"], found["t"]) == (3, ["well", "ill", "dead"], 2)
    row = run("measure chain.csv -t 2")[1].splitlines()[-1].split()
    success, entropy = expected["retrodiction_success"], expected["retrodiction_entropy"]
    assert row == ["retrodiction", f"{success:.2%}", "33.33%", f"{entropy:.6f}"]


@pytest.mark.parametrize(
    ("option", "prior"), [("own", [0.5, 0.5, 0]), ("uniform", UNIFORM), ("stationary", [0, 0, 1])]
)
def test_priors(run, option, prior):
    write_chain(Chain(MATRIX, [0.5, 0.5, 0]), "chain.json")
    assert figures(as_json(run, f"measure chain.json --prior {option}")) == pytest.approx(
        by_definition(MATRIX, prior, 3)
    )


def test_standard_input_with_reading_options(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"-0,5;0\n0,5;0\n")))
    found = as_json(run, "measure - -t 1 --kind rates --orientation columns --decimal , --time-step 2")
    assert figures(found) == pytest.approx(
        by_definition([[1 / math.e, 1 - 1 / math.e], [0, 1]], [0.5, 0.5], 1)
    )
    assert found["notes"]


def test_walk_keeps_its_span_and_locks_and_writes_the_chain(run):
    line = "walk chain.csv --goal retrodiction --span -inf 0.1 --lock ill dead --lock-state dead -o out.xlsx"
    found = as_json(run, line)
    points, written = found["points"], read_chain("out.xlsx").matrix
    assert (found["lower_stop"], found["upper_stop"], points[-1]["lambda"]) == ("converged", "span", 0.1)
    assert figures(points[0]) == pytest.approx(by_definition(written, UNIFORM, 3))
    assert points[0]["retrodiction_entropy"] < by_definition(MATRIX, UNIFORM, 3)["retrodiction_entropy"]
    assert (written[:, 2] == MATRIX[:, 2])[1:].all()

    status, out, _ = run("walk chain.csv --at -1e-3 -o out.csv")
    assert status == 0 and np.linalg.norm(read_chain("out.csv").matrix - MATRIX) == pytest.approx(1e-3)
    assert re.search(rf"\+0\.000 +{by_definition(MATRIX, UNIFORM, 3)['prediction_success']:.2%}", out)


@pytest.mark.parametrize("limit", ["--edits 2 --size 0.05", "--budget 0.1"])
def test_improve_lists_the_edits_that_make_the_written_chain(run, limit):
    found = as_json(run, f"improve chain.csv {limit} --harder --lock-state well -o out.json")
    written, edited, place = read_chain("out.json").matrix, MATRIX.copy(), found["labels"].index
    for edit in found["edits"]:
        edited[place(edit["row"]), place(edit["source"])] -= edit["amount"]
        edited[place(edit["row"]), place(edit["destination"])] += edit["amount"]
    np.testing.assert_allclose(edited, written, atol=1e-9)
    assert {edit["row"] for edit in found["edits"]} == {"ill"}
    before, after = (by_definition(matrix, UNIFORM, 3)["prediction_success"] for matrix in (MATRIX, written))
    assert found["gain"] == pytest.approx(before - after) and found["gain"] > 0
    assert np.linalg.norm(written - MATRIX) <= (0.1 if "budget" in limit else 0.1 * math.sqrt(2)) + 1e-9


def test_improve_in_words(run):
    # At t = 1 an edit adds its amount to a row's likeliest step, and each row counts for a third.
    assert re.search(
        r"Change, \+3\.000 .*\n +Of 100 cases in (\w+), send 9 fewer to \w+ and keep 9 more in \1\.",
        run("improve chain.csv -t 1 --edits 1 --size 0.09")[1],
    )
    rest = "improve chain.csv --harder --lock-state well --lock-state ill --new-links"
    assert "Nothing can be changed" in run(rest)[1]
    assert "Of 100 cases in dead, keep" in run(f"{rest} --unlock-absorbing")[1]


def test_improve_holds_the_outcome_and_shows_a_swap_as_one_move(run):
    Path("two.csv").write_text(",dry,wet\ndry,0.6,0.4\nwet,0.3,0.7\n")
    line = "improve two.csv -t 1 --target success --size 0.1 --drift 0 --avoid wet --growth 3"
    printed = run(f"{line} --edits 4")[1]
    assert (
        "Four edits raise right guesses from 65% to 85%, and cases are spread as before after 1 step"
        in printed
    )
    assert (printed.count("1. Swap, +20.000"), printed.count("in two edits.")) == (1, 2)
    assert re.search(r"cases are here after 1 step +before +after\nwet +55.00% +55.00%", printed)
    found = as_json(run, f"{line} --edits 4")
    assert found["drift"] < 1e-12
    assert [sorted(move["edits"]) for move in found["moves"]] == [[0, 1, 2, 3]]
    assert "With 2 edits, the gain would be 10.0 points." in run(f"{line} --edits 1")[1]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("measure", 2, "required: FILE"),
        ("mesure chain.csv", 2, "invalid choice"),
        ("measure chain.csv -t 1.5", 2, "invalid int"),
        ("improve chain.csv --budget 1 --edits 2", 2, "not allowed with"),
        ("measure absent.csv", 1, "Cannot read 'absent.csv'"),
        ("measure .", 1, "Cannot read"),
        ("measure chain.csv -t 0", 1, "t must be a whole number"),
        ("measure chain.csv --max-states 2", 1, "states"),
        ("measure chain.csv --max-bytes 10", 1, "larger than"),
        ("measure chain.csv --prior observed", 1, "counts"),
        ("measure chain.csv --id a --no-id", 2, "not allowed with"),
        ("backtest chain.csv", 1, "no counts"),
        ("walk chain.csv --span 1 2", 1, "span must be"),
        ("walk chain.csv --step nan", 1, "step must be"),
        ("walk chain.csv --at 0.1", 1, "needs --output"),
        ("walk chain.csv --at 99 -o out.csv", 1, "outside this walk"),
        ("walk chain.csv --lock well gone", 1, "no state 'gone'"),
        ("walk absent.csv -o out.pdf", 1, "extension must be"),
        ("walk absent.csv -o absent/out.csv", 1, "no such folder"),
        ("improve chain.csv --budget -1", 1, "budget must be"),
        ("improve chain.csv --budget 1 --size 0.1", 1, "goes with --edits"),
    ],
)
def test_errors_take_one_line(run, line, status, message):
    found, out, err = run(f"{line} --json")
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert err.startswith("inferability") and message in err


def test_a_workbook_with_a_damaged_style_gives_its_chain_and_nothing_else_on_stdout(run):
    write_chain(Chain(MATRIX), "whole.xlsx")
    with zipfile.ZipFile("whole.xlsx") as whole, zipfile.ZipFile("damaged.xlsx", "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(
                name, whole.read(name).replace(b'name="Normal" xfId="0"', b'name="Normal" xfId="9"')
            )
    assert figures(as_json(run, "measure damaged.xlsx")) == pytest.approx(by_definition(MATRIX, UNIFORM, 3))


@pytest.mark.parametrize(("fault", "status", "lines"), [(MemoryError, 1, 1), (KeyboardInterrupt, 130, 0)])
def test_running_out_of_memory_or_patience_leaves_no_traceback(run, monkeypatch, fault, status, lines):
    def measure(*_, **__):
        raise fault

    monkeypatch.setattr(analysis, "measure", measure)
    found, _, err = run("measure chain.csv")
    assert (found, err.count("\n")) == (status, lines)


@pytest.mark.parametrize(
    ("command", "word"), [("walk", "Walking"), ("improve", "Searching"), ("guesses", "Reading")]
)
def test_progress_shows_on_stderr_for_long_runs_only(run, monkeypatch, command, word):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 600)
    _, quick, silence = run(f"{command} chain.csv --json")
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    _, slow, err = run(f"{command} chain.csv --json")
    assert (slow, silence) == (quick, "") and re.search(rf"^{word} +\d+%\n", err, re.M)


def test_names_stay_text_even_on_a_terminal_that_knows_only_ascii(tmp_path, pytestconfig):
    write_chain(Chain([[0.6, 0.4], [0.3, 0.7]], labels=["\x1b[2J", "é"]), tmp_path / "chain.json")
    command = [sys.executable, pytestconfig.rootpath / "app.py", "improve", tmp_path / "chain.json"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert b"\x1b" not in out and rb"\x1b[2J" in out and rb"\xe9" in out


@pytest.mark.slow
def test_the_page_on_reproducing_the_paper_is_what_the_command_prints(run, pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "reproducing-the-paper.md").read_text("utf-8")
    printed = run("paper")[1]
    shown = page[page.index(printed.splitlines()[0]) :]
    for ours, theirs in zip(printed.splitlines(), shown.splitlines(), strict=True):
        if ours.startswith(("| Lowest retrodiction", "| Success there, % | plotted")):
            # Which local minimum a long descent ends in can turn on the processor's rounding.
            pieces = [re.split(r"(\d[\d.]*)", line) for line in (ours, theirs)]
            assert pieces[0][::2] == pieces[1][::2]
            for a, b in zip(pieces[0][1::2], pieces[1][1::2], strict=True):
                assert abs(int(a.replace(".", "")) - int(b.replace(".", ""))) <= 1
        else:
            assert ours == theirs


def test_output_redirected_on_windows_is_utf_8(tmp_path, pytestconfig):
    (tmp_path / "chain.csv").write_text(TABLE)
    command = [sys.executable, "-m", "inferability", "walk", tmp_path / "chain.csv"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "λ < 0" in subprocess.check_output(command, env=environment, cwd=pytestconfig.rootpath).decode()
