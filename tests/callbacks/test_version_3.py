"""What version 3 of the stored formats adds."""

import json
from pathlib import Path

import numpy as np
import pytest

from callbacks.packing import pack_chain, unpack_chain
from inference_core import Finding, InputError, read_chain, read_rates
from inference_core.chains import Sequences, reordered, unit_weight
from inference_core.chains.chain import with_matrix
from inference_core.files.writing import chain_bytes
from inference_core.fitting import described_fit
from tests.cases import stored_fit

FIXTURES = Path(__file__).parents[1] / "fixtures"
LINKS = [json.loads(line) for line in (FIXTURES / "links-v3.jsonl").read_text().splitlines()]
LINKED = {each["settings"].get("source"): each["settings"].get("chain") for each in LINKS}


def exported(chain, extension, folder):
    (path := folder / f"chain.{extension}").write_bytes(chain_bytes(chain, extension))
    return path


def check_fit(rates):
    assert rates == stored_fit() and rates.log_likelihood == -12.5
    assert rates.with_prior("observed").prior.tolist() == [0.75, 0.25, 0]
    assert rates.intervals[1].tolist() == [[0, 0.04], [0, 0], [0.5, 2]]
    assert rates.findings == (Finding("misfit", "Made up: é."),)
    z = np.random.default_rng(1).standard_normal(3)
    redrawn = rates.redrawn(1, np.random.default_rng(1))[0]
    assert redrawn[1, 0] == pytest.approx((z @ [0.01, 0.1, -0.02]) ** 2)
    assert redrawn[1, 2] == pytest.approx((1 + 0.2 * z[2]) ** 2)


def test_a_stored_fit_opens_whole():
    check_fit(unpack_chain(LINKED["rates"]))
    check_fit(read_rates(FIXTURES / "chain-v3-fit.json"))


def test_a_fit_comes_back_from_a_link_and_from_files(tmp_path):
    check_fit(unpack_chain(pack_chain(stored_fit())))
    for extension in ("json", "npz", "mtx"):
        check_fit(read_rates(exported(stored_fit(), extension, tmp_path)))


def test_a_fit_follows_its_states_and_not_a_change_of_rates():
    fit = stored_fit()
    check_fit(reordered(turned := reordered(fit, [2, 0, 1]), [1, 2, 0]))
    assert turned.intervals[2, 0].tolist() == [0.5, 2] and turned.fit.starts.tolist() == [0, 0.75, 0.25]
    assert with_matrix(fit, 2 * fit.matrix).intervals is None


@pytest.mark.parametrize(
    "damage",
    [
        {"links": [[0, 3]] * 3},
        {"links": [[1, 1]] * 3},
        {"starts": [1]},
        {"errors": None},
        {"findings": [[1, 2]]},
    ],
)
def test_a_damaged_fit_is_refused(damage):
    with pytest.raises(InputError, match="damaged"):
        described_fit(stored_fit().fit.described() | damage, 3)


def test_a_stored_survey_opens_whole(tmp_path):
    chain = unpack_chain(json.loads((FIXTURES / "work-v3.json").read_text())["settings"]["chain"])
    assert chain.sequences == Sequences(
        [0, 1, 1, 0, 0, 0], [0, 2, 4, 6], [1000, 3000, 1000], True, [7, 0, 7], [1, -1, 0], ["Oslo", "Tromsø"]
    )
    assert chain.notes == ("Made up.", "Oslo is small.")
    files = FIXTURES / "chain-v3-survey.json", exported(chain, "npz", tmp_path)
    for copy in (chain, unpack_chain(LINKED["own"]), *map(read_chain, files)):
        assert copy.counts.tolist() == [[1000, 1000], [3000, 0]]
        assert unit_weight(copy) == pytest.approx(11e6 / 5000)
