"""What version 4 of the stored formats adds. The fixtures hold four cases, with two substates."""

import json
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

from callbacks.packing import unpack_chain
from inference_core import reach, read_chain
from inference_core.chains import Sequences
from tests.cases import stored_fit

FIXTURES = Path(__file__).parents[1] / "fixtures"
PACKED = json.loads((FIXTURES / "packed-v4.json").read_text())


def saved():
    return unpack_chain(json.loads((FIXTURES / "work-v4.json").read_text())["settings"]["chain"])


def linked():
    line = next(
        each for each in (FIXTURES / "links-v4.jsonl").read_text().splitlines() if "&substates=" in each
    )
    parts = dict(part.split("=") for part in urlsplit(json.loads(line)["link"]).fragment.split("&"))
    return unpack_chain(f"{parts['chain']}~{parts['substates']}")


def check_cases(model):
    assert model.labels == ("open", "won", "lost") and model.substates == 2
    assert model.starts.tolist() == [1, 0, 0]
    # Three cases were seen for one step and one for two. So few cannot show that any state is final.
    cohort = model.evidence.cohort
    assert (cohort.lengths.tolist(), cohort.chances.tolist()) == ([1, 2], [0.75, 0.25])


@pytest.mark.parametrize(
    "opened",
    [
        saved,
        linked,
        *(lambda name=name: read_chain(FIXTURES / f"chain-v4-memory.{name}") for name in ("json", "npz")),
    ],
)
def test_a_stored_memory_gives_the_chance_of_its_substates(opened):
    check_cases(model := opened())
    leaving, won = np.diag([0.55, 0.45]), 0.4 * np.array([0.75, 0.25])
    staying = 0.4 * 0.5 * np.array([[0.25, 0.75], [0.125, 0.875]])
    expected = [0.875, 0.125] @ np.linalg.solve(leaving - staying, won)
    assert abs(expected - 2 / 3) > 0.01, "the chain without memory would give 2/3"
    assert reach(model, [1]).overall == pytest.approx(expected, abs=1e-9)


def test_saved_work_keeps_whose_sessions_they_are():
    assert saved().sequences == Sequences([0, 0, 1, 0, 2, 0, 1, 0, 0], [0, 3, 5, 7, 9], owners=[0, 0, 1, 1])


def test_a_changed_model_opens_as_changed():
    check_cases(model := unpack_chain(PACKED["changed"]))
    assert model.matrix[0].tolist() == [0.4, 0.5, 0.1] and model.evidence.changed and model.counts is None


def test_a_lag_keeps_its_phases():
    sequences = unpack_chain(PACKED["lagged"]).sequences
    assert (sequences.states.tolist(), sequences.phases.tolist()) == ([0, 0, 1, 0, 1, 1], [0, 1])


def test_fitted_rates_keep_their_groups():
    groups = unpack_chain(PACKED["grouped rates"]).fit.groups
    assert (groups.names, groups.cases, groups.pairs) == (("Oslo", "Tromsø"), (3, 5), (7, 11))
    assert (groups.left_out, groups.p_value) == (2, 0.25) and groups.rates == (stored_fit(),) * 2
